/* Every operation makes use of what the noise domain knows, and stays sound where it knows nothing. */
#include "shapes.h"

/* [low, high] is the true range, which must be found if the noise domain has that `power`. */
static bool reaches(Range found, double low, double high, Power power) {
  return noise_in_use->power >= power ? is_range(found, low, high) : covers(found, low, high);
}

static bool has_octagons(void) { return noise_in_use->power >= OCTAGONS; }

static void tests_and_ranges(void) {
  EXPECT(reaches(range_of(man, triangle(), S), 0, 3, OCTAGONS));
  EXPECT(reaches(range_of(man, wedge(), S), 0, 6, POLYHEDRA));
  /* No test alone narrows a symbol. */
  Value cycle = at_least(at_least(cube(), minus(var(X), var(Y)), 0), minus(var(Y), var(Z)), 0);
  EXPECT(reaches(bound(cycle, minus(var(X), var(Z))), 0, 1, OCTAGONS));
  EXPECT(!has_octagons() || is_empty(at_least(cycle, minus(var(Z), var(X)), 0.01)));
  EXPECT(!is_empty(at_least(cycle, minus(var(Z), var(X)), 0)));
}

static void products(void) {
  Range square = bound(triangle(), times(pair(), pair()));
  EXPECT(covers(square, 0, 1) && (!has_octagons() || square.high < 1.001));
  Range root = bound(wedge(), real_unary(AP_TEXPR_SQRT, plus(triple(), num(1))));
  EXPECT(reaches(root, 1, 2, POLYHEDRA));
}

static void order(void) {
  Value whole = cube(), half = at_most(whole, pair(), 1), more = at_most(whole, pair(), 1.5);
  EXPECT(below(half, more) && below(more, whole));
  if (!has_octagons()) return;
  EXPECT(!below(more, half) && !below(whole, more));
  EXPECT(is_fastest() || equal(half, at_most(cube(), pair(), 1)));
}

static void meets(void) {
  Value band = keep(ap_abstract0_meet(man, false, at_most(cube(), pair(), 1), at_least(cube(), pair(), 0.75)));
  Range found = bound(band, pair());
  EXPECT(is_fastest() ? covers(found, 0.75, 1) : reaches(found, 0.75, 1, OCTAGONS));
}

static void joins(void) {
  Value half = at_most(cube(), pair(), 1), whole = cube();
  EXPECT(reaches(bound(joined(at_most(half, var(Z), 0.25), at_least(half, var(Z), 0.75)), pair()), 0, 1, OCTAGONS));
  EXPECT(reaches(bound(joined(at_most(whole, pair(), 1), at_most(whole, pair(), 1.25)), pair()), 0, 1.25, OCTAGONS));
  EXPECT(reaches(bound(joined(at_most(whole, triple(), 3), at_most(whole, triple(), 4)), triple()), 0, 4, POLYHEDRA));
  /* One side states the relation, and the other only implies it. */
  Value corner = at_most(at_most(whole, var(X), 0.25), var(Y), 0.25);
  EXPECT(reaches(bound(joined(corner, at_most(whole, pair(), 1)), pair()), 0, 1, OCTAGONS));
  /* Neither side states it. */
  Value arms = joined(at_most(whole, var(X), 0.25), at_most(whole, var(Y), 0.25));
  EXPECT(reaches(bound(arms, pair()), 0, 1.25, is_fastest() ? UNREACHED : OCTAGONS));
}

static void widenings(void) {
  Value before = with(at_most(cube(), pair(), 1), S, num(0)), wider = widened(before, joined(before, with(before, S, num(1))));
  EXPECT(reaches(bound(wider, pair()), 0, 1, OCTAGONS) && covers(range_of(man, wider, S), 0, 1));
}

static void exports(void) {
  Value half = at_most(cube(), pair(), 1);
  ap_manager_t *polyhedra = load_noise(&NOISES[LOOSE_POLYHEDRA]);
  ap_lincons0_array_t constraints = ap_abstract0_to_lincons_array(man, half);
  Value exported = ap_abstract0_of_lincons_array(polyhedra, 0, 4, &constraints);
  EXPECT(reaches(take_range(ap_abstract0_bound_linexpr(polyhedra, exported, linear(1, 1, 0))), 0, 1, OCTAGONS));
  ap_abstract0_free(polyhedra, exported), ap_lincons0_array_clear(&constraints), ap_manager_free(polyhedra);

  EXPECT(reaches(bound(reloaded(half), pair()), 0, 1, OCTAGONS));
  EXPECT(reaches(bound(reloaded(at_most(cube(), triple(), 3)), triple()), 0, 3, POLYHEDRA));
}

static void printing(void) {
  Value whole = cube(), both[] = {whole, at_most(whole, pair(), 1)};
  char *text[2];
  size_t length[2];
  for (int i = 0; i < 2; i++) {
    FILE *stream = open_memstream(&text[i], &length[i]);
    ap_abstract0_fprint(stream, man, both[i], NULL), fclose(stream);
  }
  EXPECT(!has_octagons() || length[1] > length[0]);
  free(text[0]), free(text[1]);
}

int main(void) { return RUN_OVER_EVERY_NOISE(tests_and_ranges, products, order, meets, joins, widenings, exports, printing); }
