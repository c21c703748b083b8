/* Each kind of scalar holds the same number as the double, and is one that GMP, MPFR and APRON can change and free. */
#include <float.h>

#include "fixture.h"
#include "rational.h"

static ap_scalar_discr_t kind;

static void check_scalar(ap_scalar_t *found, double expected) {
  if (!EXPECT(found->discr == kind)) return;
  EXPECT(scalar_as_double(found, MPFR_RNDD) == expected && scalar_as_double(found, MPFR_RNDU) == expected);
  if (isinf(expected)) return;
  if (kind == AP_SCALAR_MPQ) {
    mpq_t exact;
    mpq_init(exact), mpq_set_d(exact, expected);
    /* Only numbers in lowest terms are equal. Then it grows, in place. */
    EXPECT(mpq_equal(found->val.mpq, exact));
    mpq_mul_2exp(found->val.mpq, found->val.mpq, 5000), mpq_div_2exp(found->val.mpq, found->val.mpq, 9000), mpq_clear(exact);
  } else if (kind == AP_SCALAR_MPFR) {
    mpfr_prec_round(found->val.mpfr, 5000, MPFR_RNDN);
    EXPECT(mpfr_cmp_d(found->val.mpfr, expected) == 0);
  }
}

/* Consumes the interval. */
static void check_interval(ap_interval_t *found, double low, double high) {
  check_scalar(found->inf, low), check_scalar(found->sup, high), ap_interval_free(found);
}

static void check_bounds(double size) { check_interval(ap_abstract0_bound_dimension(man, BOX(0, {-size, size}), 0), -size, size); }

static void bounds_are_the_same_numbers(void) {
  static const double EDGES[] = {0, 1, 0.1, 0x1p63, 0x1p64, 0x1p-64, DBL_MIN, 0x1p-1074, 0x3p-1074, DBL_MAX, INFINITY};
  for (size_t i = 0; i < LENGTH(EDGES); i++) check_bounds(EDGES[i]);
  for (int i = 0; i < (is_quick_run() ? 10 : 500); i++) {
    uint64_t bits = (uint64_t)random_below(0x7FF00000) << 32 | random_below(INT_MAX);
    double size;
    memcpy(&size, &bits, sizeof size), check_bounds(size);
  }
}

static bool has_kind(ap_linexpr0_t *e) {
  size_t i;
  ap_dim_t dim;
  ap_coeff_t *coefficient;
  bool holds = e->cst.val.scalar->discr == kind;
  ap_linexpr0_ForeachLinterm(e, i, dim, coefficient) holds &= coefficient->val.scalar->discr == kind;
  return holds;
}

static bool tree_has_kind(Tree e) {
  if (e->discr == AP_TEXPR_NODE) return tree_has_kind(e->val.node->exprA) && tree_has_kind(e->val.node->exprB);
  return e->discr == AP_TEXPR_DIM || e->val.cst.val.scalar->discr == kind;
}

static void every_result_has_the_kind(void) {
  Value v = segment();
  check_interval(ap_abstract0_bound_linexpr(man, v, linear(1, 1, 0)), 1, 7);
  check_interval(ap_abstract0_bound_texpr(man, v, keep_tree(var(1))), 1, 5);
  check_interval(ap_abstract0_bound_dimension(man, keep(ap_abstract0_bottom(man, 0, 1)), 0), 1, -1);
  check_interval(t1p_inner_bound_dimension(man, v, 0), 1, -1);
  ap_interval_t **box = ap_abstract0_to_box(man, v);
  check_interval(box[0], 0, 2), check_interval(box[1], 1, 5), free(box);

  ap_lincons0_array_t constraints = ap_abstract0_to_lincons_array(man, v);
  ap_tcons0_array_t trees = ap_abstract0_to_tcons_array(man, v);
  ap_generator0_array_t generators = ap_abstract0_to_generator_array(man, v);
  for (size_t i = 0; i < constraints.size; i++) EXPECT(has_kind(constraints.p[i].linexpr0));
  for (size_t i = 0; i < trees.size; i++) EXPECT(tree_has_kind(trees.p[i].texpr0));
  for (size_t i = 0; i < generators.size; i++) EXPECT(has_kind(generators.p[i].linexpr0));
  EXPECT(trees.size && generators.size && is_on_line(keep(ap_abstract0_of_lincons_array(man, 0, 2, &constraints)), 0, 1));
  ap_lincons0_array_clear(&constraints), ap_tcons0_array_clear(&trees), ap_generator0_array_clear(&generators);

  check_interval(ap_abstract0_bound_texpr(man, v, keep_tree(num(NAN))), -INFINITY, INFINITY);
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "NaN"));
}

static void each_kind(void) {
  for (kind = AP_SCALAR_DOUBLE; kind <= AP_SCALAR_MPFR; kind++) {
    EXPECT(t1p_manager_set_scalars(man, kind));
    EXPECT(!t1p_manager_set_scalars(man, (ap_scalar_discr_t)3) && strstr(t1p_last_error(), "kind of scalar 3"));
    bounds_are_the_same_numbers(), every_result_has_the_kind();
  }
}

/* An allocator of the client's, whose blocks `free` would refuse, and which knows their sizes. */
enum { HEADER = 16 };
static void *allocate_marked(size_t size) {
  size_t *block = malloc(HEADER + size);
  return *block = size, (char *)block + HEADER;
}
static void free_marked(void *start, size_t size) {
  size_t *block = (size_t *)((char *)start - HEADER);
  EXPECT(*block == size), free(block);
}
static void *reallocate_marked(void *start, size_t old_size, size_t size) {
  void *moved = memcpy(allocate_marked(size), start, old_size < size ? old_size : size);
  return free_marked(start, old_size), moved;
}

int main(void) {
  RUN_OVER_INTERVALS(each_kind);
  mpfr_mp_memory_cleanup(), mp_set_memory_functions(allocate_marked, reallocate_marked, free_marked);
  return RUN_OVER_INTERVALS(each_kind);
}
