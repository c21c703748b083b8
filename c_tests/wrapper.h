/* A noise manager that passes each call on to a real one. It watches what it is given, and can fail. */
#ifndef WRAPPER_H
#define WRAPPER_H

#include <fenv.h>

#include "fixture.h"

typedef struct {
  ap_manager_t *real;
  long calls, live_values;
  /* The calls from the first to the last of these raise `exception`, and give a wrong answer. */
  long first_failure, last_failure;
  ap_exc_t exception;
  size_t most_dimensions;
  bool is_freed;
} Watch;

static inline Watch *watch_of(ap_manager_t *wrapper) { return wrapper->internal; }

static inline bool fails(ap_manager_t *wrapper, ap_funid_t function) {
  Watch *watch = watch_of(wrapper);
  EXPECT(fegetround() == FE_UPWARD);
  watch->calls++;
  if (watch->calls < watch->first_failure || watch->calls > watch->last_failure) return false;
  ap_manager_raise_exception(wrapper, watch->exception, function, "a failure on request");
  return true;
}

static inline Value counted(ap_manager_t *wrapper, Value value, bool is_wrong) {
  Watch *watch = watch_of(wrapper);
  watch->live_values++;
  if (!is_wrong) return value;
  size_t reals = ap_abstract0_dimension(watch->real, value).realdim;
  ap_abstract0_free(watch->real, value);
  return ap_abstract0_bottom(watch->real, 0, reals);
}

static inline void wrapped_free(ap_manager_t *wrapper, Value a) {
  watch_of(wrapper)->live_values--;
  ap_abstract0_free(watch_of(wrapper)->real, a);
}

static inline Value wrapped_of_box(ap_manager_t *wrapper, size_t integers, size_t reals, ap_interval_t **box) {
  Watch *watch = watch_of(wrapper);
  EXPECT(integers == 0 && reals > 0);
  for (size_t dim = 0; dim < reals; dim++) EXPECT(!ap_scalar_infty(box[dim]->inf) && !ap_scalar_infty(box[dim]->sup));
  if (reals > watch->most_dimensions) watch->most_dimensions = reals;
  return counted(wrapper, ap_abstract0_of_box(watch->real, integers, reals, box), fails(wrapper, AP_FUNID_OF_BOX));
}

static inline Value wrapped_meet(ap_manager_t *wrapper, bool destructive, Value a, ap_lincons0_array_t *array) {
  for (size_t i = 0; i < array->size; i++) EXPECT(ap_linexpr0_is_linear(array->p[i].linexpr0));
  watch_of(wrapper)->live_values -= destructive;
  Value met = ap_abstract0_meet_lincons_array(watch_of(wrapper)->real, destructive, a, array);
  return counted(wrapper, met, fails(wrapper, AP_FUNID_MEET_LINCONS_ARRAY));
}

static inline Value wrapped_join(ap_manager_t *wrapper, bool destructive, Value a, Value b) {
  watch_of(wrapper)->live_values -= destructive;
  return counted(wrapper, ap_abstract0_join(watch_of(wrapper)->real, destructive, a, b), fails(wrapper, AP_FUNID_JOIN));
}

static inline bool wrapped_is_bottom(ap_manager_t *wrapper, Value a) {
  return fails(wrapper, AP_FUNID_IS_BOTTOM) || ap_abstract0_is_bottom(watch_of(wrapper)->real, a);
}

static inline ap_interval_t *wrapped_bound(ap_manager_t *wrapper, Value a, ap_linexpr0_t *e) {
  EXPECT(ap_linexpr0_is_linear(e));
  ap_interval_t *range = ap_abstract0_bound_linexpr(watch_of(wrapper)->real, a, e);
  if (fails(wrapper, AP_FUNID_BOUND_LINEXPR)) ap_interval_set_int(range, 0, 0);
  return range;
}

static inline ap_lincons0_array_t wrapped_constraints(ap_manager_t *wrapper, Value a) {
  if (!fails(wrapper, AP_FUNID_TO_LINCONS_ARRAY)) return ap_abstract0_to_lincons_array(watch_of(wrapper)->real, a);
  ap_lincons0_array_t wrong = ap_lincons0_array_make(1);
  wrong.p[0] = ap_lincons0_make_unsat();
  return wrong;
}

static inline void wrapper_freed(void *watch) { ((Watch *)watch)->is_freed = true; }

/* It has only the entries that the library needs, and aborts on every exception, as any new manager does. */
static inline ap_manager_t *wrap(Watch *watch) {
  ap_manager_t *wrapper = ap_manager_alloc("wrapper", "1", watch, wrapper_freed);
  memset(wrapper->funptr, 0, sizeof wrapper->funptr);
  wrapper->funptr[AP_FUNID_FREE] = wrapped_free;
  wrapper->funptr[AP_FUNID_OF_BOX] = wrapped_of_box;
  wrapper->funptr[AP_FUNID_MEET_LINCONS_ARRAY] = wrapped_meet;
  wrapper->funptr[AP_FUNID_JOIN] = wrapped_join;
  wrapper->funptr[AP_FUNID_IS_BOTTOM] = wrapped_is_bottom;
  wrapper->funptr[AP_FUNID_BOUND_LINEXPR] = wrapped_bound;
  wrapper->funptr[AP_FUNID_TO_LINCONS_ARRAY] = wrapped_constraints;
  return wrapper;
}

#endif
