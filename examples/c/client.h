/* What every C client in this repository needs: loading a domain, writing expressions, and
   reading bounds. It uses APRON's interface alone, so it serves any domain. */
#ifndef CLIENT_H
#define CLIENT_H

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ap_global0.h"

/* A function of a shared library, or NULL with the reason in dlerror(). */
static inline void *load_function(const char *library, const char *name) {
  void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
  return handle ? dlsym(handle, name) : NULL;
}

/* Makes errors go to man->result instead of aborting. */
static inline ap_manager_t *without_aborts(ap_manager_t *man) {
  for (int e = AP_EXC_NONE + 1; man && e < AP_EXC_SIZE; e++) ap_manager_set_abort_if_exception(man, (ap_exc_t)e, false);
  return man;
}

/* `strict` goes to the allocators of polyhedra; the others take no argument. */
static inline ap_manager_t *load_manager(const char *library, const char *allocator, bool strict) {
  ap_manager_t *(*allocate)(bool) = load_function(library, allocator);
  return allocate ? without_aborts(allocate(strict)) : NULL;
}

/* Taylor1+ with its noise symbols in `noise`, which this call consumes. */
static inline ap_manager_t *load_over_noise(const char *library, ap_manager_t *noise) {
  if (!noise) return NULL;
  ap_manager_t *(*allocate)(ap_manager_t *) = load_function(library, "t1p_manager_alloc_with_noise");
  ap_manager_t *man = allocate ? without_aborts(allocate(noise)) : NULL;
  ap_manager_free(noise);
  return man;
}

static inline void set_algorithm(ap_manager_t *man, int algorithm) {
  for (int f = 0; f < AP_FUNID_SIZE; f++) man->option.funopt[f].algorithm = algorithm;
}

/* ---- expressions over the reals; each consumes its operands ---- */

typedef ap_texpr0_t *Tree;

static inline Tree real_binary(ap_texpr_op_t op, Tree a, Tree b) {
  return ap_texpr0_binop(op, a, b, AP_RTYPE_REAL, AP_RDIR_NEAREST);
}
static inline Tree real_unary(ap_texpr_op_t op, Tree a) { return ap_texpr0_unop(op, a, AP_RTYPE_REAL, AP_RDIR_NEAREST); }
static inline Tree var(ap_dim_t dim) { return ap_texpr0_dim(dim); }
static inline Tree num(double value) { return ap_texpr0_cst_scalar_double(value); }
static inline Tree ratio(long top, unsigned long bottom) { return ap_texpr0_cst_scalar_frac(top, bottom); }
static inline Tree any_of(double low, double high) { return ap_texpr0_cst_interval_double(low, high); }
static inline Tree plus(Tree a, Tree b) { return real_binary(AP_TEXPR_ADD, a, b); }
static inline Tree minus(Tree a, Tree b) { return real_binary(AP_TEXPR_SUB, a, b); }
static inline Tree times(Tree a, Tree b) { return real_binary(AP_TEXPR_MUL, a, b); }
static inline Tree over(Tree a, Tree b) { return real_binary(AP_TEXPR_DIV, a, b); }

/* ---- statements; each consumes its value and its expression ---- */

static inline ap_abstract0_t *assign(ap_manager_t *man, ap_abstract0_t *a, ap_dim_t dim, Tree e) {
  a = ap_abstract0_assign_texpr(man, true, a, dim, e, NULL);
  ap_texpr0_free(e);
  return a;
}

/* Keeps the points where `e` compares with zero as `type` says. */
static inline ap_abstract0_t *assume(ap_manager_t *man, ap_abstract0_t *a, Tree e, ap_constyp_t type) {
  ap_tcons0_t constraint = ap_tcons0_make(type, e, NULL);
  a = ap_abstract0_meet_tcons_array(man, true, a, &(ap_tcons0_array_t){&constraint, 1});
  ap_tcons0_clear(&constraint);
  return a;
}

/* ---- bounds ---- */

typedef struct {
  double low, high;
} Range;

static inline double scalar_as_double(ap_scalar_t *scalar, mpfr_rnd_t direction) {
  if (ap_scalar_infty(scalar)) return ap_scalar_infty(scalar) * INFINITY;
  double value;
  ap_double_set_scalar(&value, scalar, direction);
  return value;
}

static inline Range outward(ap_interval_t *interval) {
  return (Range){scalar_as_double(interval->inf, MPFR_RNDD), scalar_as_double(interval->sup, MPFR_RNDU)};
}

/* Consumes the interval. */
static inline Range take_range(ap_interval_t *interval) {
  Range range = outward(interval);
  ap_interval_free(interval);
  return range;
}

static inline Range range_of(ap_manager_t *man, ap_abstract0_t *a, ap_dim_t dim) {
  return take_range(ap_abstract0_bound_dimension(man, a, dim));
}

#endif
