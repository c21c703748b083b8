/* Every operator, rounding type, direction and kind of coefficient, against exact arithmetic. */
#include "fixture.h"
#include "rational.h"

/* Every sign case, ties, points, and the edges of single precision. */
static const Range OPERANDS[] = {{2.5, 2.5},    {-0.1, -0.1}, {3, 3},     {-2, -2},         {0.3, 7.7},
                                 {-9.1, -0.6},  {-3, 2},      {0, 4},     {1e-45, 1e-39},   {16777215, 16777219},
                                 {1e30, 3e38},  {1e-3, 2e-3}, {-5.5, 0}};

static void sample(mpq_t out, Range range) {
  mpq_t span, share;
  mpq_inits(span, share, NULL);
  set_ratio(share, one_in(2) ? 21 * random_below(2) : random_below(22), 21);
  mpq_set_d(out, range.low), mpq_set_d(span, range.high), mpq_sub(span, span, out);
  mpq_mul(span, span, share), mpq_add(out, out, span);
  mpq_clears(span, share, NULL);
}

static bool is_point(Range range) { return range.low == range.high; }

/* The result holds the exact one, also through its relation to x0. On points it is also tight. */
static void check_tree(Tree tree, Range left, Range right) {
  Value before = BOX(0, left, right, {0, 0}), after = with(before, 2, ap_texpr0_copy(tree));
  Range direct = bound(before, tree), assigned = range_of(man, after, 2), offset = bound(after, minus(var(2), var(0)));
  mpq_t point[2], result;
  mpq_inits(point[0], point[1], result, NULL);
  for (int i = 0; i < 6; i++) {
    sample(point[0], left), sample(point[1], right);
    if (!evaluate_tree(result, tree, point)) continue;
    double slack = (tree->val.node->type == AP_RTYPE_INT ? 1 : 0) + 1e-6 * fabs(mpq_get_d(result)) + 1e-12;
    bool holds = EXPECT(range_holds(direct, result)) & EXPECT(range_holds(assigned, result)) &
                 EXPECT(!is_point(left) || !is_point(right) || assigned.high - assigned.low <= slack);
    mpq_sub(result, result, point[0]);
    if (holds & EXPECT(range_holds(offset, result))) continue;
    ap_texpr0_fprint(stderr, tree, NULL);
    gmp_fprintf(stderr, " at %Qd in [%g, %g] and %Qd in [%g, %g] gave [%.17g, %.17g]\n", point[0], left.low, left.high,
                point[1], right.low, right.high, assigned.low, assigned.high);
    break;
  }
  mpq_clears(point[0], point[1], result, NULL);
  end_case();
}

static void operators(void) {
  for (ap_texpr_op_t op = AP_TEXPR_ADD; op <= AP_TEXPR_SQRT; op++)
    for (ap_texpr_rtype_t type = AP_RTYPE_REAL; type < AP_RTYPE_SIZE; type++)
      for (ap_texpr_rdir_t direction = 0; direction < AP_RDIR_SIZE; direction++)
        for (size_t i = 0; i < LENGTH(OPERANDS); i++)
          for (size_t j = 0; j < (op < AP_TEXPR_NEG ? LENGTH(OPERANDS) : 1) && failures < 20; j++) {
            if (is_quick_run() && !one_in(100)) continue;
            Tree tree = op < AP_TEXPR_NEG ? ap_texpr0_binop(op, var(0), var(1), type, direction)
                                          : ap_texpr0_unop(op, var(0), type, direction);
            check_tree(tree, OPERANDS[i], OPERANDS[j]);
          }
}

static void integer_operations_are_exact(void) {
  Value v = BOX(2, {-7, -7}, {2, 2});
  const double quotients[] = {[AP_RDIR_ZERO] = -3, [AP_RDIR_UP] = -3, [AP_RDIR_DOWN] = -4};
  for (ap_texpr_rdir_t direction = AP_RDIR_ZERO; direction <= AP_RDIR_DOWN; direction++) {
    Tree quotient = ap_texpr0_binop(AP_TEXPR_DIV, var(0), var(1), AP_RTYPE_INT, direction);
    EXPECT(spans(with(v, 0, quotient), 0, quotients[direction], quotients[direction]));
  }
  EXPECT(spans(with(v, 0, ap_texpr0_binop(AP_TEXPR_MOD, var(0), var(1), AP_RTYPE_INT, AP_RDIR_ZERO)), 0, -1, -1));
  v = with(BOX(2, {0, 100}, {0, 0}), 1, ap_texpr0_binop(AP_TEXPR_ADD, var(0), num(1), AP_RTYPE_INT, AP_RDIR_RND));
  EXPECT(is_range(bound(v, minus(var(1), var(0))), 1, 1));
}

static void awkward_operands_are_no_errors(void) {
  Value v = BOX(0, {-1, 4}, {1e300, 1e308});
  EXPECT(is_range(bound(v, over(num(1), var(0))), -INFINITY, INFINITY));
  EXPECT(is_range(bound(v, real_unary(AP_TEXPR_SQRT, var(0))), 0, 2));
  Range huge = bound(v, times(var(1), var(1)));
  EXPECT(isfinite(huge.low) && huge.low >= 0 && huge.high == INFINITY);
}

/* The nearest number of that kind to top / 3. Only a rational is exact, and only a double is a double. */
static void set_thirds(ap_scalar_t *scalar, ap_scalar_discr_t kind, long top) {
  mpfr_t f;
  mpfr_init2(f, 200), mpfr_set_si(f, top, MPFR_RNDN), mpfr_div_ui(f, f, 3, MPFR_RNDN);
  if (kind == AP_SCALAR_DOUBLE) ap_scalar_set_double(scalar, mpfr_get_d(f, MPFR_RNDN));
  else if (kind == AP_SCALAR_MPQ) ap_scalar_set_frac(scalar, top, 3);
  else ap_scalar_set_mpfr(scalar, f);
  mpfr_clear(f);
}

/* c x0 + c, as a tree and as a linear expression in each layout, at x0 = 2: that is 3 c. */
static void check_coefficient(ap_coeff_t *c, double low, double high) {
  ap_linexpr0_t *layouts[] = {ap_linexpr0_alloc(AP_LINEXPR_DENSE, 2), ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 0),
                              ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 3) /* ends in padding */};
  Value v = BOX(0, {2, 2}, {-1, 1});
  mpq_t point[2], result;
  mpq_inits(point[0], point[1], result, NULL), set_ratio(point[0], 2, 1);
  for (size_t i = 0; i < LENGTH(layouts); i++) {
    ap_linexpr0_t *e = keep_linear(layouts[i]);
    ap_linexpr0_set_coeff(e, 0, c), ap_linexpr0_set_cst(e, c);
    Range found[] = {range_of(man, keep(ap_abstract0_assign_linexpr(man, false, v, 1, e, NULL)), 1),
                     take_range(ap_abstract0_bound_linexpr(man, v, e)),
                     bound(v, plus(times(ap_texpr0_cst(c), var(0)), ap_texpr0_cst(c)))};
    for (Range *range = found; range < found + LENGTH(found); range++) {
      EXPECT(range->low >= low - 1e-12 && range->high <= high + 1e-12);
      for (int draw = 0; draw < 12; draw++) evaluate_linear(result, e, point), EXPECT(range_holds(*range, result));
    }
  }
  mpq_clears(point[0], point[1], result, NULL);
}

static void coefficients(void) {
  const ap_scalar_discr_t kinds[] = {AP_SCALAR_DOUBLE, AP_SCALAR_MPQ, AP_SCALAR_MPFR};
  ap_coeff_t *scalar = ap_coeff_alloc(AP_COEFF_SCALAR), *interval = ap_coeff_alloc(AP_COEFF_INTERVAL);
  for (size_t i = 0; i < LENGTH(kinds); i++) {
    set_thirds(scalar->val.scalar, kinds[i], 1), check_coefficient(scalar, 1, 1);
    for (size_t j = 0; j < LENGTH(kinds); j++) {
      ap_interval_t *ends = interval->val.interval;
      set_thirds(ends->inf, kinds[i], -2), set_thirds(ends->sup, kinds[j], 4), check_coefficient(interval, -2, 4);
      ap_scalar_set_infty(ends->sup, 1), check_coefficient(interval, -2, INFINITY);
      set_thirds(ends->sup, kinds[j], 4), ap_scalar_set_infty(ends->inf, -1), check_coefficient(interval, -INFINITY, 4);
    }
  }
  ap_coeff_free(scalar), ap_coeff_free(interval);
}

int main(void) {
  allow_irrational_roots = true;
  return RUN_OVER_INTERVALS(operators, integer_operations_are_exact, awkward_operands_are_no_errors, coefficients);
}
