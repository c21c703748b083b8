/* The elementary functions, at levels 0 and 1: values, relations, ownership and refusals. */
#include <math.h>

#include "fixture.h"

/* Leaves `v` as it is, and consumes the trees. */
#define CALL(v, dim, name, ...) call(t1p_abstract0_assign_function, v, dim, name, (Tree[]){__VA_ARGS__}, LENGTH(((Tree[]){__VA_ARGS__})))
#define UNDO(v, dim, name, ...) call(t1p_abstract0_substitute_function, v, dim, name, (Tree[]){__VA_ARGS__}, LENGTH(((Tree[]){__VA_ARGS__})))
static Value call(__typeof__(t1p_abstract0_assign_function) operation, Value v, ap_dim_t dim, const char *name, Tree *trees, size_t size) {
  for (size_t i = 0; i < size; i++) keep_tree(trees[i]);
  return keep(operation(man, false, v, dim, name, trees, size));
}

static void each_name_is_its_function(void) {
  static const struct {
    const char *name;
    double (*function)(double);
  } MONOTONE[] = {{"abs", fabs},   {"floor", floor}, {"ceil", ceil},   {"exp", exp},     {"exp2", exp2}, {"expm1", expm1}, {"log", log},
                  {"log2", log2},  {"log10", log10}, {"log1p", log1p}, {"sqrt", sqrt},   {"cbrt", cbrt}, {"sin", sin},     {"cos", cos},
                  {"tan", tan},    {"asin", asin},   {"acos", acos},   {"atan", atan},   {"sinh", sinh}, {"cosh", cosh},   {"tanh", tanh}};
  Value start = BOX(0, {0.25, 0.75}, {2, 3});
  for (size_t i = 0; i < LENGTH(MONOTONE); i++) {
    double a = MONOTONE[i].function(0.25), b = MONOTONE[i].function(0.75);
    Range found = range_of(man, CALL(start, 1, MONOTONE[i].name, var(0)), 1);
    EXPECT(fabs(found.low - fmin(a, b)) < 1e-12 && fabs(found.high - fmax(a, b)) < 1e-12);
  }
  EXPECT(spans(CALL(start, 0, "min", var(0), var(1)), 0, 0.25, 0.75) && spans(CALL(start, 0, "max", var(0), var(1)), 0, 2, 3));
  EXPECT(spans(CALL(start, 0, "pow", var(1), num(3)), 0, 8, 27) && spans(CALL(start, 0, "fma", var(0), num(4), var(1)), 0, 3, 6));
  EXPECT(spans(CALL(start, 0, "hypot", num(0), var(1)), 0, 2, 3) && spans(CALL(start, 0, "atan2", num(0), var(1)), 0, 0, 0));
}

static void results_keep_their_relations(void) {
  Range gap = bound(CALL(BOX(0, {0, 0.1}, {0, 0}), 1, "sin", var(0)), minus(var(0), var(1)));
  EXPECT(gap.low <= 0 && gap.high >= 0.1 - sin(0.1) && gap.high - gap.low < 1e-3);
  EXPECT(is_on_line(CALL(rectangle(), 1, "abs", minus(num(-1), times(num(2), var(0)))), 0, 1));
  EXPECT(spans(UNDO(rectangle(), 0, "log2", var(0)), 0, 1, 4));
  EXPECT(is_empty(CALL(rectangle(), 0, "log", minus(num(0), var(1)))));
}

static void inner_ranges_follow(void) {
  t1p_manager_track_inner(man, true);
  Range reached = take_range(t1p_inner_bound_dimension(man, CALL(rectangle(), 1, "sin", var(0)), 1));
  EXPECT(reached.low == 0 && reached.high <= 1 && reached.high > 1 - 1e-9);
  t1p_manager_track_inner(man, false);
}

static void a_destructive_call_consumes_its_value(void) {
  Tree x = keep_tree(var(0));
  Value start = rectangle();
  EXPECT(spans(keep(t1p_abstract0_assign_function(man, true, ap_abstract0_copy(man, start), 0, "exp2", &x, 1)), 0, 1, 4));
  EXPECT(spans(start, 0, 0, 2));
  Value failed = keep(t1p_abstract0_assign_function(man, true, ap_abstract0_copy(man, start), 0, "exp3", &x, 1));
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "no function named \"exp3\"") && is_top(failed));
}

static void bad_calls_name_their_cause(void) {
  Value start = rectangle(), result = CALL(start, 0, "atan2", var(0));
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "atan2 takes 2 arguments, not 1") && is_top(result) && has_dimensions(result, 0, 2));
  CALL(start, 2, "sin", var(0)), EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "dimension 2"));
  UNDO(start, 0, "sin", var(5)), EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "dimension 5"));
  CALL(start, 0, NULL, var(0)), EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "name of the function is a null"));
  keep(t1p_abstract0_assign_function(man, false, start, 0, "sin", NULL, 1)), EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "null"));
  Tree x = keep_tree(var(0));
  EXPECT(!t1p_abstract0_assign_function(man, true, NULL, 0, "sin", &x, 1) && raised(AP_EXC_INVALID_ARGUMENT, "null"));
  EXPECT(!t1p_abstract0_assign_function(NULL, false, start, 0, "sin", &x, 1) && t1p_last_error());
  ap_manager_t *other = load_noise(&NOISES[RATIONAL_OCTAGONS]);
  Value stranger = ap_abstract0_top(other, 0, 2);
  EXPECT(!t1p_abstract0_assign_function(man, true, stranger, 0, "sin", &x, 1) && raised(AP_EXC_INVALID_ARGUMENT, "another library"));
  ap_abstract0_free(other, stranger), ap_manager_free(other);
}

static void level_1_names_its_variables(void) {
  ap_var_t names[] = {"x", "y", "z"};
  ap_environment_t *env = ap_environment_alloc(NULL, 0, names, 2), *only_y = ap_environment_alloc(NULL, 0, names + 1, 1);
  ap_environment_t *only_z = ap_environment_alloc(NULL, 0, names + 2, 1);
  ap_texpr1_t *y = ap_texpr1_var(only_y, "y"), *z = ap_texpr1_var(only_z, "z"), *too_many[] = {y, y, y, y};
  ap_abstract1_t start = {ap_abstract0_copy(man, rectangle()), ap_environment_copy(env)};
  ap_abstract1_t next = t1p_abstract1_assign_function(man, false, &start, "x", "exp2", &y, 1);
  EXPECT(spans(next.abstract0, 0, 2, 32) && spans(start.abstract0, 0, 0, 2));
  next = t1p_abstract1_substitute_function(man, true, &next, "y", "log2", &y, 1);
  EXPECT(spans(next.abstract0, 1, 2, 32));
  next = t1p_abstract1_assign_function(man, true, &next, "z", "sin", &y, 1);
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "assigned variable") && is_top(next.abstract0));
  next = t1p_abstract1_assign_function(man, true, &next, "x", "sin", &z, 1);
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "argument's environment"));
  next = t1p_abstract1_assign_function(man, true, &next, "x", "fma", too_many, 4);
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "3 arguments, not 4") && ap_environment_is_eq(next.env, env));
  ap_abstract1_clear(man, &start), ap_abstract1_clear(man, &next), ap_texpr1_free(y), ap_texpr1_free(z);
  EXPECT(env->count == 1);
  ap_environment_free(env), ap_environment_free(only_y), ap_environment_free(only_z);
}

int main(void) {
  return RUN_OVER_INTERVALS(each_name_is_its_function, results_keep_their_relations, inner_ranges_follow,
                            a_destructive_call_consumes_its_value, bad_calls_name_their_cause, level_1_names_its_variables);
}
