/* A noise manager that raises, or that answers wrongly, costs precision only. */
#include "shapes.h"
#include "wrapper.h"

/* Checks each answer against the true one, and gives the upper bound of x + y after a join. */
static double sample_analysis(void) {
  Value whole = cube(), half = at_most(whole, pair(), 1), cut = at_least(half, minus(var(X), var(Z)), 0);
  Value arms = joined(at_most(whole, var(X), 0.25), at_most(whole, var(Y), 0.25));
  Value both = joined(cut, at_most(whole, triple(), 1)), met = keep(ap_abstract0_meet(man, false, half, arms));
  EXPECT(covers(bound(cut, plus(var(Y), var(Z))), 0, 1) && covers(range_of(man, cut, Z), 0, 1));
  EXPECT(covers(bound(both, times(pair(), var(Z))), 0, 1) && covers(bound(met, pair()), 0, 1));
  EXPECT(covers(bound(widened(cut, both), minus(var(Z), var(X))), -1, 1.0 / 3));
  EXPECT(!is_empty(at_least(half, pair(), 1)));
  EXPECT(!ap_abstract0_sat_lincons(man, half, &(ap_lincons0_t){linear(-1, -1, 0.99), AP_CONS_SUPEQ, NULL}));
  EXPECT(!below(whole, at_most(whole, pair(), 0.5)) && below(cut, both));
  Range sum = bound(arms, pair());
  EXPECT(covers(sum, 0, 1.25));
  end_case();
  return sum.high;
}

static ap_manager_t *real;

/* Gives how many calls the analysis made. */
static long analyze_with_failures(long first, long last) {
  static const ap_exc_t KINDS[] = {AP_EXC_TIMEOUT, AP_EXC_OUT_OF_SPACE, AP_EXC_OVERFLOW, AP_EXC_NOT_IMPLEMENTED};
  Watch watch = {.real = real, .first_failure = first, .last_failure = last, .exception = KINDS[first % LENGTH(KINDS)]};
  ap_manager_t *wrapper = wrap(&watch);
  snprintf(configuration, sizeof configuration, "calls %ld to %ld failing", first, last);
  man = without_aborts(t1p_manager_alloc_with_noise(wrapper));
  double high = sample_analysis();
  EXPECT(watch.calls >= first);
  if (last < first) EXPECT(high < 1.26);
  /* A passing failure is not held against the manager. */
  if (last == first) EXPECT(spans(triangle(), S, 0, 3)), end_case();
  EXPECT(!wrapper->result.exclog && wrapper->result.exn == AP_EXC_NONE && wrapper->option.abort_if_exception[watch.exception]);
  ap_manager_free(man), ap_manager_free(wrapper);
  EXPECT(watch.live_values == 0 && watch.is_freed);
  return watch.calls;
}

static void each_call_fails_in_turn(const Noise *noise) {
  real = load_noise(noise);
  long calls = analyze_with_failures(0, -1);
  for (long n = 1; n <= calls && !failures; n += is_quick_run() ? 7 : 1) analyze_with_failures(n, n), analyze_with_failures(n, LONG_MAX);
  printf("%s: each of %ld calls failed in turn\n", noise->name, calls);
  ap_manager_free(real);
}

/* NewPolka raises an overflow once a coefficient has more limbs than this. */
static void polyhedra_overflow(void) {
  snprintf(configuration, sizeof configuration, "polyhedra that overflow");
  ap_manager_t *noise = load_noise(&NOISES[LOOSE_POLYHEDRA]);
  void (*limit_coefficients)(void *, size_t) = load_function(NOISES[LOOSE_POLYHEDRA].library, "pk_set_max_coeff_size");
  man = without_aborts(t1p_manager_alloc_with_noise(noise));
  EXPECT(spans(wedge(), S, 0, 6));
  limit_coefficients(noise->internal, 1);
  Value v = cube();
  for (int i = 1; i <= 6; i++) v = at_most(v, plus(plus(times(num(0.1 * i), var(X)), times(num(0.7 / i), var(Y))), times(num(0.3), var(Z))), 0.9);
  EXPECT(covers(bound(v, pair()), 0, 1.2) && covers(range_of(man, v, Z), 0, 1));
  sample_analysis();
  EXPECT(!noise->result.exclog);
  ap_manager_free(man), ap_manager_free(noise);
}

/* These give wrong answers without raising: the first overflows, and the second truncates its bounds. */
static void wrong_managers_are_not_believed(void) {
  static const Noise WRONG[] = {{"polyhedra over machine integers", "libpolkaRll.so", "pk_manager_alloc", .is_optional = true},
                                {"PPL's grids", "libap_ppl.so", "ap_ppl_grid_manager_alloc", .is_optional = true}};
  for (const Noise *noise = WRONG; noise < WRONG + LENGTH(WRONG); noise++) {
    snprintf(configuration, sizeof configuration, "%s", noise->name);
    if (!start_manager(noise)) continue;
    Value line = where(cube(), minus(plus(times(num(0.3), var(X)), times(num(0.7), var(Y))), num(0.55)), AP_CONS_EQ);
    EXPECT(covers(bound(line, pair()), 0.786, 1.357));
    sample_analysis(), ap_manager_free(man);
  }
}

int main(void) {
  wrong_managers_are_not_believed();
  each_call_fails_in_turn(&NOISES[RATIONAL_OCTAGONS]);
  each_call_fails_in_turn(&NOISES[LOOSE_POLYHEDRA]);
  polyhedra_overflow();
  return exit_status();
}
