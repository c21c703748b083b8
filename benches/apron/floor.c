/* A domain that computes nothing: a value is its dimensions. What a client spends over it, in APRON's checks and
   wrappers and in one allocation for each value, no domain can save. Its answers mean nothing, and it has only
   the entries that the benchmarks call. */
#include "client.h"

typedef ap_dimension_t Nothing;

static Nothing *create(ap_manager_t *man, size_t integers, size_t reals) {
  Nothing *value = malloc(sizeof *value);
  return (void)man, *value = (Nothing){integers, reals}, value;
}
static Nothing *copy(ap_manager_t *man, Nothing *a) { return create(man, a->intdim, a->realdim); }
static Nothing *change(ap_manager_t *man, bool destructive, Nothing *a) { return destructive ? a : copy(man, a); }
static void release(ap_manager_t *man, Nothing *a) { (void)man, free(a); }
static ap_dimension_t dimension(ap_manager_t *man, Nothing *a) { return (void)man, *a; }
static bool yes(void) { return true; }
static ap_interval_t *bound(void) { return ap_interval_alloc(); }
static ap_interval_t **box(ap_manager_t *man, Nothing *a) { return (void)man, ap_interval_array_alloc(a->intdim + a->realdim); }

ap_manager_t *floor_manager_alloc(void) {
  ap_manager_t *man = ap_manager_alloc("floor", "1", NULL, NULL);
  void **table = man->funptr;
  table[AP_FUNID_TOP] = table[AP_FUNID_BOTTOM] = table[AP_FUNID_OF_BOX] = create;
  table[AP_FUNID_COPY] = table[AP_FUNID_WIDENING] = copy;
  table[AP_FUNID_ASSIGN_LINEXPR_ARRAY] = table[AP_FUNID_ASSIGN_TEXPR_ARRAY] = change;
  table[AP_FUNID_MEET_TCONS_ARRAY] = table[AP_FUNID_JOIN] = change;
  table[AP_FUNID_FREE] = release, table[AP_FUNID_DIMENSION] = dimension, table[AP_FUNID_IS_LEQ] = yes;
  table[AP_FUNID_BOUND_DIMENSION] = bound, table[AP_FUNID_TO_BOX] = box;
  return man;
}
