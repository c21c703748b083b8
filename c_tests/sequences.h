/* Random sequences of operations against exact arithmetic.

   Beside each abstract value runs a sample of rational points, which every operation treats by its
   exact meaning. After each step the value must still hold them all. */
#ifndef SEQUENCES_H
#define SEQUENCES_H

#include "generate.h"

enum { SLOTS = 3, MOST_POINTS = 16, MOST_BITS = 800 };

#define UNUSED __attribute__((unused))

typedef mpq_t Point[DIMS];
typedef struct {
  Value value;
  Point points[MOST_POINTS];
  int count;
} Slot;

static Slot slots[SLOTS];
static mpq_t q, r;
static ap_scalar_t *modulus;
static bool destructive;
static int step_count = 30;
static long first_seed = 1, seed_count, points_checked;

#define NAMED(function) {#function, function}
typedef struct {
  const char *name;
  void (*apply)(Slot *, Slot *);
} Operation;

/* What a program adds to the sequences. */
typedef struct {
  void (*after_step)(Slot *);
  /* These take half of the steps. */
  const Operation *operations;
  size_t operation_count;
  /* A product compares factor by factor, so a reduced result need not be found above its operands. */
  bool reduces;
} Variant;
static Variant variant;

/* Backwards, so that the body may drop the point. */
#define FOR_EACH_POINT(p, slot) \
  for (mpq_t *p = (mpq_t *)(slot)->points + (slot)->count * DIMS; p != (mpq_t *)(slot)->points && (p -= DIMS);)

static void add_point(Slot *slot, mpq_t *point) {
  mpq_t *target = slot->points[slot->count < MOST_POINTS ? slot->count++ : random_below(MOST_POINTS)];
  for (int dim = 0; dim < DIMS; dim++) mpq_set(target[dim], point[dim]);
}

static void add_points(Slot *slot, Slot *other) {
  if (slot != other) FOR_EACH_POINT(p, other) add_point(slot, p);
}

static void drop_point(Slot *slot, mpq_t *point) {
  slot->count--;
  for (int dim = 0; dim < DIMS; dim++) mpq_swap(point[dim], slot->points[slot->count][dim]);
}

static bool has_point(Slot *slot, mpq_t *point) {
  FOR_EACH_POINT(p, slot) {
    int same = 0;
    for (int dim = 0; dim < DIMS; dim++) same += mpq_equal(p[dim], point[dim]) != 0;
    if (same == DIMS) return true;
  }
  return false;
}

static void scatter(Slot *slot, ap_dim_t dim) { FOR_EACH_POINT(p, slot) set_ratio(p[dim], random_between(-999, 999), 1); }

/* The operand of a call that may be destructive. */
static Value operand(Slot *slot) { return destructive ? ap_abstract0_copy(man, slot->value) : slot->value; }
static void become(Slot *slot, Value result) { slot->value = keep(result); }

/* ---- operations on `a`; `b` may be the same slot ---- */

/* Half of a box's points are corners, where a slip in rounding shows, and where two samples meet. */
static bool is_corner(Slot *slot, mpq_t *point) { return (Point *)point - slot->points < MOST_POINTS / 2; }

static void start_from_box(Slot *a, Slot *b UNUSED) {
  Range box[DIMS];
  a->count = MOST_POINTS;
  for (int dim = 0; dim < DIMS; dim++) {
    int low = random_between(-3, 1), high = low + random_below(5);
    box[dim] = (Range){one_in(20) ? -INFINITY : low, one_in(20) ? INFINITY : high};
    low -= isinf(box[dim].low) ? 500 : 0, high += isinf(box[dim].high) ? 500 : 0;
    FOR_EACH_POINT(p, a) {
      int bottom = dim < INTEGERS ? 1 : random_between(1, 7);
      if (is_corner(a, p)) set_ratio(p[dim], one_in(2) ? low : high, 1);
      else set_ratio(p[dim], random_between(low * bottom, high * bottom), bottom);
    }
  }
  a->value = box_of(INTEGERS, box, DIMS);
}

static void copy(Slot *a, Slot *b) {
  if (a != b) become(a, ap_abstract0_copy(man, b->value)), a->count = 0, add_points(a, b);
}

static void assign_points(Slot *a, ap_dim_t dim, Tree e) {
  FOR_EACH_POINT(p, a) {
    if (evaluate_tree(q, e, p) && mpz_sizeinbase(mpq_numref(q), 2) + mpz_sizeinbase(mpq_denref(q), 2) < MOST_BITS) mpq_set(p[dim], q);
    else drop_point(a, p);
  }
}

static void assign_tree(Slot *a, Slot *b UNUSED) {
  ap_dim_t dim = random_below(DIMS);
  Tree e = random_tree(random_between(1, 3));
  e = keep_tree(dim < INTEGERS ? ap_texpr0_unop(AP_TEXPR_CAST, e, AP_RTYPE_INT, random_below(AP_RDIR_SIZE)) : e);
  become(a, ap_abstract0_assign_texpr(man, destructive, operand(a), dim, e, NULL));
  assign_points(a, dim, e);
}

static void assign_two(Slot *a, Slot *b UNUSED) {
  ap_dim_t dims[] = {random_between(2, 3), 1};
  ap_linexpr0_t *e[2];
  e[0] = random_linear(true), e[1] = random_linear(true);
  become(a, ap_abstract0_assign_linexpr_array(man, destructive, operand(a), dims, e, 2, NULL));
  FOR_EACH_POINT(p, a) evaluate_linear(q, e[0], p), evaluate_linear(r, e[1], p), mpq_set(p[dims[0]], q), mpq_set(p[1], r);
}

/* Undoes x1 = 3 x1 - x2 x3. */
static void substitute(Slot *a, Slot *b UNUSED) {
  Tree e = keep_tree(minus(times(num(3), var(1)), times(var(2), var(3))));
  become(a, ap_abstract0_substitute_texpr(man, destructive, operand(a), 1, e, NULL));
  set_ratio(r, 1, 3);
  FOR_EACH_POINT(p, a) mpq_mul(q, p[2], p[3]), mpq_add(q, q, p[1]), mpq_mul(p[1], q, r);
}

static ap_tcons0_t random_tcons(Slot *a) {
  Tree e = random_tree(random_below(3));
  if (evaluate_tree(q, e, a->points[random_below(a->count)])) e = minus(e, ap_texpr0_cst_scalar_mpq(q));
  ap_constyp_t type = random_comparison();
  return (ap_tcons0_t){keep_tree(e), type, type == AP_CONS_EQMOD ? modulus : NULL};
}

/* The boundary passes through one of the points. */
static ap_lincons0_t random_lincons(Slot *a) {
  ap_linexpr0_t *e = random_linear(one_in(4));
  ap_linexpr0_set_cst_scalar_int(e, 0), evaluate_linear(q, e, a->points[random_below(a->count)]);
  mpq_neg(q, q), ap_coeff_set_scalar_mpq(&e->cst, q);
  ap_constyp_t type = random_comparison();
  return (ap_lincons0_t){e, type, type == AP_CONS_EQMOD ? modulus : NULL};
}

static void test_points(Slot *a, ap_tcons0_t c, bool always) {
  FOR_EACH_POINT(p, a) {
    if (!evaluate_tree(q, c.texpr0, p)) drop_point(a, p);
    else if (!satisfies(q, c.constyp, c.scalar)) EXPECT(!always), drop_point(a, p);
  }
}

static void test_tree(Slot *a, Slot *b UNUSED) {
  ap_tcons0_t c = random_tcons(a);
  bool always = ap_abstract0_sat_tcons(man, a->value, &c);
  become(a, ap_abstract0_meet_tcons_array(man, destructive, operand(a), &(ap_tcons0_array_t){&c, 1}));
  test_points(a, c, always);
}

static void test_linear(Slot *a, Slot *b UNUSED) {
  ap_lincons0_t c[2];
  c[0] = random_lincons(a), c[1] = random_lincons(a);
  size_t count = one_in(4) ? 2 : 1;
  bool always[] = {ap_abstract0_sat_lincons(man, a->value, &c[0]), ap_abstract0_sat_lincons(man, a->value, &c[1])};
  become(a, ap_abstract0_meet_lincons_array(man, destructive, operand(a), &(ap_lincons0_array_t){c, count}));
  for (size_t i = 0; i < count; i++) FOR_EACH_POINT(p, a) {
      evaluate_linear(q, c[i].linexpr0, p);
      if (!satisfies(q, c[i].constyp, c[i].scalar)) EXPECT(!always[i]), drop_point(a, p);
    }
}

static void join(Slot *a, Slot *b) {
  Value result = keep(ap_abstract0_join(man, destructive, operand(a), b->value));
  EXPECT((below(a->value, result) && below(b->value, result)) || variant.reduces);
  a->value = result, add_points(a, b);
}

static void widen(Slot *a, Slot *b) {
  Value result = widened(a->value, one_in(2) ? joined(a->value, b->value) : b->value);
  EXPECT((below(a->value, result) && below(b->value, result)) || variant.reduces);
  a->value = result, add_points(a, b);
}

/* The two sides of a branch, which share symbols. */
static void branch(Slot *a, Slot *b) {
  copy(b, a), test_linear(a, a), assign_tree(a, a);
  if (b->count) test_linear(b, b), assign_two(b, b);
  join(a, b);
}

static void keep_common_points(Slot *a, Slot *b) { FOR_EACH_POINT(p, a) if (!has_point(b, p)) drop_point(a, p); }

static void meet(Slot *a, Slot *b) {
  if (a != b && one_in(2)) join(b, a);
  if (is_disjunction(man) && !some_disjuncts_meet(a->value, b->value)) return;
  become(a, ap_abstract0_meet(man, destructive, operand(a), b->value));
  keep_common_points(a, b);
}

static void trust_inclusion(Slot *a, Slot *b) {
  if (one_in(4) ? equal(b->value, a->value) : below(b->value, a->value)) add_points(a, b);
  ap_dim_t dim = random_below(DIMS);
  if (!is_disjunction(man) && ap_abstract0_is_dimension_unconstrained(man, a->value, dim)) scatter(a, dim);
}

static void forget(Slot *a, Slot *b UNUSED) {
  ap_dim_t dim = random_real_dim();
  ap_dimchange_t change = {&dim, 0, 1};
  bool project = one_in(2);
  if (one_in(2)) become(a, ap_abstract0_forget_array(man, destructive, operand(a), &dim, 1, project));
  else become(a, ap_abstract0_add_dimensions(man, true, ap_abstract0_remove_dimensions(man, destructive, operand(a), &change), &change, project));
  if (project) FOR_EACH_POINT(p, a) set_ratio(p[dim], 0, 1);
  else scatter(a, dim);
}

static void rotate(Slot *a, Slot *b UNUSED) {
  become(a, ap_abstract0_permute_dimensions(man, destructive, operand(a), &(ap_dimperm_t){(ap_dim_t[]){0, 3, 1, 2}, DIMS}));
  FOR_EACH_POINT(p, a) mpq_swap(p[1], p[2]), mpq_swap(p[2], p[3]);
}

static void fold_and_expand(Slot *a, Slot *b UNUSED) {
  become(a, ap_abstract0_expand(man, true, ap_abstract0_fold(man, destructive, operand(a), (ap_dim_t[]){2, 3}, 2), 2, 1));
  FOR_EACH_POINT(p, a) {
    mpq_set(q, p[random_between(2, 3)]), mpq_set(p[3], p[random_between(2, 3)]), mpq_set(p[2], q);
  }
}

static void add_ray(Slot *a, Slot *b UNUSED) {
  ap_generator0_t ray = {linear(1, -0.5, 0), one_in(2) ? AP_GEN_RAY : AP_GEN_LINE};
  become(a, ap_abstract0_add_ray_array(man, destructive, operand(a), &(ap_generator0_array_t){&ray, 1}));
  FOR_EACH_POINT(p, a) {
    set_ratio(q, random_between(ray.gentyp == AP_GEN_RAY ? 0 : -99, 99), 1);
    mpq_add(p[0], p[0], q), scale(q, -1), mpq_sub(p[1], p[1], q);
  }
}

static void store_and_tidy(Slot *a, Slot *b UNUSED) {
  if (is_disjunction(man)) return ap_abstract0_canonicalize(man, a->value);
  ap_membuf_t bytes = ap_abstract0_serialize_raw(man, a->value);
  size_t used;
  become(a, one_in(2) ? ap_abstract0_deserialize_raw(man, bytes.ptr, &used) : ap_abstract0_copy(man, a->value));
  free(bytes.ptr);
  /* Octagons neither minimize nor canonicalize. */
  if (is_product() || one_in(4)) ap_abstract0_approximate(man, a->value, random_below(4));
  else if (one_in(3)) ap_abstract0_canonicalize(man, a->value);
  else ap_abstract0_minimize(man, a->value);
}

static const Operation OPERATIONS[] = {
    NAMED(start_from_box), NAMED(copy),        NAMED(assign_tree), NAMED(assign_tree),     NAMED(assign_two),
    NAMED(substitute),     NAMED(test_tree),   NAMED(test_linear), NAMED(join),            NAMED(widen),
    NAMED(branch),         NAMED(meet),        NAMED(forget),      NAMED(trust_inclusion), NAMED(rotate),
    NAMED(add_ray),        NAMED(fold_and_expand), NAMED(store_and_tidy)};

/* Looks at the value through its box, random expressions, and its exported constraints. */
static void check(Slot *slot) {
  if (!slot->count) return;
  EXPECT(!is_empty(slot->value));
  ap_interval_t **box = ap_abstract0_to_box(man, slot->value);
  ap_linexpr0_t *direction = random_linear(false);
  Tree curve = random_tree(2);
  Range along = take_range(ap_abstract0_bound_linexpr(man, slot->value, direction)), curved = bound(slot->value, curve);
  /* APRON's disjunction exports only one disjunct, and stops at the first on which an expression has no value. */
  bool is_convex = !is_disjunction(man) || disjunct_count(slot->value) == 1;
  if (!is_convex && curved.low > curved.high) curved = (Range){-INFINITY, INFINITY};
  ap_lincons0_array_t exported = is_convex ? ap_abstract0_to_lincons_array(man, slot->value) : ap_lincons0_array_make(0);
  FOR_EACH_POINT(p, slot) {
    for (int dim = 0; dim < DIMS; dim++) EXPECT(range_holds(outward(box[dim]), p[dim]));
    evaluate_linear(q, direction, p), EXPECT(range_holds(along, q));
    EXPECT(!evaluate_tree(q, curve, p) || range_holds(curved, q));
    for (size_t i = 0; i < exported.size; i++)
      evaluate_linear(q, exported.p[i].linexpr0, p), EXPECT(satisfies(q, exported.p[i].constyp, exported.p[i].scalar));
    points_checked++;
    if (failures) break;
  }
  ap_lincons0_array_clear(&exported), ap_interval_array_free(box, DIMS);
}

static const Operation *random_operation(Slot *a) {
  if (!a->count) return &OPERATIONS[0];
  if (variant.operation_count && one_in(2)) return &variant.operations[random_below(variant.operation_count)];
  return &OPERATIONS[random_below(LENGTH(OPERATIONS))];
}

/* Where the run is. */
static struct {
  long seed;
  int step;
  const char *operation;
} place;

static void run_sequence(long seed) {
  random_state = place.seed = seed, place.step = 0, place.operation = OPERATIONS[0].name;
  for (Slot *slot = slots; slot < slots + SLOTS; slot++) start_from_box(slot, slot);
  for (; place.step < step_count && !failures; place.step++) {
    Slot *a = &slots[random_below(SLOTS)], *b = &slots[random_below(SLOTS)];
    const Operation *operation = random_operation(a);
    place.operation = operation->name, destructive = one_in(2);
    operation->apply(a, b);
    if (variant.after_step) variant.after_step(a), variant.after_step(b);
    check(a);
    if (a != b) check(b);
    EXPECT(!man->result.exclog);
    if (failures) fprintf(stderr, "in seed %ld, step %d, %s\n", seed, place.step, operation->name);
  }
  end_case();
}

static inline void sequences(void) {
  for (long seed = first_seed; seed < first_seed + seed_count && !failures; seed++) run_sequence(seed);
}

/* The command line may give the first seed and the count. */
static void start_sequences(int argc, char **argv, long usual_count) {
  seed_count = is_quick_run() ? 1 : usual_count;
  if (argc == 3) first_seed = atol(argv[1]), seed_count = atol(argv[2]);
  modulus = ap_scalar_alloc_set_double(2);
  mpq_inits(q, r, NULL);
  for (int i = 0; i < SLOTS * MOST_POINTS * DIMS; i++) mpq_init(slots[i % SLOTS].points[i / SLOTS / DIMS][i / SLOTS % DIMS]);
}

/* Gives the exit status. */
static int end_sequences(void) {
  printf("%ld exact points checked\n", points_checked);
  return exit_status() || !points_checked;
}

#endif
