/* Random expressions over DIMS dimensions, of which the first is an integer. */
#ifndef GENERATE_H
#define GENERATE_H

#include "fixture.h"
#include "rational.h"

enum { INTEGERS = 1, DIMS = 4 };

static inline ap_dim_t random_real_dim(void) { return random_between(INTEGERS, DIMS - 1); }

static inline void set_random_coefficient(ap_coeff_t *c, bool may_be_interval) {
  int whole = random_between(-4, 4), bottom = random_between(1, 9);
  if (may_be_interval && one_in(5)) ap_coeff_set_interval_frac(c, whole, bottom, whole + 1, bottom);
  else if (one_in(2)) ap_coeff_set_scalar_int(c, whole);
  else if (one_in(2)) ap_coeff_set_scalar_frac(c, whole, bottom);
  else ap_coeff_set_scalar_double(c, whole * 0.1 * bottom);
}

/* Kept until the end of the case. */
static inline ap_linexpr0_t *random_linear(bool with_intervals) {
  ap_linexpr0_t *e = one_in(2) ? ap_linexpr0_alloc(AP_LINEXPR_DENSE, DIMS) : ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 0);
  for (ap_dim_t dim = 0; dim < DIMS; dim++)
    if (!one_in(3)) set_random_coefficient(ap_linexpr0_coeffref(e, dim), with_intervals);
  set_random_coefficient(&e->cst, with_intervals);
  return keep_linear(e);
}

static inline Tree random_tree(int depth) {
  if (depth == 0 || one_in(6)) {
    if (!one_in(3)) return var(random_below(DIMS));
    Tree constant = num(0);
    set_random_coefficient(&constant->val.cst, true);
    return constant;
  }
  ap_texpr_op_t op = one_in(3) ? random_below(AP_TEXPR_SQRT + 1) : random_below(AP_TEXPR_MUL + 1);
  ap_texpr_rtype_t type = one_in(5) ? random_below(AP_RTYPE_SIZE) : AP_RTYPE_REAL;
  ap_texpr_rdir_t direction = random_below(AP_RDIR_SIZE);
  Tree left = random_tree(depth - 1);
  if (op >= AP_TEXPR_NEG) return ap_texpr0_unop(op, left, type, direction);
  Tree right = (int)op == POWER ? num(random_between(-2, 4)) : one_in(5) ? ap_texpr0_copy(left) : random_tree(depth - 1);
  return ap_texpr0_binop(op, left, right, type, direction);
}

static inline ap_constyp_t random_comparison(void) {
  static const ap_constyp_t KINDS[] = {AP_CONS_EQ, AP_CONS_SUPEQ, AP_CONS_SUP, AP_CONS_EQMOD, AP_CONS_DISEQ};
  return one_in(2) ? AP_CONS_SUPEQ : KINDS[random_below(LENGTH(KINDS))];
}

#endif
