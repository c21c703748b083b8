/* Bad calls straight to the entries, past APRON's own checks. Each raises an exception that names the
   cause, gives a sound result, and leaves its operands as they were. */
#include <signal.h>
#include <stdint.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fixture.h"

static bool destructive;
static Value sample;

static bool refused(const char *cause) {
  bool is_recorded = t1p_last_error() && strstr(t1p_last_error(), cause);
  return raised(AP_EXC_INVALID_ARGUMENT, cause) && is_recorded;
}

static bool gives_top(t1p_t *result, const char *cause) { return refused(cause) & is_top(keep_raw(result)); }
static bool gives_false(bool result, const char *cause) { return refused(cause) && !result; }
static bool gives_any(ap_interval_t *result, const char *cause) { return refused(cause) & is_range(take_range(result), -INFINITY, INFINITY); }

/* The first operand of a call that may be destructive. */
static t1p_t *operand(void) { return destructive ? t1p_copy(man, sample->value) : sample->value; }

static ap_dim_t FIRST[] = {0}, BOTH[] = {0, 1}, TWICE[] = {1, 1}, BEYOND[] = {0, 2}, BACKWARD[] = {1, 0};

static void null_values(void) {
  const char *cause = "a value is a null pointer";
  t1p_t *a = sample->value;
  ap_linexpr0_t *e = linear(1, 1, 0);
  Tree tree = keep_tree(var(0));
  ap_lincons0_t lincons = {e, AP_CONS_EQ, NULL};
  ap_tcons0_t tcons = {tree, AP_CONS_EQ, NULL};
  ap_dimchange_t change = {FIRST, 0, 1};
  EXPECT(gives_top(t1p_copy(man, NULL), cause));
  EXPECT(gives_top(t1p_closure(man, destructive, NULL), cause));
  EXPECT(gives_top(t1p_meet(man, destructive, NULL, a), cause) && gives_top(t1p_meet(man, destructive, operand(), NULL), cause));
  EXPECT(gives_top(t1p_join(man, destructive, NULL, a), cause) && gives_top(t1p_join(man, destructive, operand(), NULL), cause));
  EXPECT(gives_top(t1p_widening(man, NULL, a), cause) && gives_top(t1p_widening(man, a, NULL), cause));
  EXPECT(gives_top(t1p_meet_array(man, (t1p_t *[]){a, NULL}, 2), cause) && gives_top(t1p_join_array(man, (t1p_t *[]){NULL, a}, 2), cause));
  EXPECT(gives_top(t1p_meet_lincons_array(man, destructive, NULL, &(ap_lincons0_array_t){&lincons, 1}), cause));
  EXPECT(gives_top(t1p_meet_tcons_array(man, destructive, NULL, &(ap_tcons0_array_t){&tcons, 1}), cause));
  EXPECT(gives_top(t1p_add_ray_array(man, destructive, NULL, &(ap_generator0_array_t){NULL, 0}), cause));
  EXPECT(gives_top(t1p_assign_linexpr_array(man, destructive, NULL, FIRST, &e, 1, a), cause));
  EXPECT(gives_top(t1p_assign_texpr_array(man, destructive, NULL, FIRST, &tree, 1, NULL), cause));
  EXPECT(gives_top(t1p_substitute_linexpr_array(man, destructive, NULL, FIRST, &e, 1, NULL), cause));
  EXPECT(gives_top(t1p_substitute_texpr_array(man, destructive, NULL, FIRST, &tree, 1, a), cause));
  EXPECT(gives_top(t1p_forget_array(man, destructive, NULL, FIRST, 1, false), cause));
  EXPECT(gives_top(t1p_add_dimensions(man, destructive, NULL, &change, false), cause));
  EXPECT(gives_top(t1p_remove_dimensions(man, destructive, NULL, &change), cause));
  EXPECT(gives_top(t1p_permute_dimensions(man, destructive, NULL, &(ap_dimperm_t){BOTH, 2}), cause));
  EXPECT(gives_top(t1p_expand(man, destructive, NULL, 0, 1), cause) && gives_top(t1p_fold(man, destructive, NULL, BOTH, 2), cause));

  EXPECT(gives_false(t1p_is_bottom(man, NULL), cause) && gives_false(t1p_is_top(man, NULL), cause));
  EXPECT(gives_false(t1p_is_leq(man, NULL, a), cause) && gives_false(t1p_is_leq(man, a, NULL), cause));
  EXPECT(gives_false(t1p_is_eq(man, NULL, a), cause) && gives_false(t1p_is_eq(man, a, NULL), cause));
  EXPECT(gives_false(t1p_sat_lincons(man, NULL, &lincons), cause) && gives_false(t1p_sat_tcons(man, NULL, &tcons), cause));
  EXPECT(gives_false(t1p_sat_interval(man, NULL, 0, NULL), cause) && gives_false(t1p_is_dimension_unconstrained(man, NULL, 0), cause));
  EXPECT(gives_false(t1p_size(man, NULL), cause) && gives_false(t1p_hash(man, NULL), cause));
  EXPECT(gives_false(t1p_dimension(man, NULL).realdim, cause) && gives_false(t1p_serialize_raw(man, NULL).ptr, cause));
  EXPECT(gives_false(t1p_to_lincons_array(man, NULL).size, cause) && gives_false(t1p_to_tcons_array(man, NULL).size, cause));
  EXPECT(gives_any(t1p_bound_dimension(man, NULL, 0), cause) && gives_any(t1p_bound_linexpr(man, NULL, e), cause));
  EXPECT(gives_any(t1p_bound_texpr(man, NULL, tree), cause));
  free(t1p_to_box(man, NULL)), EXPECT(refused(cause));
  ap_generator0_array_t generators = t1p_to_generator_array(man, NULL);
  EXPECT(refused(cause) && generators.size == 1), ap_generator0_array_clear(&generators);
  t1p_minimize(man, NULL), EXPECT(refused(cause));
  t1p_canonicalize(man, NULL), EXPECT(refused(cause));
  t1p_approximate(man, NULL, 1), EXPECT(refused(cause));
  t1p_fprint(stderr, man, NULL, NULL), EXPECT(refused(cause));
  t1p_fprintdiff(stderr, man, a, NULL, NULL), EXPECT(refused(cause));
  t1p_fdump(stderr, man, NULL), EXPECT(refused(cause));
  t1p_free(man, NULL);
}

static void null_arguments(void) {
  t1p_t *a = sample->value;
  ap_linexpr0_t *e = linear(1, 1, 0);
  EXPECT(gives_top(t1p_of_box(man, 0, 2, NULL), "array of intervals is a null"));
  EXPECT(gives_top(t1p_of_box(man, 0, 1, (ap_interval_t *[]){NULL}), "an interval is a null"));
  EXPECT(gives_top(t1p_of_box(man, 0, 1, (ap_interval_t *[]){&(ap_interval_t){NULL, NULL}}), "a scalar is a null"));
  EXPECT(gives_top(t1p_join_array(man, NULL, 2), "array of values is a null"));
  EXPECT(gives_top(t1p_meet_lincons_array(man, destructive, operand(), NULL), "array of constraints is a null"));
  EXPECT(gives_top(t1p_meet_tcons_array(man, destructive, operand(), &(ap_tcons0_array_t){NULL, 1}), "array of constraints is a null"));
  EXPECT(gives_top(t1p_add_ray_array(man, destructive, operand(), NULL), "array of rays is a null"));
  EXPECT(gives_top(t1p_assign_linexpr_array(man, destructive, operand(), NULL, &e, 1, NULL), "array of dimensions is a null"));
  EXPECT(gives_top(t1p_assign_texpr_array(man, destructive, operand(), FIRST, NULL, 1, NULL), "array of expressions is a null"));
  EXPECT(gives_top(t1p_substitute_texpr_array(man, destructive, operand(), FIRST, (Tree[]){NULL}, 1, NULL), "an expression is a null"));
  EXPECT(gives_top(t1p_forget_array(man, destructive, operand(), NULL, 1, true), "array of dimensions is a null"));
  EXPECT(gives_top(t1p_add_dimensions(man, destructive, operand(), NULL, true), "change of dimensions is a null"));
  EXPECT(gives_top(t1p_remove_dimensions(man, destructive, operand(), NULL), "change of dimensions is a null"));
  EXPECT(gives_top(t1p_permute_dimensions(man, destructive, operand(), NULL), "permutation is a null"));
  EXPECT(gives_top(t1p_fold(man, destructive, operand(), NULL, 2), "array of dimensions is a null"));
  EXPECT(gives_top(t1p_deserialize_raw(man, NULL, NULL), "stored value is a null"));
  EXPECT(gives_false(t1p_sat_lincons(man, a, NULL), "constraint is a null") && gives_false(t1p_sat_tcons(man, a, NULL), "constraint is a null"));
  EXPECT(gives_false(t1p_sat_lincons(man, a, &(ap_lincons0_t){e, AP_CONS_EQMOD, NULL}), "modulus of a congruence is a null"));
  EXPECT(gives_false(t1p_sat_interval(man, a, 0, NULL), "an interval is a null"));
  EXPECT(gives_any(t1p_bound_linexpr(man, a, NULL), "an expression is a null"));
  t1p_fprint(NULL, man, a, NULL), EXPECT(refused("stream is a null"));
}

static void mismatched_values(void) {
  const char *cause = "different dimensions";
  Value others[] = {BOX(0, {0, 1}), BOX(1, {0, 1}, {0, 1}), keep(ap_abstract0_bottom(man, 0, 3))};
  ap_linexpr0_t *e = linear(1, 1, 0);
  for (size_t i = 0; i < LENGTH(others); i++) {
    t1p_t *a = sample->value, *b = others[i]->value;
    EXPECT(gives_top(t1p_meet(man, destructive, operand(), b), cause) && gives_top(t1p_join(man, destructive, operand(), b), cause));
    EXPECT(gives_top(t1p_widening(man, a, b), cause) && gives_top(t1p_widening(man, b, a), cause));
    EXPECT(gives_top(t1p_join_array(man, (t1p_t *[]){a, a, b}, 3), cause) && gives_top(t1p_meet_array(man, (t1p_t *[]){b, a}, 2), cause));
    EXPECT(gives_false(t1p_is_leq(man, b, a), cause) && gives_false(t1p_is_eq(man, a, b), cause));
    EXPECT(gives_top(t1p_assign_linexpr_array(man, destructive, operand(), FIRST, &e, 1, b), cause));
    EXPECT(gives_top(t1p_substitute_linexpr_array(man, destructive, operand(), FIRST, &e, 1, b), cause));
    t1p_fprintdiff(stderr, man, a, b, NULL), EXPECT(refused(cause));
  }
  EXPECT(gives_top(t1p_join_array(man, NULL, 0), "is empty") && gives_top(t1p_meet_array(man, NULL, 0), "is empty"));
}

static void bad_dimensions(void) {
  const char *beyond = "dimension 2 is out of range", *twice = "dimension 1 is given twice";
  t1p_t *a = sample->value;
  ap_linexpr0_t *linears[] = {linear(1, 1, 0), linear(1, 0, 0)};
  Tree trees[] = {keep_tree(var(0)), keep_tree(var(1))};
  for (int i = 0; i < 2; i++) {
    ap_dim_t *dims = i ? TWICE : BEYOND;
    const char *cause = i ? twice : beyond;
    EXPECT(gives_top(t1p_assign_linexpr_array(man, destructive, operand(), dims, linears, 2, NULL), cause));
    EXPECT(gives_top(t1p_assign_texpr_array(man, destructive, operand(), dims, trees, 2, NULL), cause));
    EXPECT(gives_top(t1p_substitute_linexpr_array(man, destructive, operand(), dims, linears, 2, NULL), cause));
    EXPECT(gives_top(t1p_substitute_texpr_array(man, destructive, operand(), dims, trees, 2, NULL), cause));
    EXPECT(gives_top(t1p_permute_dimensions(man, destructive, operand(), &(ap_dimperm_t){dims, 2}), cause));
    EXPECT(gives_top(t1p_remove_dimensions(man, destructive, operand(), &(ap_dimchange_t){dims, 0, 2}), cause));
    EXPECT(gives_top(t1p_fold(man, destructive, operand(), dims, 2), cause));
  }
  EXPECT(gives_top(t1p_assign_texpr_array(man, destructive, operand(), BEYOND + 1, trees, 1, NULL), beyond));
  EXPECT(gives_top(t1p_forget_array(man, destructive, operand(), BEYOND, 2, false), beyond));
  EXPECT(gives_top(t1p_expand(man, destructive, operand(), 2, 1), beyond));
  EXPECT(gives_any(t1p_bound_dimension(man, a, 2), beyond) && gives_false(t1p_is_dimension_unconstrained(man, a, 2), beyond));
  EXPECT(gives_top(t1p_permute_dimensions(man, destructive, operand(), &(ap_dimperm_t){FIRST, 1}), "1 entries for 2 dimensions"));
  EXPECT(gives_top(t1p_add_dimensions(man, destructive, operand(), &(ap_dimchange_t){BACKWARD, 0, 2}, false), "not sorted"));
  EXPECT(gives_top(t1p_add_dimensions(man, destructive, operand(), &(ap_dimchange_t){(ap_dim_t[]){3}, 0, 1}, false), "out of range"));
  EXPECT(gives_top(t1p_add_dimensions(man, destructive, operand(), &(ap_dimchange_t){TWICE, 1, 0}, false), "a real before an integer"));
  EXPECT(gives_top(t1p_remove_dimensions(man, destructive, operand(), &(ap_dimchange_t){FIRST, 1, 0}), "cannot remove"));
  EXPECT(gives_top(t1p_remove_dimensions(man, false, BOX(1, {0, 1}, {0, 1})->value, &(ap_dimchange_t){FIRST, 0, 1}), "do not match"));
  EXPECT(gives_top(t1p_fold(man, destructive, operand(), BACKWARD, 2), "not sorted"));
  EXPECT(gives_top(t1p_fold(man, destructive, operand(), BOTH, 0), "no dimensions"));
  EXPECT(gives_top(t1p_fold(man, false, BOX(1, {0, 1}, {0, 1})->value, BOTH, 2), "mix integers and reals"));
}

/* Every entry that takes a tree. */
static bool refuses_tree(Tree tree, const char *cause) {
  ap_tcons0_t constraint = {tree, AP_CONS_SUPEQ, NULL};
  return gives_any(t1p_bound_texpr(man, sample->value, tree), cause) &&
         gives_false(t1p_sat_tcons(man, sample->value, &constraint), cause) &&
         gives_top(t1p_meet_tcons_array(man, destructive, operand(), &(ap_tcons0_array_t){&constraint, 1}), cause) &&
         gives_top(t1p_assign_texpr_array(man, destructive, operand(), FIRST, &tree, 1, NULL), cause) &&
         gives_top(t1p_substitute_texpr_array(man, destructive, operand(), FIRST, &tree, 1, NULL), cause);
}

static bool refuses_node(int op, int type, int direction, Tree left, Tree right, const char *cause) {
  ap_texpr0_node_t node = {op, type, direction, left, right};
  return refuses_tree(&(ap_texpr0_t){AP_TEXPR_NODE, {.node = &node}}, cause);
}

static void bad_trees(void) {
  Tree x = keep_tree(var(0));
  EXPECT(refuses_tree(keep_tree(plus(var(0), var(2))), "dimension 2 is out of range"));
  EXPECT(refuses_tree(keep_tree(times(var(0), num(NAN))), "NaN") && refuses_tree(keep_tree(any_of(0, NAN)), "NaN"));
  EXPECT(refuses_tree(&(ap_texpr0_t){.discr = 7}, "unknown kind of tree 7"));
  EXPECT(refuses_tree(&(ap_texpr0_t){.discr = AP_TEXPR_NODE}, "a node is a null"));
  EXPECT(refuses_node(AP_TEXPR_SQRT + 1, AP_RTYPE_REAL, AP_RDIR_UP, x, x, "unknown operator"));
  EXPECT(refuses_node(-1, AP_RTYPE_REAL, AP_RDIR_UP, x, NULL, "unknown operator"));
  EXPECT(refuses_node(AP_TEXPR_ADD, AP_RTYPE_SIZE, AP_RDIR_UP, x, x, "unknown rounding type"));
  EXPECT(refuses_node(AP_TEXPR_ADD, AP_RTYPE_INT, AP_RDIR_SIZE, x, x, "unknown rounding direction"));
  EXPECT(refuses_node(AP_TEXPR_ADD, AP_RTYPE_REAL, AP_RDIR_UP, x, NULL, "an operand is a null"));
  EXPECT(refuses_node(AP_TEXPR_NEG, AP_RTYPE_REAL, AP_RDIR_UP, NULL, NULL, "an operand is a null"));
  EXPECT(gives_false(t1p_sat_tcons(man, sample->value, &(ap_tcons0_t){x, 9, NULL}), "unknown kind of constraint 9"));
}

/* Every entry that takes a linear expression. */
static bool refuses_linear(ap_linexpr0_t *e, const char *cause) {
  ap_lincons0_t constraints[] = {{linear(-1, 0, 1), AP_CONS_SUPEQ, NULL}, {e, AP_CONS_SUPEQ, NULL}};
  return gives_any(t1p_bound_linexpr(man, sample->value, e), cause) &&
         gives_false(t1p_sat_lincons(man, sample->value, &constraints[1]), cause) &&
         gives_top(t1p_meet_lincons_array(man, destructive, operand(), &(ap_lincons0_array_t){constraints, 2}), cause) &&
         gives_top(t1p_assign_linexpr_array(man, destructive, operand(), FIRST, &e, 1, NULL), cause) &&
         gives_top(t1p_substitute_linexpr_array(man, destructive, operand(), FIRST, &e, 1, NULL), cause) &&
         gives_top(t1p_add_ray_array(man, destructive, operand(), &(ap_generator0_array_t){&(ap_generator0_t){e, AP_GEN_RAY}, 1}), cause);
}

static void bad_linear_expressions(void) {
  ap_linexpr0_t *beyond = linear(1, 0, 0), *undefined = linear(1, 0, 0), unknown = *linear(1, 0, 0);
  ap_linexpr0_set_coeff_scalar_int(beyond, 2, 1);
  EXPECT(refuses_linear(beyond, "dimension 2 is out of range") && refuses_linear(linear(NAN, 1, 0), "NaN"));
  ap_scalar_t *factor = ap_linexpr0_coeffref(undefined, 0)->val.scalar;
  ap_scalar_reinit(factor, AP_SCALAR_MPFR), mpfr_set_nan(factor->val.mpfr);
  EXPECT(refuses_linear(undefined, "NaN"));
  ap_scalar_reinit(factor, AP_SCALAR_MPQ), mpz_set_ui(mpq_denref(factor->val.mpq), 0);
  EXPECT(refuses_linear(undefined, "NaN"));
  unknown.discr = 5;
  EXPECT(refuses_linear(&unknown, "unknown kind of linear expression 5"));
  ap_generator0_t vertex = {linear(1, 1, 0), AP_GEN_VERTEX};
  EXPECT(gives_top(t1p_add_ray_array(man, destructive, operand(), &(ap_generator0_array_t){&vertex, 1}), "a vertex"));
  BOX(0, {0, NAN}), EXPECT(refused("NaN"));
}

/* Bottom has no forms to look at, and must refuse the same calls. */
static void bad_arguments(void) {
  for (int i = 0; i < 4; i++) {
    destructive = i % 2, sample = i / 2 ? keep(ap_abstract0_bottom(man, 0, 2)) : segment();
    null_values(), null_arguments(), mismatched_values(), bad_dimensions(), bad_trees(), bad_linear_expressions();
    EXPECT(i / 2 ? is_empty(sample) : equal(sample, segment()));
  }
}

static void wild_counts(void) {
  t1p_t *a = segment()->value;
  const size_t counts[] = {(size_t)1 << 25, (size_t)1 << 40, SIZE_MAX};
  for (const size_t *count = counts; count < counts + LENGTH(counts); count++) {
    keep_raw(t1p_top(man, *count, *count)), EXPECT(raised(AP_EXC_OUT_OF_SPACE, "dimensions"));
    keep_raw(t1p_bottom(man, 1, *count)), EXPECT(raised(AP_EXC_OUT_OF_SPACE, "dimensions"));
    keep_raw(t1p_of_box(man, *count, 1, NULL)), EXPECT(raised(AP_EXC_OUT_OF_SPACE, "dimensions"));
    keep_raw(t1p_expand(man, false, a, 0, *count)), EXPECT(raised(AP_EXC_OUT_OF_SPACE, "dimensions"));
    keep_raw(t1p_add_dimensions(man, false, a, &(ap_dimchange_t){FIRST, *count, *count}, false));
    EXPECT(raised(AP_EXC_OUT_OF_SPACE, "dimensions"));
  }
}

static void bad_managers_and_options(void) {
  ap_manager_t *other = load_noise(&NOISES[RATIONAL_OCTAGONS]);
  Value ours = segment(), theirs = ap_abstract0_top(other, 0, 2);
  EXPECT(!t1p_is_leq(NULL, ours->value, ours->value) && strstr(t1p_last_error(), "the manager is a null pointer"));
  EXPECT(is_top(keep_raw(t1p_join(NULL, false, ours->value, ours->value))));
  EXPECT(!t1p_is_leq(other, ours->value, ours->value) && strstr(other->result.exclog->msg, "another library"));
  EXPECT(!t1p_manager_set_threads(other, 2) && !t1p_manager_set_threads(NULL, 2) && !t1p_deserialize(other, "", 0, NULL));
  EXPECT(has_dimensions(theirs, 0, 0)), man->result.flag_exact = man->result.flag_best = false;
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "not of the type"));
  ap_abstract0_free(other, theirs), ap_manager_free(other);

  EXPECT(!t1p_manager_set_join(man, "best") && strstr(t1p_last_error(), "nabla") && !t1p_manager_set_join(man, NULL));
  EXPECT(!t1p_manager_set_block_size(man, 0) && !t1p_manager_set_symbol_budget(man, 0) && !t1p_manager_set_threads(man, 0));
  EXPECT(!t1p_manager_set_operator_numbering(man, 4) && t1p_manager_set_operator_numbering(man, AP_TEXPR_NEG) && !t1p_last_error());
}

static void a_new_manager_prints_and_aborts(void) {
  int ends[2], status;
  char text[4096] = "";
  if (is_quick_run() || !EXPECT(pipe(ends) == 0)) return;
  pid_t child = fork();
  if (child == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}), dup2(ends[1], STDERR_FILENO);
    t1p_bound_dimension(t1p_manager_alloc(), segment()->value, 7);
    _exit(0);
  }
  close(ends[1]);
  EXPECT(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
  EXPECT(read(ends[0], text, sizeof text - 1) > 0 && strstr(text, "INVALID_ARGUMENT in bound_dimension: dimension 7"));
  close(ends[0]);
}

int main(void) { return RUN_OVER_INTERVALS(bad_arguments, wild_counts, bad_managers_and_options, a_new_manager_prints_and_aborts); }
