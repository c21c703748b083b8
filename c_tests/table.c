/* Every entry of APRON's function table, through ap_abstract0, on values whose answers are known. */
#include "fixture.h"

static const Range ANY = {-INFINITY, INFINITY};

static Value top(void) { return keep(ap_abstract0_top(man, 0, 2)); }
static Value bottom(void) { return keep(ap_abstract0_bottom(man, 0, 2)); }

static void constructors(void) {
  EXPECT(is_top(top()) && !is_empty(top()));
  EXPECT(is_empty(bottom()) && !is_top(bottom()));
  EXPECT(is_top(BOX(0, ANY, ANY)) && !is_top(BOX(0, ANY, {0, INFINITY})));
  EXPECT(!is_top(with(top(), 1, var(0))));
  EXPECT(is_empty(BOX(0, {0, 1}, {1, 0})) && is_empty(BOX(1, {0.25, 0.75})));
  EXPECT(has_dimensions(BOX(1, {0, 1}, ANY, ANY), 1, 2) && has_dimensions(keep(ap_abstract0_bottom(man, 3, 1)), 3, 1));
  Value point = keep(ap_abstract0_top(man, 0, 0));
  EXPECT(!is_empty(point) && is_empty(where(point, num(-1), AP_CONS_SUPEQ)));
}

static void copies_outlive_their_source(void) {
  Value source = ap_abstract0_copy(man, segment()), copy = keep(ap_abstract0_copy(man, source));
  ap_abstract0_free(man, assign(man, source, 1, num(7)));
  EXPECT(is_on_line(copy, 0, 1) && spans(copy, 1, 1, 5));
}

static void representation(void) {
  Value v = segment(), same = segment(), noisy = v;
  ap_abstract0_minimize(man, v), ap_abstract0_canonicalize(man, v), ap_abstract0_canonicalize(man, same);
  EXPECT(equal(v, same) && ap_abstract0_hash(man, v) == ap_abstract0_hash(man, same));
  EXPECT(ap_abstract0_hash(man, v) != ap_abstract0_hash(man, BOX(0, {7, 8}, {1, 5})));
  EXPECT(equal(v, keep(ap_abstract0_closure(man, false, v))));

  for (int i = 0; i < 32; i++) noisy = with(noisy, 1, plus(var(1), any_of(0, 1)));
  size_t size = ap_abstract0_size(man, noisy);
  EXPECT(size > ap_abstract0_size(man, v));
  ap_abstract0_minimize(man, noisy), ap_abstract0_approximate(man, noisy, 0);
  EXPECT(ap_abstract0_size(man, noisy) < size && spans(noisy, 1, 1, 37));
}

static void printing(void) {
  char *names[] = {"speed", "load%s%n"}, *text[3];
  size_t length[3];
  FILE *streams[3];
  for (int i = 0; i < 3; i++) streams[i] = open_memstream(&text[i], &length[i]);
  ap_abstract0_fprint(streams[0], man, segment(), names);
  ap_abstract0_fprintdiff(streams[1], man, rectangle(), BOX(0, {0, 2}, {1, 77}), names);
  ap_abstract0_fdump(streams[2], man, segment());
  for (int i = 0; i < 3; i++) fclose(streams[i]);
  EXPECT(strstr(text[0], names[0]) && strstr(text[0], names[1]));
  EXPECT(strstr(text[1], names[1]) && strstr(text[1], "77"));
  EXPECT(length[2] > 0);
  for (int i = 0; i < 3; i++) free(text[i]);
}

static void serialization(void) {
  Value samples[] = {top(), bottom(), segment(), where(segment(), minus(num(1), var(0)), AP_CONS_SUPEQ), BOX(1, {0, 9}, ANY)};
  for (size_t i = 0; i < LENGTH(samples); i++) {
    ap_membuf_t bytes = ap_abstract0_serialize_raw(man, samples[i]);
    size_t used = 0;
    Value loaded = keep(ap_abstract0_deserialize_raw(man, bytes.ptr, &used));
    EXPECT(used == bytes.size && equal(loaded, samples[i]));
    free(bytes.ptr);
  }
}

static void order(void) {
  EXPECT(below(bottom(), segment()) && below(segment(), rectangle()) && below(rectangle(), top()));
  EXPECT(!below(top(), rectangle()) && !below(rectangle(), segment()) && !below(segment(), bottom()));
  EXPECT(equal(segment(), segment()) && !equal(segment(), rectangle()));
  /* The other diagonal has the same ranges. */
  EXPECT(!below(segment(), with(rectangle(), 1, minus(num(5), times(num(2), var(0))))));
}

static void predicates(void) {
  EXPECT(ap_abstract0_is_dimension_unconstrained(man, BOX(0, {0, 1}, ANY), 1));
  EXPECT(!ap_abstract0_is_dimension_unconstrained(man, BOX(0, {0, 1}, ANY), 0));
  EXPECT(!ap_abstract0_is_dimension_unconstrained(man, with(top(), 1, var(0)), 0));
  ap_interval_t *range = ap_interval_alloc();
  ap_interval_set_int(range, 0, 4);
  EXPECT(ap_abstract0_sat_interval(man, segment(), 0, range) && !ap_abstract0_sat_interval(man, segment(), 1, range));
  ap_interval_free(range);
  ap_lincons0_t line = {linear(2, -1, 1), AP_CONS_EQ, NULL};
  EXPECT(ap_abstract0_sat_lincons(man, segment(), &line) && !ap_abstract0_sat_lincons(man, rectangle(), &line));
  ap_tcons0_t positive = {keep_tree(times(var(1), var(1))), AP_CONS_SUP, NULL};
  EXPECT(ap_abstract0_sat_tcons(man, segment(), &positive) && !ap_abstract0_sat_tcons(man, top(), &positive));
}

static void bounds(void) {
  EXPECT(spans(segment(), 1, 1, 5) && spans(top(), 0, -INFINITY, INFINITY));
  EXPECT(is_range(take_range(ap_abstract0_bound_linexpr(man, segment(), linear(-1, 1, 0))), 1, 3));
  EXPECT(is_range(bound(segment(), times(var(0), var(1))), 0, 10));
  ap_interval_t **box = ap_abstract0_to_box(man, BOX(0, {-INFINITY, 2}, {1, 5})), **none = ap_abstract0_to_box(man, bottom());
  EXPECT(is_range(outward(box[0]), -INFINITY, 2) && is_range(outward(box[1]), 1, 5));
  EXPECT(ap_interval_is_bottom(none[0]) && ap_interval_is_bottom(none[1]));
  ap_interval_array_free(box, 2), ap_interval_array_free(none, 2);
}

static void constraints_round_trip(void) {
  Value samples[] = {top(), bottom(), rectangle(), segment()};
  for (size_t i = 0; i < LENGTH(samples); i++) {
    ap_lincons0_array_t linears = ap_abstract0_to_lincons_array(man, samples[i]);
    ap_tcons0_array_t trees = ap_abstract0_to_tcons_array(man, samples[i]);
    EXPECT(equal(samples[i], keep(ap_abstract0_of_lincons_array(man, 0, 2, &linears))));
    EXPECT(equal(samples[i], keep(ap_abstract0_of_tcons_array(man, 0, 2, &trees))));
    ap_lincons0_array_clear(&linears), ap_tcons0_array_clear(&trees);
  }
}

static double coordinate(ap_generator0_t *generator, ap_dim_t dim) {
  ap_coeff_t *coefficient = ap_coeff_alloc(AP_COEFF_SCALAR);
  ap_linexpr0_get_coeff(coefficient, generator->linexpr0, dim);
  double value = scalar_as_double(coefficient->val.scalar, MPFR_RNDN);
  ap_coeff_free(coefficient);
  return value;
}

static bool has_generator(Value v, size_t count, ap_gentyp_t type, double x, double y) {
  ap_generator0_array_t all = ap_abstract0_to_generator_array(man, v);
  bool found = false;
  for (ap_generator0_t *g = all.p; all.size == count && g < all.p + count; g++) {
    double gx = coordinate(g, 0), gy = coordinate(g, 1);
    bool is_parallel = gx * y == gy * x && (gx * x + gy * y > 0 || type == AP_GEN_LINE);
    found |= g->gentyp == type && (type == AP_GEN_VERTEX ? gx == x && gy == y : is_parallel);
  }
  ap_generator0_array_clear(&all);
  return found;
}

static void generators(void) {
  EXPECT(has_generator(segment(), 2, AP_GEN_VERTEX, 0, 1) && has_generator(segment(), 2, AP_GEN_VERTEX, 2, 5));
  EXPECT(has_generator(rectangle(), 4, AP_GEN_VERTEX, 2, 1));
  EXPECT(has_generator(BOX(0, {1, 1}, {-INFINITY, 0}), 2, AP_GEN_RAY, 0, -1));
  EXPECT(has_generator(with(top(), 1, var(0)), 2, AP_GEN_LINE, 1, 1));

  ap_generator0_t along = {linear(1, 2, 0), AP_GEN_RAY};
  Value extended = keep(ap_abstract0_add_ray_array(man, false, segment(), &(ap_generator0_array_t){&along, 1}));
  EXPECT(spans(extended, 0, 0, INFINITY) && is_on_line(extended, 0, 1));
  along.gentyp = AP_GEN_LINE;
  extended = keep(ap_abstract0_add_ray_array(man, false, segment(), &(ap_generator0_array_t){&along, 1}));
  EXPECT(spans(extended, 0, -INFINITY, INFINITY) && is_on_line(extended, 0, 1));
}

static void meets(void) {
  Value cut = keep(ap_abstract0_meet(man, false, segment(), BOX(0, {1, 9}, ANY)));
  EXPECT(spans(cut, 1, 3, 5) && is_on_line(cut, 0, 1));
  EXPECT(is_empty(keep(ap_abstract0_meet(man, false, segment(), BOX(0, {3, 9}, ANY)))));
  cut = keep(ap_abstract0_meet_array(man, (Value[]){BOX(0, {1, 9}, ANY), segment(), BOX(0, ANY, {0, 4})}, 3));
  EXPECT(spans(cut, 0, 1, 1.5));
  /* Two names for one set. */
  Value v = BOX(0, {-1, 1});
  EXPECT(spans(keep(ap_abstract0_meet(man, false, v, with(v, 0, minus(num(0), var(0))))), 0, -1, 1));

  ap_lincons0_t both[] = {{linear(1, 0, -1), AP_CONS_SUPEQ, NULL}, {linear(0, -1, 4), AP_CONS_SUPEQ, NULL}};
  EXPECT(spans(keep(ap_abstract0_meet_lincons_array(man, false, segment(), &(ap_lincons0_array_t){both, 2})), 0, 1, 1.5));
  EXPECT(spans(where(segment(), minus(var(1), num(3)), AP_CONS_EQ), 0, 1, 1));
}

static void joins(void) {
  Value v = segment(), left = where(v, minus(num(0.5), var(0)), AP_CONS_SUPEQ), right = where(v, minus(var(0), num(1)), AP_CONS_SUPEQ);
  Value both = joined(left, right);
  EXPECT(below(left, both) && below(right, both) && spans(both, 1, 1, 5) && is_on_line(both, 0, 1));
  EXPECT(equal(joined(bottom(), v), v) && is_top(joined(v, top())));
  EXPECT(equal(keep(ap_abstract0_join_array(man, &v, 1)), v));
  Value points = keep(ap_abstract0_join_array(man, (Value[]){BOX(0, {0, 0}, {1, 1}), BOX(0, {2, 2}, {5, 5}), BOX(0, {1, 1}, {3, 3})}, 3));
  EXPECT(spans(points, 0, 0, 2) && (is_fastest() || is_on_line(points, 0, 1)));
  Value wide = widened(left, both);
  EXPECT(below(both, wide) && equal(widened(both, left), both));
}

static void assignments_are_parallel(void) {
  ap_dim_t dims[] = {0, 1};
  ap_linexpr0_t *linears[] = {linear(0, 1, 0), linear(1, 0, 0)};
  Tree trees[] = {keep_tree(var(1)), keep_tree(var(0))};
  Value swapped[] = {ap_abstract0_assign_linexpr_array(man, false, segment(), dims, linears, 2, NULL),
                     ap_abstract0_assign_texpr_array(man, false, segment(), dims, trees, 2, NULL),
                     ap_abstract0_substitute_linexpr_array(man, false, segment(), dims, linears, 2, NULL),
                     ap_abstract0_substitute_texpr_array(man, false, segment(), dims, trees, 2, NULL)};
  for (size_t i = 0; i < LENGTH(swapped); i++) EXPECT(is_on_line(keep(swapped[i]), 1, 0) && spans(swapped[i], 0, 1, 5));
}

static void assignments_meet_their_destination(void) {
  Value dest = BOX(0, {-9, 1.5}, ANY);
  Tree next = keep_tree(plus(var(0), num(1)));
  EXPECT(spans(keep(ap_abstract0_assign_linexpr(man, false, segment(), 0, linear(1, 0, 1), dest)), 1, 1, 2));
  EXPECT(spans(keep(ap_abstract0_assign_texpr(man, false, segment(), 0, next, dest)), 1, 1, 2));
  dest = BOX(0, {0, 9}, ANY);
  EXPECT(spans(keep(ap_abstract0_substitute_linexpr(man, false, segment(), 0, linear(1, 0, 1), dest)), 1, 3, 5));
  EXPECT(spans(keep(ap_abstract0_substitute_texpr(man, false, segment(), 0, next, dest)), 1, 3, 5));
  /* Before x1 = 3, which cannot be undone, x1 was anything. */
  Value before = keep(ap_abstract0_substitute_linexpr(man, false, segment(), 1, linear(0, 0, 3), NULL));
  EXPECT(spans(before, 0, 1, 1) && spans(before, 1, -INFINITY, INFINITY));
}

static void changes_of_dimensions(void) {
  ap_dimchange_t two = {(ap_dim_t[]){0, 1}, 1, 1};
  Value grown = keep(ap_abstract0_add_dimensions(man, false, segment(), &two, false));
  EXPECT(has_dimensions(grown, 1, 3) && is_on_line(grown, 1, 3) && spans(grown, 2, -INFINITY, INFINITY));
  EXPECT(spans(keep(ap_abstract0_add_dimensions(man, false, segment(), &two, true)), 2, 0, 0));
  Value shrunk = keep(ap_abstract0_remove_dimensions(man, false, grown, &(ap_dimchange_t){(ap_dim_t[]){0, 2}, 1, 1}));
  EXPECT(has_dimensions(shrunk, 0, 2) && equal(shrunk, segment()));
  EXPECT(is_on_line(keep(ap_abstract0_permute_dimensions(man, false, grown, &(ap_dimperm_t){(ap_dim_t[]){0, 2, 3, 1}, 4})), 2, 1));

  Value forgotten = keep(ap_abstract0_forget_array(man, false, segment(), (ap_dim_t[]){0}, 1, false));
  EXPECT(equal(forgotten, BOX(0, ANY, {1, 5})));
  EXPECT(equal(keep(ap_abstract0_forget_array(man, false, segment(), (ap_dim_t[]){0}, 1, true)), BOX(0, {0, 0}, {1, 5})));
}

static void expand_and_fold(void) {
  Value related = keep(ap_abstract0_expand(man, false, segment(), 1, 2));
  EXPECT(has_dimensions(related, 0, 4) && is_on_line(related, 0, 2) && is_on_line(related, 0, 3));
  EXPECT(is_range(bound(keep(ap_abstract0_expand(man, false, rectangle(), 1, 1)), minus(var(1), var(2))), -4, 4));
  Value folded = keep(ap_abstract0_fold(man, false, related, (ap_dim_t[]){1, 2, 3}, 3));
  EXPECT(has_dimensions(folded, 0, 2) && is_on_line(folded, 0, 1));
  EXPECT(spans(keep(ap_abstract0_fold(man, false, rectangle(), (ap_dim_t[]){0, 1}, 2)), 0, 0, 5));
}

static void the_table_is_full(void) {
  for (int f = AP_FUNID_UNKNOWN + 1; f < AP_FUNID_SIZE; f++) EXPECT(man->funptr[f] != NULL);
  EXPECT(!strcmp(ap_manager_get_library(man), "Taylor1+"));
}

int main(void) {
  return RUN_OVER_EVERY_NOISE(the_table_is_full, constructors, copies_outlive_their_source, representation, printing,
                              serialization, order, predicates, bounds, constraints_round_trip, generators, meets, joins,
                              assignments_are_parallel, assignments_meet_their_destination, changes_of_dimensions,
                              expand_and_fold);
}
