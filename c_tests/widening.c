/* Loops, iterated the ways that APRON's clients do, with and without thresholds. */
#include "fixture.h"

enum { MOST_STEPS = 100 };

/* The first stable value, or NULL. Some clients widen by the join, and some by the body's result. */
static Value invariant(Value entry, Value (*body)(Value), bool by_join, ap_lincons0_array_t *thresholds) {
  Value head = entry;
  for (int step = 0; step < MOST_STEPS; step++) {
    Value next = joined(entry, body(head));
    if (below(next, head)) return head;
    if (by_join) next = joined(head, next);
    Value wider = thresholds ? keep(ap_abstract0_widening_threshold(man, head, next, thresholds)) : widened(head, next);
    EXPECT(below(head, wider) && below(next, wider));
    head = wider;
  }
  return NULL;
}

static Value count_in_twos(Value v) { return with(with(v, 0, plus(var(0), num(1))), 1, plus(var(1), num(2))); }

static Value count_to_a_thousand(Value v) {
  return with(where(v, minus(num(1000), var(0)), AP_CONS_SUP), 0, plus(var(0), num(1)));
}

static Value contract(Value v) { return with(v, 0, plus(times(num(0.5), var(0)), any_of(0, 1))); }

static Value spiral_outward(Value v) {
  v = with(v, 0, minus(times(num(1.5), var(0)), var(1)));
  return with(v, 1, plus(times(var(0), var(1)), any_of(-1, 1)));
}

static void loops_settle(void) {
  for (int by_join = 0; by_join < 2; by_join++) {
    Value counters = invariant(BOX(2, {0, 0}, {0, 0}), count_in_twos, by_join, NULL);
    if (EXPECT(counters) && EXPECT(spans(counters, 0, 0, INFINITY)) && !is_fastest())
      EXPECT(is_range(bound(counters, minus(var(1), times(num(2), var(0)))), 0, 0));

    Value contracted = invariant(BOX(0, {0, 0}), contract, by_join, NULL);
    if (EXPECT(contracted)) {
      Range range = range_of(man, contracted, 0);
      EXPECT(range.low <= 0 && range.high >= 2 && (is_fastest() || range.high - range.low < 10));
    }
    EXPECT(invariant(BOX(0, {0, 1}, {0, 1}), spiral_outward, by_join, NULL));
  }
}

static void thresholds_stop_the_growth(void) {
  ap_lincons0_t at_most[] = {{linear(-1, 0, 10), AP_CONS_SUPEQ, NULL}, {linear(-1, 0, 1000), AP_CONS_SUPEQ, NULL},
                             {linear(-1, 0, 5000), AP_CONS_SUPEQ, NULL}};
  Value head = invariant(BOX(1, {0, 0}), count_to_a_thousand, true, &(ap_lincons0_array_t){at_most, LENGTH(at_most)});
  EXPECT(head && spans(head, 0, 0, 1000));
}

int main(void) { return RUN_OVER_EVERY_NOISE(loops_settle, thresholds_stop_the_growth); }
