/* What APRON's manual promises beside results: flags, ownership, and the functions that it builds on the table. */
#include <stdint.h>

#include "ap_global1.h"
#include "combinators.h"

/* Sets the flags wrong first, since every call has to write both. */
#define FLAGS_AFTER(call, expected) \
  (man->result.flag_exact = man->result.flag_best = !(expected), (void)(call), \
   EXPECT(man->result.flag_exact == (expected) && man->result.flag_best == (expected)))

static void a_new_manager(void) {
  ap_manager_t *ours = t1p_manager_alloc(), *plain = ap_manager_alloc("plain", "1", NULL, NULL);
  EXPECT(ours->count == 1 && !ours->result.exclog && ours->result.exn == AP_EXC_NONE && ours->library == man->library);
  EXPECT(are_same_options(&ours->option, &plain->option) && *ap_manager_get_version(ours));
  ap_manager_free(ours), ap_manager_free(plain);
}

static void flags(void) {
  Value v = segment(), box = rectangle(), far = BOX(0, {7, 8}, {0, 0}), none = keep(ap_abstract0_bottom(man, 0, 2));
  FLAGS_AFTER(keep(ap_abstract0_top(man, 1, 1)), true);
  FLAGS_AFTER(keep(ap_abstract0_bottom(man, 1, 1)), true);
  FLAGS_AFTER(BOX(0, {0.1, INFINITY}), true);
  FLAGS_AFTER(keep(ap_abstract0_copy(man, v)), true);
  FLAGS_AFTER(keep(ap_abstract0_closure(man, false, v)), true);
  FLAGS_AFTER(keep(ap_abstract0_add_dimensions(man, false, v, &(ap_dimchange_t){(ap_dim_t[]){1}, 0, 1}, true)), true);
  FLAGS_AFTER(keep(ap_abstract0_permute_dimensions(man, false, v, &(ap_dimperm_t){(ap_dim_t[]){1, 0}, 2})), true);
  FLAGS_AFTER(keep(ap_abstract0_join_array(man, &v, 1)), true);
  FLAGS_AFTER(keep(ap_abstract0_meet(man, false, v, far)), true);
  FLAGS_AFTER(below(v, box), true);
  FLAGS_AFTER(is_empty(none), true);
  FLAGS_AFTER(range_of(man, none, 0), true);

  /* None of these is exact. */
  ap_interval_t *thirds = ap_interval_alloc();
  ap_interval_set_frac(thirds, 1, 3, 2, 3);
  FLAGS_AFTER(keep(ap_abstract0_of_box(man, 0, 1, &thirds)), false);
  ap_interval_free(thirds);
  FLAGS_AFTER(with(v, 1, times(var(0), var(0))), false);
  FLAGS_AFTER(joined(v, far), false);
  FLAGS_AFTER(widened(v, far), false);
  FLAGS_AFTER(bound(v, ratio(1, 3)), false);
  FLAGS_AFTER(where(box, minus(times(var(0), var(1)), num(2)), AP_CONS_EQ), false);
  FLAGS_AFTER(keep(ap_abstract0_fold(man, false, far, (ap_dim_t[]){0, 1}, 2)), false);
  FLAGS_AFTER(ap_abstract0_approximate(man, with(box, 1, plus(var(0), var(1))), 1), false);
}

/* OCaml's binding and its garbage collector make these calls between a client's call and its reading of the flags. */
static void bookkeeping_keeps_the_flags(void) {
  for (int is_exact = 0; is_exact <= 1; is_exact++) {
    Value v = ap_abstract0_copy(man, segment());
    man->result.flag_exact = man->result.flag_best = is_exact;
    EXPECT(ap_abstract0_size(man, v) > 0 && has_dimensions(v, 0, 2));
    ap_abstract0_free(man, v);
    EXPECT(man->result.flag_exact == is_exact && man->result.flag_best == is_exact);
  }
}

/* They are flagged exact, so they must keep all that a meet knows, which is more than its forms say. */
static void moved_dimensions_lose_nothing(void) {
  Value diamond = with(with(BOX(0, {-1, 1}, {-1, 1}), 0, plus(var(0), var(1))), 1, minus(var(0), times(num(2), var(1))));
  Value values[] = {keep(ap_abstract0_meet(man, false, BOX(0, {-1.5, 1.5}, {-1.5, 1.5}), diamond)), diamond};
  for (size_t i = 0; i < LENGTH(values); i++) {
    values[i] = keep(ap_abstract0_add_dimensions(man, false, values[i], &(ap_dimchange_t){(ap_dim_t[]){1}, 0, 1}, true));
    values[i] = keep(ap_abstract0_permute_dimensions(man, false, values[i], &(ap_dimperm_t){(ap_dim_t[]){1, 2, 0}, 3}));
  }
  EXPECT(below(values[0], values[1]) && !below(values[1], values[0]));
}

/* APRON refuses this call itself, and then asks the domain for top. */
static void a_refusal_is_not_exact(void) {
  Value result = joined(segment(), BOX(0, {0, 1}));
  EXPECT(!man->result.flag_exact && is_top(result) && man->result.exn == AP_EXC_INVALID_ARGUMENT);
  ap_manager_clear_exclog(man);
  FLAGS_AFTER(keep(ap_abstract0_top(man, 0, 1)), true);
  man->result.exn = AP_EXC_NONE;
}

static void exceptions_pile_up(void) {
  Value v = segment();
  bound(v, num(NAN)), with(v, 0, num(NAN));
  ap_exclog_t *log = man->result.exclog;
  EXPECT(log && log->funid == AP_FUNID_ASSIGN_TEXPR_ARRAY && log->tail && log->tail->funid == AP_FUNID_BOUND_TEXPR);
  EXPECT(is_on_line(v, 0, 1) && man->result.exclog == log && man->result.exn == AP_EXC_INVALID_ARGUMENT);
  ap_manager_clear_exclog(man), man->result.exn = AP_EXC_NONE;
}

static void an_operand_may_be_given_twice(void) {
  Value v = ap_abstract0_copy(man, segment());
  v = ap_abstract0_join(man, true, v, v);
  v = ap_abstract0_meet(man, true, v, v);
  EXPECT(equal(v, segment()) && equal(widened(v, v), v) && equal(keep(ap_abstract0_join_array(man, (Value[]){v, v}, 2)), v));
  ap_abstract0_free(man, v);
}

static void dest_may_be_the_operand(void) {
  Value v = ap_abstract0_copy(man, rectangle());
  EXPECT(spans(v = ap_abstract0_assign_linexpr(man, true, v, 0, linear(1, 0, 0.5), v), 0, 0.5, 2));
  EXPECT(spans(keep(ap_abstract0_substitute_linexpr(man, true, v, 0, linear(1, 0, 0.5), v)), 0, 0.5, 1.5));
}

static void changes_in_place_spare_the_copies(void) {
  Value v = with(rectangle(), 1, plus(var(0), var(1))), copy = keep(ap_abstract0_copy(man, v));
  ap_abstract0_approximate(man, v, 1);
  EXPECT(is_range(bound(copy, minus(var(1), var(0))), 1, 5) && spans(v, 1, 1, 7));
}

/* APRON may change what it was given, and frees it piece by piece. */
static void results_belong_to_the_caller(void) {
  ap_interval_t *range = ap_abstract0_bound_dimension(man, segment(), 1);
  ap_interval_set_frac(range, 1, 3, 2, 3), ap_interval_free(range);
  ap_lincons0_array_t constraints = ap_abstract0_to_lincons_array(man, segment());
  for (size_t i = 0; i < constraints.size; i++) {
    EXPECT(ap_linexpr0_is_linear(constraints.p[i].linexpr0));
    ap_linexpr0_set_coeff_scalar_frac(constraints.p[i].linexpr0, 5, 1, 3), ap_linexpr0_minimize(constraints.p[i].linexpr0);
  }
  ap_lincons0_array_resize(&constraints, constraints.size + 1), ap_lincons0_array_clear(&constraints);
  ap_interval_array_free(ap_abstract0_to_box(man, keep(ap_abstract0_top(man, 0, 0))), 0);
}

static void the_edges_of_the_manual(void) {
  Value none = keep(ap_abstract0_bottom(man, 0, 2));
  EXPECT(ap_abstract0_sat_lincons(man, none, &(ap_lincons0_t){linear(0, 0, -1), AP_CONS_SUPEQ, NULL}));
  EXPECT(is_empty(keep(ap_abstract0_forget_array(man, false, none, (ap_dim_t[]){0, 1}, 2, false))));
  EXPECT(is_top(keep(ap_abstract0_forget_array(man, false, segment(), (ap_dim_t[]){1, 0, 1}, 3, false))));
  /* The constant of a generator is ignored, and nothing extends from no point. */
  ap_generator0_array_t ray = {&(ap_generator0_t){linear(1, 0, 9), AP_GEN_RAY}, 1};
  EXPECT(equal(keep(ap_abstract0_add_ray_array(man, false, rectangle(), &ray)), BOX(0, {0, INFINITY}, {1, 5})));
  EXPECT(is_empty(keep(ap_abstract0_add_ray_array(man, false, none, &ray))));
  /* Copies of an integer go after the last integer. */
  Value expanded = keep(ap_abstract0_expand(man, false, BOX(2, {0, 1}, {2, 3}, {4, 5}), 0, 1));
  EXPECT(equal(expanded, BOX(3, {0, 1}, {2, 3}, {0, 1}, {4, 5})));
  ap_dimchange_t repeated = {(ap_dim_t[]){0, 1, 1, 2}, 3, 1};
  Value grown = keep(ap_abstract0_add_dimensions(man, false, BOX(1, {1, 2}, {3, 4}), &repeated, true));
  EXPECT(equal(grown, BOX(4, {0, 0}, {1, 2}, {0, 0}, {0, 0}, {3, 4}, {0, 0})));
}

static void no_dimensions(void) {
  EXPECT(is_top(keep(ap_abstract0_of_box(man, 0, 0, NULL))) && is_empty(keep(ap_abstract0_bottom(man, 0, 0))));
}

static void bottom_has_no_generator(void) {
  ap_generator0_array_t generators = ap_abstract0_to_generator_array(man, keep(ap_abstract0_bottom(man, 0, 2)));
  EXPECT(generators.size == 0), ap_generator0_array_clear(&generators);
}

static void named_variables(void) {
  ap_environment_t *first = ap_environment_alloc(NULL, 0, (ap_var_t[]){"x", "y"}, 2);
  ap_environment_t *second = ap_environment_alloc((ap_var_t[]){"i"}, 1, (ap_var_t[]){"a", "x", "y"}, 3);
  ap_abstract1_t a = {segment(), first}, grown = ap_abstract1_change_environment(man, false, &a, second, false);
  EXPECT(is_on_line(grown.abstract0, 2, 3) && ap_abstract1_is_variable_unconstrained(man, &grown, "a"));
  grown = ap_abstract1_minimize_environment(man, true, &grown);
  EXPECT(ap_environment_is_eq(grown.env, first) && ap_abstract1_is_eq(man, &grown, &a));
  grown = ap_abstract1_rename_array(man, true, &grown, (ap_var_t[]){"x"}, (ap_var_t[]){"z"}, 1);
  ap_abstract1_t both = ap_abstract1_unify(man, false, &a, &grown);
  EXPECT(is_range(bound(both.abstract0, minus(var(0), var(2))), 0, 0) && is_on_line(both.abstract0, 0, 1));
  ap_abstract1_clear(man, &grown), ap_abstract1_clear(man, &both), ap_environment_free(first), ap_environment_free(second);
}

/* APRON's disjunction reads is_bottom through a function type that returns a pointer. */
static void answers_fill_the_word(void) {
  Value values[] = {segment(), rectangle(), keep(ap_abstract0_bottom(man, 0, 2)), keep(ap_abstract0_top(man, 0, 2))};
  uintptr_t (*is_bottom)(ap_manager_t *, void *) = man->funptr[AP_FUNID_IS_BOTTOM], (*is_whole)(ap_manager_t *, void *) = man->funptr[AP_FUNID_IS_TOP];
  uintptr_t (*is_leq)(ap_manager_t *, void *, void *) = man->funptr[AP_FUNID_IS_LEQ], (*is_eq)(ap_manager_t *, void *, void *) = man->funptr[AP_FUNID_IS_EQ];
  for (Value *a = values; a < values + LENGTH(values); a++) {
    EXPECT(is_bottom(man, (*a)->value) == is_empty(*a) && is_whole(man, (*a)->value) == is_top(*a));
    for (Value *b = values; b < values + LENGTH(values); b++)
      EXPECT(is_leq(man, (*a)->value, (*b)->value) == below(*a, *b) && is_eq(man, (*a)->value, (*b)->value) == (a == b));
  }
}

static void a_factor_of_a_product(void) {
  Value line = segment(), left = where(line, minus(num(1), var(0)), AP_CONS_SUPEQ), both = joined(left, line);
  /* Octagons cannot know the first. */
  EXPECT(is_on_line(both, 0, 1) && is_on_line(widened(left, both), 0, 1));
  Value corner = where(rectangle(), minus(var(0), var(1)), AP_CONS_SUPEQ);
  EXPECT(is_range(take_range(ap_abstract0_bound_linexpr(man, corner, linear(1, -1, 0))), 0, 1));
  EXPECT(spans(left, 1, 1, 3) && below(left, both) && !below(both, left));
  EXPECT(is_empty(where(line, minus(var(1), times(num(2), var(0))), AP_CONS_EQ)));
}

static void the_disjuncts_of_a_meet(void) {
  Value ends = joined(where(segment(), minus(num(0.5), var(0)), AP_CONS_SUPEQ), where(segment(), minus(var(0), num(1.5)), AP_CONS_SUPEQ));
  Value both = keep(ap_abstract0_meet(man, false, ends, rectangle())), one = keep(ap_abstract0_meet(man, false, ends, BOX(0, {0, 1}, {0, 9})));
  EXPECT(disjunct_count(both) == 2 && is_on_line(both, 0, 1) && is_empty(where(both, minus(var(0), num(1)), AP_CONS_EQ)));
  EXPECT(disjunct_count(one) == 1 && spans(one, 1, 1, 2));
}

int main(void) {
  RUN_THROUGH_PRODUCT(never_reduce, a_factor_of_a_product, moved_dimensions_lose_nothing, an_operand_may_be_given_twice,
                      dest_may_be_the_operand, changes_in_place_spare_the_copies, results_belong_to_the_caller,
                      the_edges_of_the_manual, named_variables);
  RUN_THROUGH_DISJUNCTION(the_disjuncts_of_a_meet, moved_dimensions_lose_nothing, an_operand_may_be_given_twice,
                          results_belong_to_the_caller, the_edges_of_the_manual, no_dimensions);
  return RUN_OVER_INTERVALS(a_new_manager, flags, bookkeeping_keeps_the_flags, moved_dimensions_lose_nothing,
                            a_refusal_is_not_exact, exceptions_pile_up, an_operand_may_be_given_twice, dest_may_be_the_operand,
                            changes_in_place_spare_the_copies, results_belong_to_the_caller, the_edges_of_the_manual,
                            no_dimensions, bottom_has_no_generator, named_variables, answers_fill_the_word);
}
