/* The exact meaning of APRON's expressions and constraints, on rational points. Where the meaning
   leaves a choice (an interval constant, any direction), one is made at random. */
#ifndef RATIONAL_H
#define RATIONAL_H

#include <stdint.h>

#include "client.h"

/* APRON 0.9.10 has no powers; later versions number them just after the remainder. */
enum { HAS_POWER = AP_TEXPR_NEG - AP_TEXPR_MOD == 2, POWER = HAS_POWER ? AP_TEXPR_MOD + 1 : -1 };

static uint64_t random_state;

/* SplitMix64. */
static inline int random_below(int limit) {
  uint64_t z = random_state += 0x9E3779B97F4A7C15u;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
  z = (z ^ z >> 27) * 0x94D049BB133111EBu;
  return (z ^ z >> 31) % limit;
}
static inline int random_between(int low, int high) { return low + random_below(high - low + 1); }
static inline bool one_in(int count) { return random_below(count) == 0; }

static inline void set_ratio(mpq_t out, long top, unsigned long bottom) { mpq_set_si(out, top, bottom), mpq_canonicalize(out); }

static inline void choose_in_interval(mpq_t out, ap_interval_t *range) {
  ap_scalar_t *end = one_in(2) ? range->inf : range->sup;
  if (!ap_scalar_infty(end)) ap_mpq_set_scalar(out, end, MPFR_RNDN);
  else set_ratio(out, ap_scalar_infty(end) * 1000003L, 1); /* past every finite end in the tests */
}

static inline void choose_in_coefficient(mpq_t out, ap_coeff_t *c) {
  if (c->discr == AP_COEFF_SCALAR) ap_mpq_set_scalar(out, c->val.scalar, MPFR_RNDN);
  else choose_in_interval(out, c->val.interval);
}

static inline void round_to_integer(mpq_t q, ap_texpr_rdir_t direction, bool ties_to_even) {
  if (!mpz_cmp_ui(mpq_denref(q), 1)) return;
  mpz_t rest;
  mpz_init(rest);
  bool is_negative = mpq_sgn(q) < 0;
  mpz_fdiv_qr(mpq_numref(q), rest, mpq_numref(q), mpq_denref(q));
  mpz_mul_2exp(rest, rest, 1);
  int past_half = mpz_cmp(rest, mpq_denref(q));
  bool up = direction == AP_RDIR_UP || (direction == AP_RDIR_ZERO && is_negative);
  if (direction == AP_RDIR_NEAREST) up = past_half ? past_half > 0 : ties_to_even ? mpz_odd_p(mpq_numref(q)) : one_in(2);
  mpz_add_ui(mpq_numref(q), mpq_numref(q), up);
  mpz_set_ui(mpq_denref(q), 1);
  mpz_clear(rest);
}

static inline void scale(mpq_t q, long exponent) { exponent < 0 ? mpq_div_2exp(q, q, -exponent) : mpq_mul_2exp(q, q, exponent); }

/* The floor of log2 |q|, for q other than 0. */
static inline long binade(mpq_t q) {
  mpfr_t f;
  mpfr_init2(f, 8), mpfr_set_q(f, q, MPFR_RNDZ);
  long exponent = mpfr_get_exp(f) - 1;
  mpfr_clear(f);
  return exponent;
}

/* False on overflow. */
static inline bool round_to_type(mpq_t q, ap_texpr_rtype_t type, ap_texpr_rdir_t direction) {
  static const struct {
    long digits, highest;
  } FORMATS[] = {[AP_RTYPE_SINGLE] = {24, 127}, [AP_RTYPE_DOUBLE] = {53, 1023}, [AP_RTYPE_EXTENDED] = {64, 16383}, [AP_RTYPE_QUAD] = {113, 16383}};
  if (type == AP_RTYPE_REAL || !mpq_sgn(q)) return true;
  if (type == AP_RTYPE_INT) return round_to_integer(q, direction, false), true;
  long lowest = 1 - FORMATS[type].highest, last_place = (binade(q) > lowest ? binade(q) : lowest) - FORMATS[type].digits + 1;
  scale(q, -last_place), round_to_integer(q, direction, true), scale(q, last_place);
  return !mpq_sgn(q) || binade(q) <= FORMATS[type].highest;
}

/* An irrational root is replaced by a neighbour so close that no rounding tells them apart. Its
   result then is exact if the node rounds, and otherwise good for one comparison with a double. */
static bool allow_irrational_roots;

static inline bool square_root(mpq_t q, bool rounds) {
  if (mpq_sgn(q) < 0) return false;
  if (mpz_perfect_square_p(mpq_numref(q)) && mpz_perfect_square_p(mpq_denref(q)))
    return mpz_sqrt(mpq_numref(q), mpq_numref(q)), mpz_sqrt(mpq_denref(q), mpq_denref(q)), true;
  if (!rounds && !allow_irrational_roots) return false;
  mpfr_t f;
  mpfr_init2(f, 2 * (mpz_sizeinbase(mpq_numref(q), 2) + mpz_sizeinbase(mpq_denref(q), 2)) + 1024);
  mpfr_set_q(f, q, MPFR_RNDN), mpfr_sqrt(f, f, MPFR_RNDN), mpfr_get_q(q, f), mpfr_clear(f);
  return true;
}

static inline bool integer_power(mpq_t base, mpq_t exponent) {
  if (mpz_cmp_ui(mpq_denref(exponent), 1) || mpz_cmpabs_ui(mpq_numref(exponent), 8) > 0) return false;
  long n = mpz_get_si(mpq_numref(exponent));
  if (n <= 0 && !mpq_sgn(base)) return false;
  if (n < 0) mpq_inv(base, base);
  mpz_pow_ui(mpq_numref(base), mpq_numref(base), labs(n)), mpz_pow_ui(mpq_denref(base), mpq_denref(base), labs(n));
  return true;
}

/* a = a op b. False where that is undefined. */
static inline bool apply_node(ap_texpr0_node_t *node, mpq_t a, mpq_t b) {
  if ((node->op == AP_TEXPR_DIV || node->op == AP_TEXPR_MOD) && !mpq_sgn(b)) return false;
  switch ((int)node->op) {
    case AP_TEXPR_ADD: mpq_add(a, a, b); break;
    case AP_TEXPR_SUB: mpq_sub(a, a, b); break;
    case AP_TEXPR_MUL: mpq_mul(a, a, b); break;
    case AP_TEXPR_DIV: mpq_div(a, a, b); break;
    case AP_TEXPR_NEG: return mpq_neg(a, a), true;
    case AP_TEXPR_MOD: /* b times the fractional part of a / b */
      mpq_div(a, a, b), mpz_tdiv_r(mpq_numref(a), mpq_numref(a), mpq_denref(a)), mpq_canonicalize(a);
      return mpq_mul(a, a, b), true;
    case AP_TEXPR_SQRT:
      if (!square_root(a, node->type != AP_RTYPE_REAL)) return false;
      break;
    case POWER:
      if (!integer_power(a, b)) return false;
      break;
  }
  return round_to_type(a, node->type, node->dir == AP_RDIR_RND ? (ap_texpr_rdir_t)random_below(4) : node->dir);
}

static inline bool evaluate_tree(mpq_t out, Tree tree, mpq_t *point) {
  if (tree->discr == AP_TEXPR_CST) return choose_in_coefficient(out, &tree->val.cst), true;
  if (tree->discr == AP_TEXPR_DIM) return mpq_set(out, point[tree->val.dim]), true;
  ap_texpr0_node_t *node = tree->val.node;
  mpq_t right;
  mpq_init(right);
  bool defined = evaluate_tree(out, node->exprA, point) && (!node->exprB || evaluate_tree(right, node->exprB, point)) &&
                 apply_node(node, out, right);
  mpq_clear(right);
  return defined;
}

static inline void evaluate_linear(mpq_t out, ap_linexpr0_t *linear, mpq_t *point) {
  size_t i;
  ap_dim_t dim;
  ap_coeff_t *coefficient;
  mpq_t term;
  mpq_init(term);
  choose_in_coefficient(out, &linear->cst);
  ap_linexpr0_ForeachLinterm(linear, i, dim, coefficient) {
    choose_in_coefficient(term, coefficient), mpq_mul(term, term, point[dim]), mpq_add(out, out, term);
  }
  mpq_clear(term);
}

/* `modulus` is read for congruences only, and is a positive integer. */
static inline bool satisfies(mpq_t q, ap_constyp_t type, ap_scalar_t *modulus) {
  switch (type) {
    case AP_CONS_EQ: return mpq_sgn(q) == 0;
    case AP_CONS_SUPEQ: return mpq_sgn(q) >= 0;
    case AP_CONS_SUP: return mpq_sgn(q) > 0;
    case AP_CONS_DISEQ: return mpq_sgn(q) != 0;
    default: return !mpz_cmp_ui(mpq_denref(q), 1) && mpz_divisible_ui_p(mpq_numref(q), scalar_as_double(modulus, MPFR_RNDN));
  }
}

/* False for a range with a NaN. */
static inline bool range_holds(Range range, mpq_t q) {
  mpfr_t low, high;
  mpfr_init_set_d(low, range.low, MPFR_RNDD), mpfr_init_set_d(high, range.high, MPFR_RNDU);
  bool holds = range.low <= range.high && mpfr_cmp_q(low, q) <= 0 && mpfr_cmp_q(high, q) >= 0;
  mpfr_clears(low, high, NULL);
  return holds;
}

#endif
