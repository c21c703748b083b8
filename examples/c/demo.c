/* Loads Taylor1+ as an analyzer would, and runs a control loop and the papers' examples in it
   and in APRON's own domains. The programs know no domain: only the manager changes.

   usage: demo PATH/TO/libtaylor1plus.so */
#include <limits.h>
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "client.h"

enum { SECONDS_PER_ANALYSIS = 3 };

/* y = 1.6 y' - 0.8 y'' + u for ever, with a new input u in [-1, 1] at each turn. No box is inductive. The loop
   is analyzed as any client does it: one turn, a join and a widening, until nothing is added. */
static Range control_loop(ap_manager_t *man) {
  enum { Y, Y1, NEXT, COUNT };
  ap_abstract0_t *head = ap_abstract0_top(man, 0, COUNT);
  for (ap_dim_t dim = Y; dim < COUNT; dim++) head = assign(man, head, dim, num(0));
  for (bool is_stable = false; !is_stable;) {
    Tree output = plus(minus(times(ratio(16, 10), var(Y)), times(ratio(8, 10), var(Y1))), any_of(-1, 1));
    ap_abstract0_t *turn = assign(man, ap_abstract0_copy(man, head), NEXT, output);
    turn = assign(man, assign(man, turn, Y1, var(Y)), Y, var(NEXT));
    ap_abstract0_t *both = ap_abstract0_join(man, false, head, turn), *widened = ap_abstract0_widening(man, head, both);
    is_stable = ap_abstract0_is_leq(man, both, head);
    ap_abstract0_free(man, turn), ap_abstract0_free(man, both), ap_abstract0_free(man, head);
    head = widened;
  }
  Range result = range_of(man, head, Y);
  ap_abstract0_free(man, head);
  return result;
}

/* s = 0.7 e - 1.3 e' + 1.1 e'' + 1.4 s' - 0.7 s'', with a new input e in [0, 1] at each step. */
static Range filter(ap_manager_t *man) {
  enum { E0, E1, E2, S0, S1, S2, COUNT };
  ap_abstract0_t *a = ap_abstract0_top(man, 0, COUNT);
  a = assign(man, assign(man, a, E0, any_of(0, 1)), E1, any_of(0, 1));
  a = assign(man, assign(man, a, S0, num(0)), S1, num(0));
  for (int step = 0; step < 100; step++) {
    a = assign(man, assign(man, a, E2, var(E1)), E1, var(E0));
    a = assign(man, assign(man, a, S2, var(S1)), S1, var(S0));
    a = assign(man, a, E0, any_of(0, 1));
    Tree inputs = plus(minus(times(ratio(7, 10), var(E0)), times(ratio(13, 10), var(E1))), times(ratio(11, 10), var(E2)));
    a = assign(man, a, S0, plus(inputs, minus(times(ratio(14, 10), var(S1)), times(ratio(7, 10), var(S2)))));
  }
  Range result = range_of(man, a, S0);
  ap_abstract0_free(man, a);
  return result;
}

/* Five third-order steps towards 1 / sqrt(A), and then sqrt(A) as A x. */
static Range householder(ap_manager_t *man) {
  enum { A, X, H, COUNT };
  ap_abstract0_t *a = ap_abstract0_top(man, 0, COUNT);
  a = assign(man, assign(man, a, A, any_of(16, 20)), X, num(0.0625));
  for (int step = 0; step < 5; step++) {
    a = assign(man, a, H, minus(num(1), times(times(var(A), var(X)), var(X))));
    a = assign(man, a, X, plus(var(X), times(times(var(X), var(H)), plus(num(0.5), times(num(0.375), var(H))))));
  }
  a = assign(man, a, X, times(var(A), var(X)));
  Range result = range_of(man, a, X);
  ap_abstract0_free(man, a);
  return result;
}

static Range running(ap_manager_t *man) {
  enum { X, Y, COUNT };
  ap_abstract0_t *a = assign(man, ap_abstract0_top(man, 0, COUNT), X, any_of(0, 10));
  a = assign(man, a, Y, minus(times(var(X), var(X)), var(X)));
  ap_abstract0_t *other = assume(man, ap_abstract0_copy(man, a), minus(num(0), var(Y)), AP_CONS_SUP);
  other = assign(man, other, Y, plus(times(var(X), var(X)), num(2)));
  a = assign(man, assume(man, a, var(Y), AP_CONS_SUPEQ), Y, over(var(X), num(10)));
  a = ap_abstract0_join(man, true, a, other);
  Range result = range_of(man, a, Y);
  ap_abstract0_free(man, a), ap_abstract0_free(man, other);
  return result;
}

/* Octagons can hold the first test, and only polyhedra the second. */
static Range two_tests(ap_manager_t *man) {
  enum { X, Y, U, V, W, S, COUNT };
  ap_abstract0_t *a = ap_abstract0_top(man, 0, COUNT);
  for (ap_dim_t input = X; input <= W; input++) a = assign(man, a, input, any_of(0, 1));
  Tree pair = plus(var(X), var(Y)), triple = plus(plus(var(U), times(num(2), var(V))), times(num(3), var(W)));
  a = assume(man, a, minus(num(1), ap_texpr0_copy(pair)), AP_CONS_SUPEQ);
  a = assume(man, a, minus(num(3), ap_texpr0_copy(triple)), AP_CONS_SUPEQ);
  a = assign(man, a, S, plus(times(num(3), pair), times(num(2), triple)));
  Range result = range_of(man, a, S);
  ap_abstract0_free(man, a);
  return result;
}

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec * 1e3 + now.tv_nsec * 1e-6;
}

static void print_range(Range range) {
  mpfr_t low, high;
  char text[64];
  mpfr_init_set_d(low, range.low + 0.0, MPFR_RNDD), mpfr_init_set_d(high, range.high, MPFR_RNDU);
  mpfr_snprintf(text, sizeof text, "[%.6RDg, %.6RUg]", low, high);
  printf("%-30s", text);
  mpfr_clears(low, high, NULL);
}

/* Prints one row and consumes the manager. Polyhedra can take hours, so a child does the work. */
static void show(const char *label, ap_manager_t *man, Range (*program)(ap_manager_t *)) {
  if (!man) fprintf(stderr, "cannot load %s: %s\n", label, dlerror()), exit(1);
  printf("  %-26s", label), fflush(stdout);
  pid_t child = fork();
  if (child == 0) {
    alarm(SECONDS_PER_ANALYSIS);
    double start = milliseconds();
    Range range = program(man);
    double elapsed = milliseconds() - start;
    if (man->result.exclog) printf("raised: %s\n", man->result.exclog->msg), exit(1);
    print_range(range), printf("%9.2f ms\n", elapsed), exit(0);
  }
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0) perror("fork"), exit(1);
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) printf("no result in %d s\n", SECONDS_PER_ANALYSIS);
  else if (status) fprintf(stderr, "the analysis failed\n"), exit(1);
  ap_manager_free(man);
}

static ap_manager_t *boxes(void) { return load_manager("libboxMPQ.so", "box_manager_alloc", false); }
static ap_manager_t *octagons(void) { return load_manager("liboctD.so", "oct_manager_alloc", false); }
static ap_manager_t *polyhedra(void) { return load_manager("libpolkaMPQ.so", "pk_manager_alloc", false); }

static void compare(const char *library, const char *title, Range (*program)(ap_manager_t *)) {
  puts(title);
  ap_manager_t *best = load_manager(library, "t1p_manager_alloc", false);
  if (best) set_algorithm(best, INT_MAX);
  show("Taylor1+", load_manager(library, "t1p_manager_alloc", false), program);
  show("Taylor1+, most accurate", best, program);
  show("boxes", boxes(), program);
  show("octagons", octagons(), program);
  show("polyhedra", polyhedra(), program);
  puts("");
}

int main(int argc, char **argv) {
  if (argc != 2) return fputs("usage: demo PATH/TO/libtaylor1plus.so\n", stderr), 2;
  const char *library = argv[1];
  compare(library, "y = 1.6 y' - 0.8 y'' + [-1, 1], for ever, under a plain widening. True range: about [-14.0514, 14.0514]", control_loop);
  compare(library, "A second-order filter, after 100 steps. True range: about [-1.09072, 2.75739]", filter);
  compare(library, "Householder's square root of [16, 20], after 5 steps. True range: about [4, 4.47214]", householder);
  compare(library, "x in [0, 10]; y = x*x - x; if y >= 0 then y = x/10 else y = x*x + 2. True range: [0, 3)", running);

  puts("The noise symbols can live in any APRON domain. With x, y, u, v, w in [0, 1], x + y <= 1 and\n"
       "u + 2v + 3w <= 3, bound 3x + 3y + 2u + 4v + 6w. True range: [0, 9]");
  show("Taylor1+ over intervals", load_manager(library, "t1p_manager_alloc", false), two_tests);
  show("Taylor1+ over octagons", load_over_noise(library, octagons()), two_tests);
  show("Taylor1+ over polyhedra", load_over_noise(library, polyhedra()), two_tests);
  return 0;
}
