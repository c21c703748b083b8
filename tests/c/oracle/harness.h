/* Runs random programs for real. Each run is a process, and prints what it saw. */
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int style;

/* An execution may skip a CHECK, so a run goes on past one that divides by zero. */
static sigjmp_buf past_check;
static volatile int is_checking;

static void on_trap(int number) {
  if (is_checking) siglongjmp(past_check, number);
  _exit(0);
}

/* From 0 to 1. Some runs keep to the ends, and some to one end. */
static double share(void) {
  double drawn = drand48();
  return style == 0 ? drawn < 0.97 : style == 1 ? drawn < 0.03 : style % 3 == 2 ? drawn < 0.5 : drawn;
}

static double t1p_range(double low, double high) {
  double part = share();
  return fmin(fmax(low * (1 - part) + high * part, low), high);
}

static float t1p_range_float(float low, float high) { return t1p_range(low, high); }
static int t1p_range_int(int low, int high) { return llround(t1p_range(low, high)); }
static int __VERIFIER_nondet_int(void) { return drand48() < 0.5 ? mrand48() : t1p_range_int(-2, 2); }

static double __VERIFIER_nondet_double(void) {
  static const double odd[] = {NAN, INFINITY, -INFINITY, -0.0, 1.7e308, -1.7e308, 5e-324, 1e30};
  return drand48() < 0.5 ? odd[lrand48() % 8] : t1p_range(-3, 3);
}

static void show(int line, const char *name, long double value, int is_whole) {
  printf(is_whole ? "value %d %s %.0Lf\n" : "value %d %s %.20Le\n", line, name, value);
}

#define SHOW(line, variable) show(line, #variable, variable, (__typeof__(variable))0.5 == 0)
#define PROBE(variable) SHOW(__LINE__, variable)
#define CHECK(claim)                                                        \
  do {                                                                      \
    is_checking = 1;                                                        \
    if (!sigsetjmp(past_check, 0)) (claim) || printf("fail %d\n", __LINE__); \
    is_checking = 0;                                                        \
  } while (0)
#define assert(claim) ((claim) || (printf("fail %d\n", __LINE__), exit(0), 0))
#define t1p_assume(condition) ((condition) || (exit(0), 0))

static void run(int number, int runs, void (*program)(void)) {
  printf("program %d\n", number);
  fflush(stdout);
  for (style = 0; style < runs; style++) {
    if (fork() == 0) {
      /* A division by zero ends the process, which must not leave half a line. */
      setvbuf(stdout, NULL, _IOLBF, 0);
      sigaction(SIGFPE, &(struct sigaction){.sa_handler = on_trap, .sa_flags = SA_NODEFER}, NULL);
      srand48(1000 * number + style);
      program();
      exit(0);
    }
    wait(NULL);
  }
}
