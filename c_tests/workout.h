/* An analysis that calls most entries on inexact numbers, and keeps every bound that it finds. It does no
   floating-point arithmetic of its own, so its results depend on the library alone. */
#ifndef WORKOUT_H
#define WORKOUT_H

#include "shapes.h"

typedef struct {
  double bounds[256];
  size_t count;
} Results;

static inline void note(Results *results, Value v) {
  ap_interval_t **box = ap_abstract0_to_box(man, v);
  for (int dim = X; dim <= S; dim++) {
    results->bounds[results->count++] = box[dim]->inf->val.dbl;
    results->bounds[results->count++] = box[dim]->sup->val.dbl;
  }
  ap_interval_array_free(box, S + 1);
}

static inline bool are_same(const Results *a, const Results *b) {
  return a->count == b->count && !memcmp(a->bounds, b->bounds, a->count * sizeof *a->bounds);
}

/* `start` has the dimensions of shapes.h, and is only read. */
static inline Results workout(Value start) {
  Results results = {.count = 0};
  Value v = start;
  for (int step = 1; step <= 3; step++) {
    Value left = at_most(v, triple(), 2.7), right = at_least(v, minus(var(X), var(Y)), 0.1);
    left = with(left, S, plus(times(times(ratio(step, 7), var(X)), pair()), any_of(-0.1, 0.3)));
    right = with(right, S, over(real_unary(AP_TEXPR_SQRT, plus(pair(), num(0.3))), plus(var(Z), ratio(1, 3))));
    note(&results, left), note(&results, right), note(&results, v = joined(left, right));
    note(&results, keep(ap_abstract0_meet(man, false, reloaded(left), right)));
  }
  EXPECT(below(v, widened(start, v)));
  note(&results, widened(start, v));
  note(&results, keep(ap_abstract0_substitute_linexpr(man, false, v, X, linear(0.3, 0.7, 0.1), NULL)));
  note(&results, with(v, S, ap_texpr0_binop(AP_TEXPR_MUL, var(S), num(0.1), AP_RTYPE_SINGLE, AP_RDIR_NEAREST)));
  note(&results, with(v, S, real_binary(AP_TEXPR_MOD, times(var(S), num(1e6)), num(0.7))));
  /* A copy does arithmetic only when it has to shrink. */
  size_t *limit = &man->option.funopt[AP_FUNID_COPY].max_object_size;
  Value long_sum = with(BOX(0, {0, 0.1}, {0, 0.3}, {0, 0.7}, {0, 0}), S, plus(plus(triple(), any_of(0, 0.9)), times(var(X), var(Y))));
  *limit = ap_abstract0_size(man, long_sum) - 1;
  Value shrunk = keep(ap_abstract0_copy(man, long_sum));
  *limit = 0, note(&results, shrunk);
  /* Subnormal operands, an underflow, an overflow and a division by zero. */
  note(&results, with(v, S, plus(times(var(X), num(3e-320)), num(4e-323))));
  note(&results, with(v, S, times(times(var(S), num(1e-200)), num(1e-200))));
  note(&results, with(v, S, times(times(var(S), num(1e200)), num(1e200))));
  note(&results, with(v, S, over(var(S), var(X))));
  end_case();
  return results;
}

#endif
