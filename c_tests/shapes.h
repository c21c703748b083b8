/* Values whose bounds depend on the noise domain. Their dimensions are x, y, z in [0, 1], and s. */
#ifndef SHAPES_H
#define SHAPES_H

#include "fixture.h"

enum { X, Y, Z, S };

static inline Value cube(void) { return BOX(0, {0, 1}, {0, 1}, {0, 1}, {0, 0}); }
static inline Value at_most(Value v, Tree e, double limit) { return where(v, minus(num(limit), e), AP_CONS_SUPEQ); }
static inline Value at_least(Value v, Tree e, double limit) { return where(v, minus(e, num(limit)), AP_CONS_SUPEQ); }

static inline Tree pair(void) { return plus(var(X), var(Y)); }
static inline Tree triple(void) { return plus(plus(var(X), times(num(2), var(Y))), times(num(3), var(Z))); }

/* s reaches 3. Intervals say 6. */
static inline Value triangle(void) { return with(at_most(cube(), pair(), 1), S, times(num(3), pair())); }
/* s reaches 6. Intervals and octagons say more. */
static inline Value wedge(void) { return with(at_most(cube(), triple(), 3), S, times(num(2), triple())); }

/* The range holds [low, high]. */
static inline bool covers(Range found, double low, double high) { return found.low <= low && high <= found.high; }

static inline Value reloaded(Value v) {
  ap_membuf_t bytes = ap_abstract0_serialize_raw(man, v);
  size_t used;
  Value loaded = keep(ap_abstract0_deserialize_raw(man, bytes.ptr, &used));
  free(bytes.ptr);
  return loaded;
}

#endif
