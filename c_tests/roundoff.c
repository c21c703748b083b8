/* Round-off errors through APRON's calls: each entry carries them, and the queries refuse what they should. */
#include "fixture.h"

static const double HALF_ULP = 0x1p-24; /* of a single from 1 to 2 */

static Tree single(ap_texpr_op_t op, Tree a, Tree b) { return ap_texpr0_binop(op, a, b, AP_RTYPE_SINGLE, AP_RDIR_NEAREST); }
static Range error(Value v, ap_dim_t dim) { return take_range(t1p_roundoff_error(man, v, dim)); }

static bool is_within(Range found, double size) {
  bool holds = found.low <= -size && size <= found.high && found.low >= -size * 1.001 && found.high <= size * 1.001;
  if (!holds) fprintf(stderr, "found [%.17g, %.17g]\n", found.low, found.high);
  return holds;
}
static bool errs_by(Value v, ap_dim_t dim, double size) { return is_within(error(v, dim), size); }

/* x1 = x0 + 1, rounded. */
static Value rounded(void) { return with(BOX(0, {0, 1}, {0, 0}, {0, 0}), 1, single(AP_TEXPR_ADD, var(0), num(1))); }

static void errors_add_and_cancel(void) {
  Value a = rounded();
  EXPECT(errs_by(a, 0, 0) && errs_by(a, 1, HALF_ULP) && spans(a, 0, 0, 1));
  EXPECT(errs_by(with(a, 2, single(AP_TEXPR_SUB, var(1), num(1))), 2, HALF_ULP));
  EXPECT(errs_by(with(with(a, 2, times(num(3), var(1))), 2, minus(var(2), var(1))), 2, 2 * HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_assign_linexpr(man, false, a, 2, linear(5, -4, 1), NULL)), 2, 4 * HALF_ULP));
  EXPECT(t1p_roundoff_is_stable(man, a) && !t1p_roundoff_may_overflow(man, a));
}

static void every_entry_carries_errors(void) {
  Value a = rounded(), box = BOX(0, {0, 0.5}, {0, 9}, {0, 0});
  EXPECT(errs_by(keep(ap_abstract0_meet(man, false, box, a)), 1, HALF_ULP) && errs_by(keep(ap_abstract0_meet(man, false, a, box)), 1, HALF_ULP));
  EXPECT(errs_by(joined(box, a), 1, HALF_ULP) && below(a, widened(box, joined(box, a))));
  EXPECT(!below(a, BOX(0, {0, 9}, {0, 9}, {0, 9})) && below(a, joined(a, box)));
  EXPECT(errs_by(keep(ap_abstract0_forget_array(man, false, a, (ap_dim_t[]){1}, 1, false)), 1, 0));
  ap_dimchange_t first = {(ap_dim_t[]){0}, 0, 1};
  EXPECT(errs_by(keep(ap_abstract0_add_dimensions(man, false, a, &first, false)), 2, HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_remove_dimensions(man, false, a, &first)), 0, HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_permute_dimensions(man, false, a, &(ap_dimperm_t){(ap_dim_t[]){1, 2, 0}, 3})), 2, HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_expand(man, false, a, 1, 2)), 4, HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_fold(man, false, a, (ap_dim_t[]){0, 1}, 2)), 0, HALF_ULP));
  EXPECT(errs_by(keep(ap_abstract0_substitute_linexpr(man, false, a, 2, linear(0, 0, 0), box)), 1, HALF_ULP));
  ap_abstract0_approximate(man, a, 1);
  EXPECT(errs_by(a, 1, HALF_ULP));
}

static void errors_are_stored(void) {
  Value a = where(rounded(), minus(var(1), num(1.5)), AP_CONS_SUPEQ);
  ap_membuf_t stored = ap_abstract0_serialize_raw(man, a);
  size_t length = 0;
  Value loaded = keep(ap_abstract0_deserialize_raw(man, stored.ptr, &length));
  EXPECT(length == stored.size && equal(a, loaded) && errs_by(loaded, 1, HALF_ULP) && !t1p_roundoff_is_stable(man, loaded));
  keep(t1p_deserialize(man, stored.ptr, stored.size - 1, NULL));
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "truncated"));
  free(stored.ptr);
}

static void unstable_tests_are_covered(void) {
  Value a = rounded();
  Value merged = joined(with(where(a, minus(var(1), num(1.5)), AP_CONS_SUPEQ), 2, num(7)), where(a, minus(num(1.5), var(1)), AP_CONS_SUP));
  EXPECT(!t1p_roundoff_is_stable(man, merged) && errs_by(merged, 2, 7) && errs_by(merged, 1, HALF_ULP));
  EXPECT(is_within(take_range(t1p_roundoff_path_error(man, merged, 2)), 0));
  EXPECT(t1p_roundoff_is_stable(man, where(a, minus(var(0), num(0.5)), AP_CONS_SUP)));

  /* Only the real run passes: 1 + 2^-30 rounds to 1. */
  Value tiny = with(BOX(0, {0x1p-30, 0x1p-30}, {0, 0}, {0, 0}), 1, single(AP_TEXPR_ADD, var(0), num(1)));
  Value above = where(tiny, minus(var(1), num(1)), AP_CONS_SUP);
  EXPECT(!is_empty(above));
  EXPECT(error(joined(with(above, 2, num(7)), where(tiny, minus(num(1), var(1)), AP_CONS_SUPEQ)), 2).low == -7);
}

static void a_filter_has_a_bound(void) {
  Value head = BOX(0, {0, 0});
  for (int turn = 0; EXPECT(turn < 200); turn++) {
    Value next = with(head, 0, single(AP_TEXPR_ADD, single(AP_TEXPR_MUL, num(0.75), var(0)), any_of(-1, 1)));
    if (below(next, head)) break;
    head = widened(head, joined(head, next));
  }
  EXPECT(error(head, 0).high > HALF_ULP && error(head, 0).high < 1e-4);
}

static void types_and_libraries(void) {
  Value inputs = BOX(0, {1, 1.25}, {0, 0});
  EXPECT(errs_by(with(inputs, 1, single(AP_TEXPR_MUL, var(0), num(0.5))), 1, HALF_ULP / 2));
  t1p_roundoff_declare(man, inputs, 0, AP_RTYPE_SINGLE);
  EXPECT(errs_by(with(inputs, 1, single(AP_TEXPR_MUL, var(0), num(0.5))), 1, 0));
  Value huge = with(inputs, 1, single(AP_TEXPR_MUL, var(0), num(3e38)));
  EXPECT(t1p_roundoff_may_overflow(man, huge) && error(huge, 1).high == INFINITY);
  EXPECT(t1p_manager_set_library_ulps(man, 2) && !t1p_manager_set_library_ulps(man, NAN));
  Tree argument = keep_tree(ap_texpr0_unop(AP_TEXPR_CAST, var(0), AP_RTYPE_SINGLE, AP_RDIR_NEAREST));
  EXPECT(errs_by(keep(t1p_abstract0_assign_function(man, false, inputs, 1, "sinh", &argument, 1)), 1, 4 * HALF_ULP));
}

static void bad_calls_are_refused(void) {
  EXPECT(error(rounded(), 3).high == INFINITY && raised(AP_EXC_INVALID_ARGUMENT, "dimension 3"));
  EXPECT(error(NULL, 0).high == INFINITY && raised(AP_EXC_INVALID_ARGUMENT, "value"));
  t1p_roundoff_declare(man, rounded(), 0, AP_RTYPE_INT);
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "floating-point type"));

  ap_manager_t *tracking = man, *plain = without_aborts(t1p_manager_alloc());
  Value tracked = rounded();
  man = plain;
  EXPECT(error(tracked, 1).high == INFINITY && raised(AP_EXC_INVALID_ARGUMENT, "t1p_manager_alloc_roundoff"));
  Value untracked = with(tracked, 2, var(1));
  man = tracking;
  EXPECT(error(untracked, 2).high == INFINITY);
  ap_manager_free(plain);
}

int main(void) {
  const Case cases[] = {errors_add_and_cancel,      every_entry_carries_errors, errors_are_stored,    unstable_tests_are_covered,
                        a_filter_has_a_bound, types_and_libraries,        bad_calls_are_refused};
  man = without_aborts(t1p_manager_alloc_roundoff());
  for (size_t level = 0; level < LENGTH(ALGORITHMS); level++) {
    snprintf(configuration, sizeof configuration, "round-off and algorithm %d", ALGORITHMS[level]);
    set_algorithm(man, ALGORITHMS[level]);
    for (size_t i = 0; i < LENGTH(cases); i++) cases[i](), end_case();
  }
  ap_manager_free(man);
  return exit_status();
}
