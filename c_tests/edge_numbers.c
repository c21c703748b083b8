/* Rationals and MPFR numbers at and beyond the edges of the doubles, against exact arithmetic.

   usage: edge_numbers [FIRST_SEED COUNT] */
#include <float.h>

#include "fixture.h"
#include "rational.h"

static long first_seed = 1, seed_count, points_checked;

/* A power of two that is an edge, a hair's breadth from it, or a third of it. */
static void edge_number(mpq_t out, bool is_integer) {
  static const long EXPONENTS[] = {0, 0, 1, 24, 53, 63, 64, 128, 512, 1023, 1024, 3000, -53, -149, -537, -1022, -1074, -1075, -3000};
  static const long HAIRS[] = {1, 52, 53, 54, 64, 200};
  mpq_t hair;
  mpq_init(hair);
  set_ratio(hair, random_between(-1, 1), 1), scale(hair, -HAIRS[random_below(LENGTH(HAIRS))]);
  set_ratio(out, 1, one_in(4) ? 3 : 1), mpq_add(out, out, hair), scale(out, EXPONENTS[random_below(LENGTH(EXPONENTS))]);
  if (one_in(2)) mpq_neg(out, out);
  if (one_in(12)) set_ratio(out, 0, 1);
  if (is_integer) round_to_integer(out, AP_RDIR_UP, false);
  mpq_clear(hair);
}

/* As a double or an MPFR number, sometimes, where that is exact. */
static void set_exactly(ap_scalar_t *scalar, mpq_t q) {
  mpfr_t f;
  mpfr_init2(f, 53 + 64 * random_below(5));
  bool is_dyadic = mpfr_set_q(f, q, MPFR_RNDN) == 0;
  double nearest = mpfr_get_d(f, MPFR_RNDN);
  if (is_dyadic && one_in(2) && mpfr_cmp_d(f, nearest) == 0) ap_scalar_set_double(scalar, nearest == 0 && one_in(2) ? -0.0 : nearest);
  else if (is_dyadic && one_in(2)) ap_scalar_set_mpfr(scalar, f);
  else ap_scalar_set_mpq(scalar, q);
  mpfr_clear(f);
}

static Tree constant(mpq_t q) {
  Tree tree = num(0);
  set_exactly(tree->val.cst.val.scalar, q);
  return tree;
}

static Tree edge_tree(int depth) {
  if (depth == 0 && one_in(2)) return var(random_below(3));
  if (depth == 0) {
    mpq_t q;
    mpq_init(q), edge_number(q, false);
    Tree leaf = constant(q);
    return mpq_clear(q), leaf;
  }
  ap_texpr_op_t op = random_below(AP_TEXPR_SQRT + 1);
  ap_texpr_rtype_t type = one_in(2) ? random_below(AP_RTYPE_SIZE) : AP_RTYPE_REAL;
  ap_texpr_rdir_t direction = random_below(AP_RDIR_SIZE);
  Tree left = edge_tree(random_below(depth));
  if (op >= AP_TEXPR_NEG) return ap_texpr0_unop(op, left, type, direction);
  return ap_texpr0_binop(op, left, (int)op == POWER ? num(random_between(-3, 3)) : edge_tree(random_below(depth)), type, direction);
}

/* A box with `point` at a corner, and the other corner at another edge or at infinity. x0 is an integer. */
static Value box_around(mpq_t *point) {
  ap_interval_t **box = ap_interval_array_alloc(3);
  mpq_t other;
  mpq_init(other);
  for (int dim = 0; dim < 3; dim++) {
    edge_number(point[dim], dim == 0), edge_number(other, false);
    if (one_in(3)) mpq_set(other, point[dim]);
    bool is_lowest = mpq_cmp(point[dim], other) <= 0;
    ap_scalar_t *near = is_lowest ? box[dim]->inf : box[dim]->sup, *far = is_lowest ? box[dim]->sup : box[dim]->inf;
    set_exactly(near, point[dim]), set_exactly(far, other);
    if (one_in(8)) ap_scalar_set_infty(far, is_lowest ? 1 : -1);
  }
  Value v = keep(ap_abstract0_of_box(man, 1, 2, box));
  mpq_clear(other), ap_interval_array_free(box, 3);
  return v;
}

static bool holds(Value v, mpq_t *point) {
  mpq_t q;
  mpq_init(q), mpq_sub(q, point[2], point[1]);
  bool all = range_holds(bound(v, minus(var(2), var(1))), q);
  for (int dim = 0; dim < 3; dim++) all &= range_holds(range_of(man, v, dim), point[dim]);
  ap_lincons0_array_t exported = ap_abstract0_to_lincons_array(man, v);
  for (ap_lincons0_t *c = exported.p; c < exported.p + exported.size; c++) evaluate_linear(q, c->linexpr0, point), all &= satisfies(q, c->constyp, NULL);
  ap_lincons0_array_clear(&exported), mpq_clear(q);
  points_checked++;
  return all;
}

static void follow_one_point(long seed) {
  random_state = seed;
  mpq_t point[3], elsewhere[3], q;
  mpq_inits(point[0], point[1], point[2], elsewhere[0], elsewhere[1], elsewhere[2], q, NULL);
  Value v = box_around(point), other = box_around(elsewhere);
  EXPECT(holds(v, point));
  for (int step = 0; step < 4; step++) {
    Tree e = keep_tree(edge_tree(random_between(1, 2)));
    if (!evaluate_tree(q, e, point) || mpz_sizeinbase(mpq_numref(q), 2) + mpz_sizeinbase(mpq_denref(q), 2) > 20000) continue;
    EXPECT(range_holds(bound(v, ap_texpr0_copy(e)), q));
    if (one_in(2)) {
      v = where(v, minus(ap_texpr0_copy(e), constant(q)), one_in(2) ? AP_CONS_EQ : AP_CONS_SUPEQ);
    } else {
      ap_dim_t dim = random_between(1, 2);
      Value after = with(v, dim, ap_texpr0_copy(e));
      EXPECT(holds(keep(ap_abstract0_substitute_texpr(man, false, after, dim, e, NULL)), point));
      v = after, mpq_set(point[dim], q);
    }
    if (!EXPECT(holds(v, point))) ap_texpr0_fprint(stderr, e, NULL), fputs("\n", stderr);
  }
  Value both = joined(v, other), wider = widened(v, both);
  EXPECT(holds(both, point) && holds(both, elsewhere) && holds(wider, point) && holds(wider, elsewhere));
  EXPECT(below(v, both) && below(other, both) && below(both, wider));
  EXPECT(holds(keep(ap_abstract0_meet(man, false, both, v)), point));
  mpq_clears(point[0], point[1], point[2], elsewhere[0], elsewhere[1], elsewhere[2], q, NULL);
  end_case();
}

static void points_stay_inside(void) {
  for (long seed = first_seed; seed < first_seed + seed_count && !failures; seed++) {
    follow_one_point(seed);
    if (failures) fprintf(stderr, "in seed %ld\n", seed);
  }
}

static void numbers_are_read_tightly(void) {
  mpq_t q;
  mpfr_t f;
  mpq_init(q), mpfr_init2(f, 53);
  Value point = keep(ap_abstract0_top(man, 0, 0));
  for (int i = 0; i < seed_count; i++) {
    edge_number(q, false);
    Range found = bound(point, constant(q));
    mpfr_set_q(f, q, MPFR_RNDD), EXPECT(found.low == mpfr_get_d(f, MPFR_RNDD));
    mpfr_set_q(f, q, MPFR_RNDU), EXPECT(found.high == mpfr_get_d(f, MPFR_RNDU));
  }
  /* No rational could hold these. */
  mpfr_set_ui_2exp(f, 1, mpfr_get_emax() - 1, MPFR_RNDN);
  EXPECT(is_range(bound(point, ap_texpr0_cst_scalar_mpfr(f)), DBL_MAX, INFINITY));
  mpfr_set_si_2exp(f, -1, mpfr_get_emin(), MPFR_RNDN);
  Range tiny = bound(point, ap_texpr0_cst_scalar_mpfr(f));
  EXPECT(tiny.low == -DBL_TRUE_MIN && tiny.high == 0);
  mpq_clear(q), mpfr_clear(f);
}

/* A test must use the doubles inside an interval, where everything else uses those outside. */
static void inclusion_rounds_inward(void) {
  ap_interval_t *thirds = ap_interval_alloc();
  ap_interval_set_frac(thirds, 1, 3, 2, 3);
  Value outer = keep(ap_abstract0_of_box(man, 0, 1, &thirds));
  Range range = range_of(man, outer, 0);
  EXPECT(!ap_abstract0_sat_interval(man, BOX(0, {range.low, 0.5}), 0, thirds));
  EXPECT(!ap_abstract0_sat_interval(man, BOX(0, {0.5, range.high}), 0, thirds));
  EXPECT(ap_abstract0_sat_interval(man, BOX(0, {nextafter(range.low, 1), nextafter(range.high, 0)}), 0, thirds));
  ap_interval_free(thirds);
}

static void empty_and_infinite_constants(void) {
  Value v = rectangle();
  EXPECT(is_empty(with(v, 0, times(var(1), any_of(1, -1)))) && is_empty(where(v, any_of(1, -1), AP_CONS_SUPEQ)));
  EXPECT(equal(where(v, minus(num(INFINITY), var(0)), AP_CONS_SUPEQ), v));
  EXPECT(spans(with(v, 0, times(num(0), any_of(-INFINITY, INFINITY))), 0, 0, 0));
  EXPECT(bound(v, plus(var(0), num(INFINITY))).high == INFINITY && bound(v, plus(var(0), num(-INFINITY))).low == -INFINITY);
}

int main(int argc, char **argv) {
  seed_count = is_quick_run() ? 20 : 2000;
  if (argc == 3) first_seed = atol(argv[1]), seed_count = atol(argv[2]);
  RUN_OVER_INTERVALS(numbers_are_read_tightly, inclusion_rounds_inward, empty_and_infinite_constants, points_stay_inside);
  seed_count /= 20;
  int status = RUN_OVER_EVERY_NOISE(points_stay_inside);
  printf("%ld exact points checked\n", points_checked);
  return status || !points_checked;
}
