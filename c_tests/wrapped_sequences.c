/* The random sequences of sequences.h, through APRON's product, its disjunction and its level 1.

   usage: wrapped_sequences [FIRST_SEED COUNT] */
#include "ap_global1.h"
#include "combinators.h"
#include "sequences.h"

/* ---- the product ---- */

/* APRON's octagons lose points of their own, around unbounded dimensions. Those cannot be asked of the product. */
static void drop_what_the_octagon_lost(Slot *slot) {
  ap_abstract0_t octagon = factor(slot->value->value, OCTAGON_FACTOR);
  ap_lincons0_array_t known = ap_abstract0_to_lincons_array(octagon.man, &octagon);
  for (ap_lincons0_t *c = known.p; c < known.p + known.size; c++) FOR_EACH_POINT(p, slot) {
      evaluate_linear(q, c->linexpr0, p);
      if (!satisfies(q, c->constyp, c->scalar)) drop_point(slot, p);
    }
  ap_lincons0_array_clear(&known);
}

/* ---- the disjunction ---- */

enum { MOST_DISJUNCTS = 6 };

/* It never merges its disjuncts, and an empty one in front makes it give empty bounds. */
static void tidy_disjuncts(Slot *slot) {
  ap_abstract0_minimize(man, slot->value);
  if (disjunct_count(slot->value) > MOST_DISJUNCTS) start_from_box(slot, slot);
}

/* ---- level 1 ---- */

/* The names sort as the dimensions do, and each list of others falls between them. */
static ap_var_t NAMES[DIMS] = {"i", "p", "r", "t"};
static ap_var_t OTHER_INTEGERS[] = {"h", "j"}, OTHER_REALS[] = {"o", "q", "s", "u"};
static ap_environment_t *plain;

static ap_environment_t *random_environment(void) {
  int integers = random_below(LENGTH(OTHER_INTEGERS) + 1), first_real = random_below(LENGTH(OTHER_REALS));
  int reals = random_between(1, LENGTH(OTHER_REALS) - first_real);
  return ap_environment_add(plain, OTHER_INTEGERS, integers, OTHER_REALS + first_real, reals);
}

static ap_abstract1_t moved_to(Slot *slot, ap_environment_t *environment) {
  return ap_abstract1_change_environment(man, false, &(ap_abstract1_t){slot->value, plain}, environment, one_in(2));
}

/* Consumes `named`. */
static void move_back(Slot *slot, ap_abstract1_t named) {
  if (one_in(3)) named = ap_abstract1_minimize_environment(man, true, &named);
  named = ap_abstract1_change_environment(man, true, &named, plain, false);
  ap_environment_free(named.env), become(slot, named.abstract0);
}

static ap_texpr1_t *named_tree(Tree e, ap_environment_t *environment) { return ap_texpr1_extend_environment(&(ap_texpr1_t){e, plain}, environment); }

static ap_var_t other_real(ap_environment_t *environment) {
  for (ap_var_t *name = OTHER_REALS;; name++)
    if (ap_environment_mem_var(environment, *name)) return *name;
}

/* As after a call: the result goes into a local, which then takes the name of the target. */
static void assign_by_name(Slot *a, Slot *b UNUSED) {
  ap_environment_t *environment = random_environment();
  ap_dim_t dim = random_real_dim();
  ap_var_t swapped[] = {other_real(environment), NAMES[dim], other_real(environment)};
  Tree e = keep_tree(random_tree(random_between(1, 3)));
  ap_texpr1_t *tree = named_tree(e, environment);
  ap_abstract1_t named = moved_to(a, environment);
  named = ap_abstract1_assign_texpr(man, true, &named, swapped[0], tree, NULL);
  move_back(a, ap_abstract1_rename_array(man, true, &named, swapped, swapped + 1, 2));
  assign_points(a, dim, e);
  ap_texpr1_free(tree), ap_environment_free(environment);
}

static void test_by_name(Slot *a, Slot *b UNUSED) {
  ap_environment_t *environment = random_environment();
  ap_tcons0_t c = random_tcons(a);
  ap_texpr1_t *tree = named_tree(c.texpr0, environment);
  ap_tcons1_t test = {{tree->texpr0, c.constyp, c.scalar}, environment};
  ap_abstract1_t named = moved_to(a, environment);
  bool always = ap_abstract1_sat_tcons(man, &named, &test);
  move_back(a, ap_abstract1_meet_tcons_array(man, true, &named, &(ap_tcons1_array_t){{&test.tcons0, 1}, environment}));
  test_points(a, c, always);
  ap_texpr1_free(tree), ap_environment_free(environment);
}

static void join_by_name(Slot *a, Slot *b) {
  ap_environment_t *environment = random_environment();
  ap_abstract1_t left = moved_to(a, environment), right = moved_to(b, environment);
  ap_abstract1_t both = one_in(3) ? ap_abstract1_widening(man, &left, &right) : ap_abstract1_join(man, false, &left, &right);
  EXPECT(ap_abstract1_is_leq(man, &left, &both) && ap_abstract1_is_leq(man, &right, &both));
  move_back(a, both), add_points(a, b);
  ap_abstract1_clear(man, &left), ap_abstract1_clear(man, &right), ap_environment_free(environment);
}

/* The meet of values over different environments. */
static void unify(Slot *a, Slot *b) {
  if (a != b && one_in(2)) join(b, a);
  ap_environment_t *first = random_environment(), *second = random_environment();
  ap_abstract1_t left = moved_to(a, first), right = moved_to(b, second);
  move_back(a, ap_abstract1_unify(man, true, &left, &right)), keep_common_points(a, b);
  ap_abstract1_clear(man, &right), ap_environment_free(first), ap_environment_free(second);
}

static void change_environment(Slot *slot) {
  ap_environment_t *environment = random_environment();
  move_back(slot, moved_to(slot, environment));
  ap_environment_free(environment);
}

static const Operation BY_NAME[] = {NAMED(assign_by_name), NAMED(test_by_name), NAMED(join_by_name), NAMED(unify)};

int main(int argc, char **argv) {
  start_sequences(argc, argv, 30);
  variant = (Variant){.after_step = drop_what_the_octagon_lost};
  RUN_THROUGH_PRODUCT(never_reduce, sequences);
  variant.reduces = true;
  RUN_THROUGH_PRODUCT(reduce_by_octagon, sequences);

  variant = (Variant){.after_step = tidy_disjuncts};
  RUN_THROUGH_DISJUNCTION(sequences);

  plain = ap_environment_alloc(NAMES, INTEGERS, NAMES + INTEGERS, DIMS - INTEGERS);
  variant = (Variant){.after_step = change_environment, .operations = BY_NAME, .operation_count = LENGTH(BY_NAME)};
  RUN_OVER_INTERVALS(sequences);
  ap_environment_free(plain);
  return end_sequences();
}
