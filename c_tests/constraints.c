/* The five kinds of constraint, as linear expressions and as trees, on integers and on reals. */
#include "fixture.h"

static const Range NOTHING = {1, 0};

typedef struct {
  size_t integers;
  Range before;
  double slope, constant;
  ap_constyp_t type;
  int modulus;
  Range after;
  bool held_before;
} Row;

static void check_row(const Row *row) {
  ap_scalar_t *modulus = row->modulus ? ap_scalar_alloc_set_double(row->modulus) : NULL;
  ap_lincons0_t as_linear = {linear(row->slope, 0, row->constant), row->type, modulus};
  ap_tcons0_t as_tree = {keep_tree(plus(times(num(row->slope), var(0)), num(row->constant))), row->type, modulus};
  /* x1 follows x0, so the constraint has to reach it too. */
  Value v = with(BOX(row->integers, row->before, {0, 0}), 1, times(num(2), var(0)));
  Value results[] = {keep(ap_abstract0_meet_lincons_array(man, false, v, &(ap_lincons0_array_t){&as_linear, 1})),
                     keep(ap_abstract0_meet_tcons_array(man, false, v, &(ap_tcons0_array_t){&as_tree, 1}))};
  Range after = row->after;
  bool holds = EXPECT(ap_abstract0_sat_lincons(man, v, &as_linear) == row->held_before) &
               EXPECT(ap_abstract0_sat_tcons(man, v, &as_tree) == row->held_before);
  for (size_t i = 0; i < LENGTH(results); i++) {
    if (after.low > after.high) holds &= EXPECT(is_empty(results[i]));
    else holds &= EXPECT(spans(results[i], 0, after.low, after.high) && (is_fastest() || spans(results[i], 1, 2 * after.low, 2 * after.high)));
  }
  if (!holds) ap_lincons0_fprint(stderr, &as_linear, NULL), fprintf(stderr, " on [%g, %g], %zu integers\n", row->before.low, row->before.high, row->integers);
  if (modulus) ap_scalar_free(modulus);
}

static void every_kind(void) {
  const Row rows[] = {
      {0, {0, 8}, 2, -3, AP_CONS_EQ, 0, {1.5, 1.5}, false},     {1, {0, 8}, 2, -3, AP_CONS_EQ, 0, NOTHING, false},
      {0, {4, 4}, 1, -4, AP_CONS_EQ, 0, {4, 4}, true},          {0, {0, 8}, 1, -9, AP_CONS_EQ, 0, NOTHING, false},
      {0, {0, 8}, 2, -3, AP_CONS_SUPEQ, 0, {1.5, 8}, false},    {1, {0, 8}, 2, -3, AP_CONS_SUPEQ, 0, {2, 8}, false},
      {0, {0, 8}, -1, 8, AP_CONS_SUPEQ, 0, {0, 8}, true},       {0, {0, INFINITY}, -1, 2, AP_CONS_SUPEQ, 0, {0, 2}, false},
      {0, {0, 8}, 1, -3, AP_CONS_SUP, 0, {3, 8}, false},        {1, {0, 8}, 1, -3, AP_CONS_SUP, 0, {4, 8}, false},
      {0, {0, 8}, 1, -8, AP_CONS_SUP, 0, NOTHING, false},       {0, {0, 8}, 1, 1, AP_CONS_SUP, 0, {0, 8}, true},
      {0, {0, 8}, 1, 0, AP_CONS_DISEQ, 0, {0, 8}, false},       {1, {0, 8}, 1, -8, AP_CONS_DISEQ, 0, {0, 7}, false},
      {0, {4, 4}, 1, -4, AP_CONS_DISEQ, 0, NOTHING, false},     {0, {0, 8}, 1, 1, AP_CONS_DISEQ, 0, {0, 8}, true},
      {1, {0, 8}, 1, -1, AP_CONS_EQMOD, 3, {1, 7}, false},      {1, {1, 2}, 1, 0, AP_CONS_EQMOD, 3, NOTHING, false},
      {1, {6, 6}, 1, 0, AP_CONS_EQMOD, 3, {6, 6}, true},        {0, {-3.5, 8.5}, 1, 0, AP_CONS_EQMOD, 2, {-2, 8}, false},
  };
  for (size_t i = 0; i < LENGTH(rows); i++) check_row(&rows[i]);
}

/* A point stays if some choice of the constant lets it, and a constraint holds only if all do. */
static void interval_constants(void) {
  Value v = BOX(0, {0, 8});
  EXPECT(spans(where(v, minus(var(0), any_of(2, 3)), AP_CONS_EQ), 0, 2, 3));
  EXPECT(spans(where(v, minus(var(0), any_of(2, 3)), AP_CONS_SUPEQ), 0, 2, 8));
  EXPECT(!ap_abstract0_sat_tcons(man, v, &(ap_tcons0_t){keep_tree(plus(var(0), any_of(-1, 1))), AP_CONS_SUPEQ, NULL}));
}

static void a_test_sharpens_a_later_product(void) {
  Value v = where(BOX(0, {-1, 1}), minus(num(0), var(0)), AP_CONS_SUPEQ);
  EXPECT(is_range(bound(v, plus(times(var(0), var(0)), var(0))), -0.25, 0));
}

int main(void) { return RUN_OVER_EVERY_NOISE(every_kind, interval_constants, a_test_sharpens_a_later_product); }
