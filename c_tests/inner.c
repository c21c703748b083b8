/* Inner ranges through APRON's calls: what each call promises, the witnesses, and the refusals. */
#include "fixture.h"

static Range inner(Value v, ap_dim_t dim) { return take_range(t1p_inner_bound_dimension(man, v, dim)); }

static bool promises(Value v, ap_dim_t dim, double low, double high) {
  Range found = inner(v, dim);
  bool holds = found.low == low && found.high == high;
  if (!holds) fprintf(stderr, "found [%.17g, %.17g]\n", found.low, found.high);
  return holds;
}

static bool promises_nothing(Value v, ap_dim_t dim) {
  ap_interval_t *range = t1p_inner_bound_dimension(man, v, dim);
  bool is_empty = ap_interval_is_bottom(range);
  ap_interval_free(range);
  return is_empty;
}

/* x2 = x1 (x0² − 2 x1), of the 2007 paper. */
static Value polynomial(void) {
  return with(BOX(0, {2, 3}, {4, 5}, {0, 0}), 2, times(var(1), minus(times(var(0), var(0)), times(num(2), var(1)))));
}

static void only_tracked_calls_promise(void) {
  t1p_manager_track_inner(man, false);
  size_t count = t1p_inner_input_count(man);
  Value untracked = polynomial();
  EXPECT(promises_nothing(untracked, 2) && t1p_inner_input_count(man) == count);
  t1p_manager_track_inner(man, true);
  Value tracked = polynomial();
  EXPECT(promises(tracked, 2, -30, 4) && t1p_inner_input_count(man) == count + 3);
  EXPECT(promises_nothing(with(untracked, 2, var(0)), 2) && promises(joined(untracked, tracked), 2, -30, 4));
  t1p_manager_track_inner(man, false);
  EXPECT(promises(tracked, 2, -30, 4) && promises_nothing(with(tracked, 2, num(1)), 2));
  t1p_manager_track_inner(man, true);
}

static void witnesses_reach_the_ends(void) {
  size_t first = t1p_inner_input_count(man), size;
  Value v = polynomial();
  for (int highest = 0; highest < 2; highest++) {
    t1p_input_t *inputs = t1p_inner_witness(man, v, 2, highest, &size);
    if (EXPECT(size == 3 && inputs[0].number == first && inputs[1].number == first + 1)) {
      double x = inputs[0].value, y = inputs[1].value;
      EXPECT(y * (x * x - 2 * y) == (highest ? 4 : -30));
    }
    free(inputs);
  }
  t1p_input_t *inputs = t1p_inner_execution(man, where(v, minus(var(2), num(3)), AP_CONS_SUP), &size);
  EXPECT(size == 3 && inputs[1].value * (inputs[0].value * inputs[0].value - 2 * inputs[1].value) > 3);
  free(inputs);
  EXPECT(!t1p_inner_execution(man, where(v, minus(var(2), num(4)), AP_CONS_SUP), &size) && size == 0);
}

static void rational_bounds_round_inward(void) {
  Range found = inner(with(rectangle(), 0, ap_texpr0_cst_interval_frac(1, 10, 1, 3)), 0);
  /* The double nearest to 1/10 is above it, and the one nearest to 1/3 is below. */
  EXPECT(found.low == 0.1 && found.high == 0x1.5555555555555p-2);
  EXPECT(promises_nothing(with(rectangle(), 0, ratio(1, 10)), 0));
}

static void no_gap_is_spanned(void) {
  Value low = BOX(0, {0, 2}), touching = BOX(0, {2, 3}), apart = BOX(0, {5, 6});
  EXPECT(promises(joined(low, touching), 0, 0, 3) && promises(joined(low, apart), 0, 0, 2));
  EXPECT(promises(widened(low, joined(low, touching)), 0, 0, 3));
  EXPECT(promises(keep(ap_abstract0_join_array(man, (Value[]){apart, low, touching}, 3)), 0, 0, 3));
  EXPECT(promises(joined(BOX(1, {0, 2}), BOX(1, {3, 4})), 0, 0, 4));
}

static void meets_keep_what_surely_passes(void) {
  Value line = segment(), window = BOX(0, {0, 2}, {2, 3});
  EXPECT(promises(keep(ap_abstract0_meet(man, false, line, window)), 0, 0.5, 1));
  EXPECT(promises(keep(ap_abstract0_meet_array(man, (Value[]){window, line}, 2)), 0, 0.5, 1));
  EXPECT(promises(keep(ap_abstract0_assign_linexpr(man, false, rectangle(), 1, linear(2, 0, 1), window)), 0, 0.5, 1));
  EXPECT(promises(keep(ap_abstract0_substitute_linexpr(man, false, rectangle(), 0, linear(1, 0, 1), NULL)), 0, -1, 1));
  EXPECT(promises_nothing(keep(ap_abstract0_meet(man, false, line, with(rectangle(), 1, minus(num(3), var(0))))), 0));
}

static void dimensions_carry_their_promises(void) {
  Value v = segment();
  ap_dimchange_t first = {(ap_dim_t[]){0}, 0, 1};
  EXPECT(promises(keep(ap_abstract0_add_dimensions(man, false, v, &first, true)), 2, 1, 5));
  EXPECT(promises(keep(ap_abstract0_remove_dimensions(man, false, v, &first)), 0, 1, 5));
  EXPECT(promises(keep(ap_abstract0_permute_dimensions(man, false, v, &(ap_dimperm_t){(ap_dim_t[]){1, 0}, 2})), 0, 1, 5));
  EXPECT(promises(keep(ap_abstract0_expand(man, false, v, 1, 1)), 2, 1, 5));
  EXPECT(promises(keep(ap_abstract0_fold(man, false, v, (ap_dim_t[]){0, 1}, 2)), 0, 0, 5));
  EXPECT(promises(keep(ap_abstract0_forget_array(man, false, v, (ap_dim_t[]){0}, 1, true)), 0, 0, 0));
}

static void a_loaded_value_promises_nothing(void) {
  ap_membuf_t bytes = ap_abstract0_serialize_raw(man, rectangle());
  size_t used;
  EXPECT(promises_nothing(keep(ap_abstract0_deserialize_raw(man, bytes.ptr, &used)), 0));
  free(bytes.ptr);
}

static void bad_queries_are_refused(void) {
  Value v = rectangle();
  size_t size = 1;
  EXPECT(promises_nothing(v, 2) && raised(AP_EXC_INVALID_ARGUMENT, "dimension"));
  EXPECT(promises_nothing(NULL, 0) && raised(AP_EXC_INVALID_ARGUMENT, "a value"));
  EXPECT(!t1p_inner_witness(man, v, 2, true, &size) && size == 0 && raised(AP_EXC_INVALID_ARGUMENT, "dimension"));
  EXPECT(!t1p_inner_execution(man, v, NULL) && raised(AP_EXC_INVALID_ARGUMENT, "the size"));
  ap_manager_t *boxes = load_noise(&NOISES[1]);
  Value foreign = ap_abstract0_top(boxes, 0, 1);
  EXPECT(promises_nothing(foreign, 0) && raised(AP_EXC_INVALID_ARGUMENT, "another library"));
  ap_abstract0_free(boxes, foreign), ap_manager_free(boxes);
  EXPECT(promises(v, 0, 0, 2));
}

int main(void) {
  /* The first case leaves tracking on. */
  return RUN_OVER_INTERVALS(only_tracked_calls_promise, witnesses_reach_the_ends, rational_bounds_round_inward,
                            no_gap_is_spanned, meets_keep_what_surely_passes, dimensions_carry_their_promises,
                            a_loaded_value_promises_nothing, bad_queries_are_refused);
}
