/* Runs cases through the managers that APRON builds over others: its product and its disjunction. They call
   the table themselves, with none of the checks of ap_abstract0_*. docs/c-api.md lists what they lack. */
#ifndef COMBINATORS_H
#define COMBINATORS_H

#include "ap_reducedproduct.h"
#include "fixture.h"

/* The manager of this library, under `man`. */
static ap_manager_t *underlying;

static inline void run_through(const char *name, ap_manager_t *combinator, const Case *cases, size_t count) {
  man = without_aborts(combinator);
  for (size_t level = 0; level < LENGTH(ALGORITHMS); level++) {
    snprintf(configuration, sizeof configuration, "%s and algorithm %d", name, ALGORITHMS[level]);
    set_algorithm(underlying, ALGORITHMS[level]);
    for (size_t i = 0; i < count; i++) cases[i](), EXPECT(!underlying->result.exclog), end_case();
  }
  ap_manager_free(man), ap_manager_free(underlying);
}

/* ---- the product with octagons ---- */

enum { OCTAGON_FACTOR, OUR_FACTOR, FACTORS };
static ap_manager_t *factors[FACTORS];

/* A factor of a product, which still owns it. */
static inline ap_abstract0_t factor(ap_reducedproduct_t *product, int index) { return (ap_abstract0_t){product->p[index], factors[index]}; }

static inline void never_reduce(ap_manager_t *product, ap_reducedproduct_t *value) { (void)product, value->reduced = true; }

/* Tells our factor what the octagon knows. */
static inline void reduce_by_octagon(ap_manager_t *product, ap_reducedproduct_t *value) {
  ap_abstract0_t octagon = factor(value, OCTAGON_FACTOR);
  ap_lincons0_array_t known = ap_abstract0_to_lincons_array(octagon.man, &octagon);
  value->p[OUR_FACTOR] = t1p_meet_lincons_array(underlying, true, value->p[OUR_FACTOR], &known);
  ap_lincons0_array_clear(&known), never_reduce(product, value);
}

static inline void approximate_ours(ap_manager_t *product, ap_reducedproduct_t *value, int symbols) {
  (void)product, t1p_approximate(underlying, value->p[OUR_FACTOR], symbols);
}

/* The octagons' own answers about non-linear trees are unsound, so only our factor answers. */
static inline ap_interval_t *any_bound(void) {
  ap_interval_t *range = ap_interval_alloc();
  return ap_interval_set_top(range), range;
}
static inline bool not_known(void) { return false; }

typedef void Reduction(ap_manager_t *, ap_reducedproduct_t *);

static inline void run_through_product(Reduction *reduce, const Case *cases, size_t count) {
  factors[OCTAGON_FACTOR] = load_noise(&NOISES[RATIONAL_OCTAGONS]);
  factors[OCTAGON_FACTOR]->funptr[AP_FUNID_BOUND_TEXPR] = any_bound, factors[OCTAGON_FACTOR]->funptr[AP_FUNID_SAT_TCONS] = not_known;
  factors[OUR_FACTOR] = underlying = without_aborts(t1p_manager_alloc());
  run_through("the product with octagons", ap_reducedproduct_manager_alloc("product", factors, FACTORS, reduce, approximate_ours), cases, count);
  ap_manager_free(factors[OCTAGON_FACTOR]);
}
#define RUN_THROUGH_PRODUCT(reduce, ...) run_through_product(reduce, (Case[]){__VA_ARGS__}, LENGTH(((Case[]){__VA_ARGS__})))

/* ---- the disjunction, which came after APRON 0.9.10 ---- */

/* It leaks. These are there under AddressSanitizer; Valgrind has suppressions. */
__attribute__((weak)) void __lsan_disable(void), __lsan_enable(void);

static inline void run_through_disjunction(const Case *cases, size_t count) {
#if HAS_DISJUNCTION
  if (__lsan_disable) __lsan_disable();
  underlying = without_aborts(t1p_manager_alloc());
  run_through("the disjunction", ap_disjunction_manager_alloc(underlying, NULL), cases, count);
  if (__lsan_enable) __lsan_enable();
#else
  (void)cases, (void)count;
#endif
}
#define RUN_THROUGH_DISJUNCTION(...) run_through_disjunction((Case[]){__VA_ARGS__}, LENGTH(((Case[]){__VA_ARGS__})))

#endif
