/* Deep trees on a small stack, `timeout` and `max_object_size`. */
#include <pthread.h>

#include "shapes.h"

/* ---- deep trees ---- */

typedef struct {
  ap_texpr0_t tree;
  ap_texpr0_node_t node;
} Level;

/* `op` applied `depth` times to `leaf`, with `other` on the given side. One block, since APRON frees by recursion. */
static Level *deep_tree(size_t depth, ap_texpr_op_t op, Tree leaf, Tree other, bool leans_left) {
  Level *levels = malloc(depth * sizeof *levels);
  for (size_t i = 0; i < depth; i++) {
    Tree next = i + 1 < depth ? &levels[i + 1].tree : leaf;
    levels[i].node = (ap_texpr0_node_t){op, AP_RTYPE_REAL, AP_RDIR_NEAREST, leans_left ? next : other, leans_left ? other : next};
    levels[i].tree = (ap_texpr0_t){AP_TEXPR_NODE, {.node = &levels[i].node}};
  }
  return levels;
}

/* Through every entry that takes a tree. As x goes over [0, 1], it goes from `low` to `high`. Frees it. */
static void check_deep(Level *levels, double low, double high) {
  Tree tree = &levels->tree;
  t1p_t *a = BOX(0, {0, 1}, {low, low})->value;
  ap_tcons0_t constraint = {tree, AP_CONS_SUPEQ, NULL};
  EXPECT(is_range(take_range(t1p_bound_texpr(man, a, tree)), low, high) && t1p_sat_tcons(man, a, &constraint));
  EXPECT(spans(keep_raw(t1p_assign_texpr_array(man, false, a, (ap_dim_t[]){1}, &tree, 1, NULL)), 1, low, high));
  EXPECT(covers(range_of(man, keep_raw(t1p_substitute_texpr_array(man, false, a, (ap_dim_t[]){1}, &tree, 1, NULL)), 0), 0, 0));
  constraint.constyp = AP_CONS_EQ;
  Value cut = keep_raw(t1p_meet_tcons_array(man, false, a, &(ap_tcons0_array_t){&constraint, 1}));
  EXPECT(low > 0 ? is_empty(cut) : covers(range_of(man, cut, 0), 0, 0));
  free(levels), end_case();
}

static void *deep_trees(void *manager) {
  man = manager;
  size_t depth = is_quick_run() ? 2000 : 1000000;
  Tree x = var(0), one = num(1);
  check_deep(deep_tree(depth, AP_TEXPR_ADD, x, one, true), depth, depth + 1);
  check_deep(deep_tree(depth, AP_TEXPR_ADD, x, x, false), 0, depth + 1);
  check_deep(deep_tree(depth, AP_TEXPR_MUL, x, one, false), 0, 1);
  check_deep(deep_tree(depth, AP_TEXPR_NEG, x, NULL, true), 0, 1);
  check_deep(deep_tree(depth, AP_TEXPR_SQRT, x, NULL, true), 0, 1);
  ap_texpr0_free(x), ap_texpr0_free(one);
  return NULL;
}

static void deep_trees_on_a_small_stack(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, 1 << 20);
  if (EXPECT(pthread_create(&thread, &attributes, deep_trees, man) == 0)) pthread_join(thread, NULL);
  pthread_attr_destroy(&attributes);
}

static void a_tree_that_holds_itself(void) {
  if (is_quick_run()) return;
  Level *loop = deep_tree(1, AP_TEXPR_NEG, NULL, NULL, true);
  loop->node.exprA = &loop->tree;
  Range range = take_range(t1p_bound_texpr(man, segment()->value, &loop->tree));
  EXPECT(raised(AP_EXC_OUT_OF_SPACE, "more than 4194304 operators") && is_range(range, -INFINITY, INFINITY));
  EXPECT(is_on_line(segment(), 0, 1));
  free(loop);
}

/* ---- options ---- */

static void timeouts(void) {
  size_t depth = is_quick_run() ? 20000 : 1000000, *timeout = &man->option.funopt[AP_FUNID_BOUND_TEXPR].timeout;
  Level *slow = deep_tree(depth, AP_TEXPR_ADD, keep_tree(var(0)), keep_tree(num(1)), true);
  Value v = segment();
  *timeout = 1;
  Range late = take_range(t1p_bound_texpr(man, v->value, &slow->tree));
  EXPECT(raised(AP_EXC_TIMEOUT, "timeout of 1 ms") && is_range(late, depth, depth + 2));
  /* The option is one function's, and the deadline one call's. */
  EXPECT(spans(v, 1, 1, 5));
  *timeout = 3600 * 1000, EXPECT(is_on_line(v, 0, 1));
  *timeout = (size_t)-1, EXPECT(is_on_line(v, 0, 1));
  *timeout = 0;
  free(slow);
}

static void size_limits(void) {
  size_t *limit = &man->option.funopt[AP_FUNID_ASSIGN_TEXPR_ARRAY].max_object_size;
  Value v = BOX(0, {0, 0}, {0, 0});
  *limit = 30;
  for (int step = 1; step <= 100; step++) {
    v = with(with(v, 0, plus(var(0), any_of(0, 1))), 1, times(num(2), var(0)));
    EXPECT(ap_abstract0_size(man, v) <= *limit && spans(v, 1, 0, 2 * step));
  }
  *limit = 2;
  Value refused = with(v, 0, num(1));
  EXPECT(raised(AP_EXC_OUT_OF_SPACE, "max_object_size is 2") && is_top(refused) && spans(v, 0, 0, 100));
  *limit = 0;
}

/* A meet keeps its operands alive, so they count, and go when it has to shrink. */
static void a_chain_of_meets_counts_whole(void) {
  size_t *limit = &man->option.funopt[AP_FUNID_MEET].max_object_size, sizes[2];
  for (int is_limited = 0; is_limited <= 1; is_limited++) {
    *limit = is_limited ? 100 : 0;
    Value v = BOX(0, {-9, 9}, {-9, 9});
    for (int step = 1; step <= 20; step++) {
      Value strip = with(BOX(0, {-9, 9}, {-9, 9}), 1, plus(times(num(step / 8.0), var(0)), any_of(-1, 1)));
      v = keep(ap_abstract0_meet(man, false, v, strip));
      EXPECT(covers(range_of(man, v, 1), -1, 1) && (is_limited || below(v, strip)));
    }
    sizes[is_limited] = ap_abstract0_size(man, v);
    /* The stored form has every part, at some dozen bytes for each number. */
    ap_membuf_t bytes = ap_abstract0_serialize_raw(man, v);
    EXPECT(bytes.size <= 100 + 64 * sizes[is_limited]), free(bytes.ptr);
  }
  EXPECT(sizes[0] > *limit && sizes[1] <= *limit);
  *limit = 0;
}

/* Whichever entry cannot make its result fit, the top that it returns has the result's dimensions. */
static void a_result_too_large_keeps_its_dimensions(void) {
  Value v = BOX(1, {0, 1}, {0, 2}, {0, 3});
  ap_membuf_t bytes = ap_abstract0_serialize_raw(man, v);
  ap_dimchange_t change = {(ap_dim_t[]){1}, 0, 1};
  size_t used = 0;
  for (int f = 0; f < AP_FUNID_SIZE; f++) man->option.funopt[f].max_object_size = 1;
#define REFUSED(call, reals) (result = keep(call), EXPECT(raised(AP_EXC_OUT_OF_SPACE, "is 1") && is_top(result) && has_dimensions(result, 1, reals)))
  Value result;
  REFUSED(ap_abstract0_deserialize_raw(man, bytes.ptr, &used), 2), EXPECT(used == bytes.size);
  REFUSED(t1p_deserialize(man, bytes.ptr, bytes.size, NULL), 2);
  REFUSED(ap_abstract0_copy(man, v), 2);
  REFUSED(ap_abstract0_meet(man, false, v, v), 2);
  REFUSED(ap_abstract0_widening(man, v, v), 2);
  REFUSED(ap_abstract0_join_array(man, (Value[]){v, v}, 2), 2);
  REFUSED(ap_abstract0_add_dimensions(man, false, v, &change, true), 3);
  REFUSED(ap_abstract0_remove_dimensions(man, false, v, &change), 1);
  REFUSED(ap_abstract0_expand(man, false, v, 1, 2), 4);
  REFUSED(ap_abstract0_fold(man, false, v, (ap_dim_t[]){1, 2}, 2), 1);
  for (int f = 0; f < AP_FUNID_SIZE; f++) man->option.funopt[f].max_object_size = 0;
  free(bytes.ptr);
}

int main(void) {
  return RUN_OVER_INTERVALS(deep_trees_on_a_small_stack, a_tree_that_holds_itself, timeouts, size_limits,
                            a_chain_of_meets_counts_whole, a_result_too_large_keeps_its_dimensions);
}
