/* Taylor1+: constrained affine sets (zonotopes) as an APRON domain. docs/c-api.md is the manual.
 *
 * Allocate a manager here, then use it through ap_abstract0_* or ap_abstract1_*. The functions on
 * t1p_t are the entries of its table: they take the `value` field of an ap_abstract0_t. With
 * `destructive` set, an entry consumes `a`, also when it fails. A test's false means "not known".
 * The caller frees every interval and array returned, with APRON's functions.
 *
 * Threads
 *   - A manager serves one thread at a time. Give each thread its own.
 *   - Any number of threads may read one value at once, each through its own manager. Destructive
 *     calls, minimize, canonicalize, approximate and free need the value to themselves. Copies are
 *     independent.
 *   - APRON counts a manager's references without a lock. So freeing an ap_abstract0_t, or passing
 *     it to a destructive call, is a use of the manager that made it.
 *   - Managers in different threads may share a noise manager: the library locks it. Your own calls
 *     on it, ap_manager_free included, must not overlap calls on those managers or their values.
 *   - PPL is not thread-safe even across managers: give every thread the same PPL manager.
 *
 * Results do not depend on the floating-point mode, and every call leaves that mode as it was.
 */

#ifndef TAYLOR1PLUS_H
#define TAYLOR1PLUS_H

/* Generated from src/apron by build.rs. Do not edit. */

#include <stddef.h>
#include <stdio.h>

/* Keeps APRON 0.9.10 from defining a `bool` of its own, which would clash with the language's. */
#if !defined(__cplusplus) && !defined(HAS_BOOL)
#include <stdbool.h>
#define HAS_BOOL
#endif

#include "ap_global0.h"

/** A constrained affine set. */
typedef struct t1p_t t1p_t;

/** The value that an execution gives to an input, whose number is its place in the order of creation. */
typedef struct {
  size_t number;
  double value;
} t1p_input_t;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Assigns linear expressions in parallel, then meets with `dest` unless it is NULL.
 */
t1p_t *t1p_assign_linexpr_array(ap_manager_t *man,
                                bool destructive,
                                t1p_t *a,
                                ap_dim_t *dims,
                                ap_linexpr0_t **exprs,
                                size_t size,
                                t1p_t *dest);

/**
 * Assigns tree expressions in parallel, then meets with `dest` unless it is NULL.
 */
t1p_t *t1p_assign_texpr_array(ap_manager_t *man,
                              bool destructive,
                              t1p_t *a,
                              ap_dim_t *dims,
                              ap_texpr0_t **exprs,
                              size_t size,
                              t1p_t *dest);

/**
 * The points, within `dest` unless it is NULL, that assigning linear expressions takes into `a`.
 */
t1p_t *t1p_substitute_linexpr_array(ap_manager_t *man,
                                    bool destructive,
                                    t1p_t *a,
                                    ap_dim_t *dims,
                                    ap_linexpr0_t **exprs,
                                    size_t size,
                                    t1p_t *dest);

/**
 * The points, within `dest` unless it is NULL, that assigning tree expressions takes into `a`.
 */
t1p_t *t1p_substitute_texpr_array(ap_manager_t *man,
                                  bool destructive,
                                  t1p_t *a,
                                  ap_dim_t *dims,
                                  ap_texpr0_t **exprs,
                                  size_t size,
                                  t1p_t *dest);

/**
 * Lets the dimensions take any value, or with `project` sets them to 0.
 */
t1p_t *t1p_forget_array(ap_manager_t *man,
                        bool destructive,
                        t1p_t *a,
                        ap_dim_t *dims,
                        size_t size,
                        bool project);

/**
 * Inserts dimensions that take any value, or with `project` are 0.
 */
t1p_t *t1p_add_dimensions(ap_manager_t *man,
                          bool destructive,
                          t1p_t *a,
                          ap_dimchange_t *change,
                          bool project);

/**
 * Projects dimensions away.
 */
t1p_t *t1p_remove_dimensions(ap_manager_t *man, bool destructive, t1p_t *a, ap_dimchange_t *change);

/**
 * Moves dimension i to `permutation->dim[i]`.
 */
t1p_t *t1p_permute_dimensions(ap_manager_t *man, bool destructive, t1p_t *a, ap_dimperm_t *permutation);

/**
 * Adds `copies` dimensions, each related to the others as `dim` is.
 */
t1p_t *t1p_expand(ap_manager_t *man, bool destructive, t1p_t *a, ap_dim_t dim, size_t copies);

/**
 * Joins the dimensions into the first of them, and removes the others.
 */
t1p_t *t1p_fold(ap_manager_t *man, bool destructive, t1p_t *a, ap_dim_t *dims, size_t size);

/**
 * Prints the forms and ranges. `names` has a name for each dimension, or is NULL for x0, x1 and so on.
 */
void t1p_fprint(FILE *stream, ap_manager_t *man, t1p_t *a, char **names);

/**
 * Prints what changed from `a` to `b`.
 */
void t1p_fprintdiff(FILE *stream, ap_manager_t *man, t1p_t *a, t1p_t *b, char **names);

/**
 * Prints the representation, for debugging.
 */
void t1p_fdump(FILE *stream, ap_manager_t *man, t1p_t *a);

/**
 * The stored form of a value, in a block that the caller frees.
 */
ap_membuf_t t1p_serialize_raw(ap_manager_t *man, t1p_t *a);

/**
 * Loads a stored value, and puts its length in `size` unless that is NULL. APRON does not say how many
 * bytes there are, so this trusts the length in their header: t1p_deserialize does not.
 */
t1p_t *t1p_deserialize_raw(ap_manager_t *man, void *bytes, size_t *size);

/**
 * As ap_abstract0_deserialize_raw, but reads at most `length` bytes, so that truncated data is safe.
 * NULL if `man` is not a manager of this library.
 */
ap_abstract0_t *t1p_deserialize(ap_manager_t *man, const void *bytes, size_t length, size_t *size);

/**
 * Holds the points in both.
 */
t1p_t *t1p_meet(ap_manager_t *man, bool destructive, t1p_t *a, t1p_t *b);

/**
 * Holds the points in either.
 */
t1p_t *t1p_join(ap_manager_t *man, bool destructive, t1p_t *a, t1p_t *b);

/**
 * Holds both, and makes every sequence of widenings end. `b` need not hold `a`.
 */
t1p_t *t1p_widening(ap_manager_t *man, t1p_t *a, t1p_t *b);

/**
 * The meet of at least one value.
 */
t1p_t *t1p_meet_array(ap_manager_t *man, t1p_t **values, size_t size);

/**
 * The join of at least one value.
 */
t1p_t *t1p_join_array(ap_manager_t *man, t1p_t **values, size_t size);

/**
 * Holds the points of `a` that satisfy the linear constraints.
 */
t1p_t *t1p_meet_lincons_array(ap_manager_t *man,
                              bool destructive,
                              t1p_t *a,
                              ap_lincons0_array_t *constraints);

/**
 * Holds the points of `a` that satisfy the tree constraints.
 */
t1p_t *t1p_meet_tcons_array(ap_manager_t *man, bool destructive, t1p_t *a, ap_tcons0_array_t *constraints);

/**
 * Extends `a` along rays and lines.
 */
t1p_t *t1p_add_ray_array(ap_manager_t *man, bool destructive, t1p_t *a, ap_generator0_array_t *rays);

/**
 * The empty set.
 */
t1p_t *t1p_bottom(ap_manager_t *man, size_t intdim, size_t realdim);

/**
 * Every point.
 */
t1p_t *t1p_top(ap_manager_t *man, size_t intdim, size_t realdim);

/**
 * A box, with a new noise symbol for each dimension.
 */
t1p_t *t1p_of_box(ap_manager_t *man, size_t intdim, size_t realdim, ap_interval_t **intervals);

/**
 * An independent copy, in constant time.
 */
t1p_t *t1p_copy(ap_manager_t *man, t1p_t *a);

/**
 * The topological closure: `a` itself, since no value has a strict bound.
 */
t1p_t *t1p_closure(ap_manager_t *man, bool destructive, t1p_t *a);

/**
 * Frees a value, or does nothing to NULL. It leaves the manager alone, so a finalizer may call it at any time.
 */
void t1p_free(ap_manager_t *_man,
              t1p_t *a);

/**
 * The dimensions. It leaves the manager alone, since APRON passes the one that made `a`, in any thread.
 */
ap_dimension_t t1p_dimension(ap_manager_t *man, t1p_t *a);

/**
 * How many numbers the representation holds: the unit of max_object_size. It leaves the flags alone, since
 * APRON's OCaml binding calls it on each result before the client can read them.
 */
size_t t1p_size(ap_manager_t *man, t1p_t *a);

/**
 * A hash that is the same for values that t1p_is_eq finds equal.
 */
int t1p_hash(ap_manager_t *man, t1p_t *a);

/**
 * Shrinks the representation, and loses nothing beyond rounding.
 */
void t1p_minimize(ap_manager_t *man, t1p_t *a);

/**
 * As t1p_minimize. Equal sets may still have different forms, but t1p_hash does not depend on those.
 */
void t1p_canonicalize(ap_manager_t *man, t1p_t *a);

/**
 * Order reduction: to at most `symbols` symbols in each form if that is positive, else of negligible ones.
 */
void t1p_approximate(ap_manager_t *man, t1p_t *a, int symbols);

/**
 * Whether `a` is surely empty.
 */
bool t1p_is_bottom(ap_manager_t *man, t1p_t *a);

/**
 * Whether `a` holds every point.
 */
bool t1p_is_top(ap_manager_t *man, t1p_t *a);

/**
 * Whether every point of `a` is in `b`.
 */
bool t1p_is_leq(ap_manager_t *man, t1p_t *a, t1p_t *b);

/**
 * Whether `a` and `b` hold the same points.
 */
bool t1p_is_eq(ap_manager_t *man, t1p_t *a, t1p_t *b);

/**
 * Whether forgetting the dimension would change nothing.
 */
bool t1p_is_dimension_unconstrained(ap_manager_t *man, t1p_t *a, ap_dim_t dim);

/**
 * Whether the dimension stays within the interval.
 */
bool t1p_sat_interval(ap_manager_t *man, t1p_t *a, ap_dim_t dim, ap_interval_t *interval);

/**
 * Whether every point satisfies a linear constraint.
 */
bool t1p_sat_lincons(ap_manager_t *man, t1p_t *a, ap_lincons0_t *constraint);

/**
 * Whether every point satisfies a tree constraint.
 */
bool t1p_sat_tcons(ap_manager_t *man, t1p_t *a, ap_tcons0_t *constraint);

/**
 * The range of a dimension.
 */
ap_interval_t *t1p_bound_dimension(ap_manager_t *man, t1p_t *a, ap_dim_t dim);

/**
 * The range of a linear expression.
 */
ap_interval_t *t1p_bound_linexpr(ap_manager_t *man, t1p_t *a, ap_linexpr0_t *expr);

/**
 * The range of a tree expression.
 */
ap_interval_t *t1p_bound_texpr(ap_manager_t *man, t1p_t *a, ap_texpr0_t *expr);

/**
 * The range of every dimension.
 */
ap_interval_t **t1p_to_box(ap_manager_t *man, t1p_t *a);

/**
 * Linear constraints that every point satisfies, relations included.
 */
ap_lincons0_array_t t1p_to_lincons_array(ap_manager_t *man, t1p_t *a);

/**
 * The constraints of t1p_to_lincons_array, as trees.
 */
ap_tcons0_array_t t1p_to_tcons_array(ap_manager_t *man, t1p_t *a);

/**
 * Vertices, rays and lines whose hull holds every point.
 */
ap_generator0_array_t t1p_to_generator_array(ap_manager_t *man, t1p_t *a);

/**
 * The cause of this thread's latest failure, or NULL. Valid until the thread's next call to the library.
 */
const char *t1p_last_error(void);

/**
 * `dim := function(arguments)`, on reals. `function` is a name such as "sin" or "atan2": docs/functions.md lists
 * them. Executions outside its domain may end. Options, exceptions and `destructive` are those of
 * ap_abstract0_assign_texpr. NULL, with `a` untouched, only if `a` is no value of this library.
 */
ap_abstract0_t *t1p_abstract0_assign_function(ap_manager_t *man,
                                              bool destructive,
                                              ap_abstract0_t *a,
                                              ap_dim_t dim,
                                              const char *function,
                                              ap_texpr0_t **arguments,
                                              size_t size);

/**
 * The points that t1p_abstract0_assign_function takes into `a`, as ap_abstract0_substitute_texpr.
 */
ap_abstract0_t *t1p_abstract0_substitute_function(ap_manager_t *man,
                                                  bool destructive,
                                                  ap_abstract0_t *a,
                                                  ap_dim_t dim,
                                                  const char *function,
                                                  ap_texpr0_t **arguments,
                                                  size_t size);

/**
 * Turns on or off the recording that inner ranges need. It is off in a new manager. A value promises nothing
 * unless it was on for every call that built it. docs/inner-ranges.md is the manual.
 */
void t1p_manager_track_inner(ap_manager_t *man, bool on);

/**
 * How many inputs have been created under this manager, which is the number of the next one. Each interval
 * constant is an input, as is each dimension that a box, top, forget or add_dimensions fills.
 */
size_t t1p_inner_input_count(ap_manager_t *man);

/**
 * An interval of which the dimension really takes every value, or every integer if it is an integer one.
 * It is empty if nothing can be promised, and after an exception.
 */
ap_interval_t *t1p_inner_bound_dimension(ap_manager_t *man, ap_abstract0_t *a, ap_dim_t dim);

/**
 * The `*size` inputs, in order of creation, that reach the highest or the lowest value of the inner range.
 * Free them with free. NULL if that range is empty. Left out are the inputs of the branches not taken, and
 * those with no bounds whose value does not matter.
 */
t1p_input_t *t1p_inner_witness(ap_manager_t *man,
                               ap_abstract0_t *a,
                               ap_dim_t dim,
                               bool highest,
                               size_t *size);

/**
 * As t1p_inner_witness, for any execution that surely reaches `a`. NULL if none is found.
 */
t1p_input_t *t1p_inner_execution(ap_manager_t *man, ap_abstract0_t *a, size_t *size);

/**
 * A new manager, with one interval per noise symbol. Free it with ap_manager_free.
 */
ap_manager_t *t1p_manager_alloc(void);

/**
 * A new manager that keeps the constraints on its noise symbols in `noise`, of which it takes its own
 * reference. NULL if `noise` cannot serve: t1p_last_error says why.
 */
ap_manager_t *t1p_manager_alloc_with_noise(ap_manager_t *noise);

/**
 * A new manager whose values also track the round-off error of the typed operators in tree expressions.
 * docs/roundoff.md is the manual.
 */
ap_manager_t *t1p_manager_alloc_roundoff(void);

/**
 * Chooses the join: "auto", "linear", "optimal", "nabla" or "equal". Like every setter, it returns false
 * on bad input and changes nothing: t1p_last_error says why.
 */
bool t1p_manager_set_join(ap_manager_t *man, const char *name);

/**
 * Sets the most noise symbols that the noise manager sees in one block.
 */
bool t1p_manager_set_block_size(ap_manager_t *man, size_t symbols);

/**
 * Sets the most noise symbols in one affine form. Past it, the least significant are folded into one.
 */
bool t1p_manager_set_symbol_budget(ap_manager_t *man, size_t symbols);

/**
 * Sets how many threads a large parallel assignment may use. With 1, the default, none is started.
 */
bool t1p_manager_set_threads(ap_manager_t *man, size_t threads);

/**
 * Chooses the kind of scalar in bounds, constraints and generators: AP_SCALAR_DOUBLE, AP_SCALAR_MPQ or
 * AP_SCALAR_MPFR. The numbers are the same.
 */
bool t1p_manager_set_scalars(ap_manager_t *man, ap_scalar_discr_t kind);

/**
 * Says how the client numbers APRON's operators: pass AP_TEXPR_NEG. A client that links APRON 0.9.10
 * statically must call this; a shared libapron is asked directly.
 */
bool t1p_manager_set_operator_numbering(ap_manager_t *man, int neg);

/**
 * Sets by how many ulps a power or another library function may miss its exact result: 1 in a new manager, and
 * 0.5 for correct rounding.
 */
bool t1p_manager_set_library_ulps(ap_manager_t *man,
                                  double ulps);

/**
 * The computed value of the dimension minus its real value, whichever branches the two runs took.
 */
ap_interval_t *t1p_roundoff_error(ap_manager_t *man, ap_abstract0_t *a, ap_dim_t dim);

/**
 * As t1p_roundoff_error, over the inputs for which both runs took the same branches.
 */
ap_interval_t *t1p_roundoff_path_error(ap_manager_t *man, ap_abstract0_t *a, ap_dim_t dim);

/**
 * Whether both runs surely took the same branches on their way to `a`.
 */
bool t1p_roundoff_is_stable(ap_manager_t *man, ap_abstract0_t *a);

/**
 * Whether some result on the way to `a` may have been too large for its type.
 */
bool t1p_roundoff_may_overflow(ap_manager_t *man, ap_abstract0_t *a);

/**
 * Says that the dimension holds a number of a floating-point type, so that operations on it may be found exact.
 * It changes `a` in place.
 */
void t1p_roundoff_declare(ap_manager_t *man,
                          ap_abstract0_t *a,
                          ap_dim_t dim,
                          ap_texpr_rtype_t kind);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TAYLOR1PLUS_H */

/* Level 1 needs APRON's environments. The library does not link to APRON, so it is compiled into the client. */
#ifndef TAYLOR1PLUS_LEVEL1_H
#define TAYLOR1PLUS_LEVEL1_H

#include "ap_global1.h"

/* The common part of the two functions below. */
static inline ap_abstract1_t t1p_abstract1_call_function(bool assigns, ap_manager_t *man, bool destructive,
                                                         ap_abstract1_t *a, ap_var_t var, const char *function,
                                                         ap_texpr1_t **arguments, size_t size) {
  /* No function takes more, and level 0 refuses a wrong count before it reads any. */
  ap_texpr0_t *trees[3] = {NULL, NULL, NULL};
  ap_dim_t dim = ap_environment_dim_of_var(a->env, var);
  const char *fault = dim == AP_DIM_MAX ? "the assigned variable is not in the value's environment" : NULL;
  ap_abstract1_t result = {NULL, a->env};
  size_t i;
  for (i = 0; arguments && i < size && i < 3; i++) {
    /* APRON writes out of bounds when it is asked to extend to an environment that is no larger. */
    bool fits = arguments[i] && ap_environment_is_leq(arguments[i]->env, a->env);
    ap_texpr1_t *moved = fits ? ap_texpr1_extend_environment(arguments[i], a->env) : NULL;
    if (moved) trees[i] = ap_texpr0_copy(moved->texpr0), ap_texpr1_free(moved);
    else if (arguments[i]) fault = "an argument's environment is not within the value's";
  }
  if (fault)
    ap_manager_raise_exception(man, AP_EXC_INVALID_ARGUMENT,
                               assigns ? AP_FUNID_ASSIGN_TEXPR_ARRAY : AP_FUNID_SUBSTITUTE_TEXPR_ARRAY, fault);
  else if (assigns)
    result.abstract0 = t1p_abstract0_assign_function(man, destructive, a->abstract0, dim, function, trees, size);
  else
    result.abstract0 = t1p_abstract0_substitute_function(man, destructive, a->abstract0, dim, function, trees, size);
  for (i = 0; i < 3; i++)
    if (trees[i]) ap_texpr0_free(trees[i]);
  if (!result.abstract0) {
    result = ap_abstract1_top(man, a->env);
    if (destructive) ap_abstract1_clear(a->abstract0->man, a);
  } else if (!destructive) {
    result.env = ap_environment_copy(a->env);
  }
  return result;
}

/** `var := function(arguments)`: t1p_abstract0_assign_function at level 1. An exception gives top. */
static inline ap_abstract1_t t1p_abstract1_assign_function(ap_manager_t *man, bool destructive, ap_abstract1_t *a,
                                                           ap_var_t var, const char *function,
                                                           ap_texpr1_t **arguments, size_t size) {
  return t1p_abstract1_call_function(true, man, destructive, a, var, function, arguments, size);
}

/** t1p_abstract0_substitute_function at level 1. An exception gives top. */
static inline ap_abstract1_t t1p_abstract1_substitute_function(ap_manager_t *man, bool destructive, ap_abstract1_t *a,
                                                               ap_var_t var, const char *function,
                                                               ap_texpr1_t **arguments, size_t size) {
  return t1p_abstract1_call_function(false, man, destructive, a, var, function, arguments, size);
}

#endif /* TAYLOR1PLUS_LEVEL1_H */
