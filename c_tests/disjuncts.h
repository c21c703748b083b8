/* What APRON's disjunction lacks over any domain, made up from its disjuncts. */
#ifndef DISJUNCTS_H
#define DISJUNCTS_H

#include "client.h"

#if __has_include("ap_disjunction.h")
#include "ap_disjunction.h"
#define HAS_DISJUNCTION 1

static inline size_t disjunct_count(ap_abstract0_t *v) { return ((ap_disjunction_t *)v->value)->size; }

/* `v` still owns it. */
static inline ap_abstract0_t disjunct(ap_abstract0_t *v, size_t index) {
  return (ap_abstract0_t){((ap_disjunction_t *)v->value)->p[index], ((ap_disjunction_internal_t *)v->man->internal)->manager};
}
#else
#define HAS_DISJUNCTION 0
static inline size_t disjunct_count(ap_abstract0_t *v) { return (void)v, 1; }
static inline ap_abstract0_t disjunct(ap_abstract0_t *v, size_t index) { return (void)index, *v; }
#endif

static inline bool is_disjunction(ap_manager_t *manager) { return !strncmp(manager->library, "disjunction", strlen("disjunction")); }

/* Whether each disjunct of `a` is below one of `b`. */
static inline bool disjuncts_are_below(ap_abstract0_t *a, ap_abstract0_t *b) {
  for (size_t i = 0; i < disjunct_count(a); i++) {
    bool is_covered = false;
    for (size_t j = 0; j < disjunct_count(b) && !is_covered; j++) {
      ap_abstract0_t low = disjunct(a, i), high = disjunct(b, j);
      is_covered = ap_abstract0_is_leq(low.man, &low, &high);
    }
    if (!is_covered) return false;
  }
  return true;
}

/* APRON's meet crashes if no two disjuncts meet. */
static inline bool some_disjuncts_meet(ap_abstract0_t *a, ap_abstract0_t *b) {
  bool meets = false;
  for (size_t pair = 0; pair < disjunct_count(a) * disjunct_count(b) && !meets; pair++) {
    ap_abstract0_t left = disjunct(a, pair / disjunct_count(b)), right = disjunct(b, pair % disjunct_count(b));
    ap_abstract0_t *both = ap_abstract0_meet(left.man, false, &left, &right);
    meets = !ap_abstract0_is_bottom(left.man, both);
    ap_abstract0_free(left.man, both);
  }
  return meets;
}

#endif
