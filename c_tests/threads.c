/* Eight threads with a manager each give the results of one, also when they share a value or a noise manager. */
#include <pthread.h>

#include "workout.h"

enum { THREADS = 8 };

typedef struct {
  /* The noise manager, or NULL. */
  ap_manager_t *noise;
  int algorithm;
  Value start;
  const Results *expected;
} Job;

static pthread_barrier_t barrier;

/* Managers come and go while the other threads work. */
static void *work(void *argument) {
  const Job *job = argument;
  snprintf(configuration, sizeof configuration, "%s and algorithm %d", job->noise ? job->noise->library : "intervals", job->algorithm);
  pthread_barrier_wait(&barrier);
  for (int round = 0; round < (is_quick_run() ? 1 : 2); round++) {
    man = without_aborts(job->noise ? t1p_manager_alloc_with_noise(job->noise) : t1p_manager_alloc());
    set_algorithm(man, job->algorithm);
    EXPECT(!t1p_last_error());
    Results found = workout(job->start);
    EXPECT(are_same(&found, job->expected));
    EXPECT(!t1p_manager_set_threads(man, 0) && t1p_last_error());
    ap_manager_free(man);
  }
  return NULL;
}

static void run_threads(bool share_noise) {
  Value start = ap_abstract0_copy(man, at_most(cube(), plus(var(Y), var(Z)), 1.5));
  Results expected = workout(start);
  Job jobs[THREADS];
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) {
    ap_manager_t *noise = !noise_in_use->library ? NULL : i && share_noise ? ap_manager_copy(jobs[0].noise) : load_noise(noise_in_use);
    jobs[i] = (Job){noise, man->option.funopt[AP_FUNID_JOIN].algorithm, start, &expected};
  }
  pthread_barrier_init(&barrier, NULL, THREADS);
  for (int i = 0; i < THREADS; i++)
    if (pthread_create(&threads[i], NULL, work, &jobs[i])) perror("pthread_create"), exit(1);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  pthread_barrier_destroy(&barrier);
  ap_abstract0_free(man, start);
  for (int i = 0; i < THREADS; i++)
    if (jobs[i].noise) ap_manager_free(jobs[i].noise);
}

/* PPL has state that all its managers share. */
static bool is_thread_safe(void) { return !strstr(noise_in_use->library, "ppl"); }

static void one_noise_manager(void) {
  if (!is_quick_run() || noise_in_use == NOISES || noise_in_use == &NOISES[LOOSE_POLYHEDRA]) run_threads(true);
}

static void a_noise_manager_each(void) {
  if (!is_quick_run() && noise_in_use->library && is_thread_safe()) run_threads(false);
}

int main(void) { return RUN_OVER_EVERY_NOISE(one_noise_manager, a_noise_manager_each); }
