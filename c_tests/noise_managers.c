/* Who owns a noise manager, what it is given, and which managers are refused. */
#include "shapes.h"
#include "wrapper.h"

static ap_manager_t *polyhedra;

static bool last_error_has(const char *text) { return t1p_last_error() && strstr(t1p_last_error(), text); }

static void null_and_incomplete_managers(void) {
  EXPECT(!t1p_manager_alloc_with_noise(NULL) && last_error_has("noise manager is a null pointer"));
  const struct {
    ap_funid_t id;
    const char *name;
  } needed[] = {{AP_FUNID_FREE, "free"},
                {AP_FUNID_OF_BOX, "of_box"},
                {AP_FUNID_MEET_LINCONS_ARRAY, "meet_lincons_array"},
                {AP_FUNID_JOIN, "join"},
                {AP_FUNID_IS_BOTTOM, "is_bottom"},
                {AP_FUNID_BOUND_LINEXPR, "bound_linexpr"},
                {AP_FUNID_TO_LINCONS_ARRAY, "to_lincons_array"}};
  for (size_t i = 0; i < LENGTH(needed); i++) {
    ap_manager_t *wrapper = wrap(&(Watch){.real = polyhedra});
    wrapper->funptr[needed[i].id] = NULL;
    EXPECT(!t1p_manager_alloc_with_noise(wrapper) && last_error_has(needed[i].name) && wrapper->count == 1);
    ap_manager_free(wrapper);
  }
  ap_manager_free(t1p_manager_alloc_with_noise(polyhedra));
  EXPECT(!t1p_last_error() && polyhedra->count == 1);
}

/* A noise manager, two managers over it and a value of each, freed in all 120 orders. */
static void every_order_of_freeing(void) {
  enum { NOISE, FIRST_MANAGER, SECOND_MANAGER, FIRST_VALUE, SECOND_VALUE, COUNT };
  for (int order = 0; order < 120; order++) {
    Watch watch = {.real = polyhedra};
    void *objects[COUNT] = {[NOISE] = wrap(&watch)};
    for (int i = 0; i < 2; i++) {
      objects[FIRST_MANAGER + i] = man = t1p_manager_alloc_with_noise(objects[NOISE]);
      /* The second value shares its parts with the first. */
      objects[FIRST_VALUE + i] = ap_abstract0_copy(man, i ? objects[FIRST_VALUE] : at_most(cube(), triple(), 3));
      EXPECT(is_range(bound(objects[FIRST_VALUE + i], triple()), 0, 3)), end_case();
    }
    int left[] = {NOISE, FIRST_MANAGER, SECOND_MANAGER, FIRST_VALUE, SECOND_VALUE};
    for (int count = COUNT, code = order; count > 0; code /= count--) {
      int chosen = left[code % count];
      left[code % count] = left[count - 1];
      EXPECT(!watch.is_freed);
      if (chosen < FIRST_VALUE) {
        ap_manager_free(objects[chosen]);
        continue;
      }
      Value value = objects[chosen];
      man = value->man;
      EXPECT(is_range(bound(value, triple()), 0, 3)), end_case();
      ap_abstract0_free(man, value);
    }
    EXPECT(watch.is_freed && watch.live_values == 0);
  }
}

static void the_owner_sees_no_trace(void) {
  for (const Noise *kind = NOISES + 1; kind < NOISES + LENGTH(NOISES); kind++) {
    ap_manager_t *noise = load_noise(kind);
    if (!noise) continue;
    Value own = ap_abstract0_top(noise, 0, 1);
    ap_manager_raise_exception(noise, AP_EXC_OVERFLOW, AP_FUNID_JOIN, "the owner's");
    ap_manager_set_abort_if_exception(noise, AP_EXC_TIMEOUT, true);
    noise->option.funopt[AP_FUNID_JOIN].flag_exact_wanted = noise->result.flag_best = true;
    ap_manager_t before;
    memcpy(&before, noise, sizeof before);

    man = t1p_manager_alloc_with_noise(noise);
    Value both = joined(triangle(), wedge());
    EXPECT(covers(range_of(man, both, S), 0, 6) && (kind->power < OCTAGONS || spans(triangle(), S, 0, 3)));
    snprintf(configuration, sizeof configuration, "%s", kind->name);
    EXPECT(are_same_options(&before.option, &noise->option));
    EXPECT(noise->result.exclog == before.result.exclog && !noise->result.exclog->tail && noise->result.exn == AP_EXC_OVERFLOW);
    EXPECT(noise->result.flag_best && !noise->result.flag_exact);
    EXPECT(ap_abstract0_is_top(noise, own) && spans(both, X, 0, 1));
    end_case(), ap_manager_free(man);
    EXPECT(noise->count == before.count);
    ap_abstract0_free(noise, own), ap_manager_free(noise);
  }
}

static void blocks_stay_small(void) {
  enum { COUNT = 24 };
  Range ranges[COUNT];
  for (int dim = 0; dim < COUNT; dim++) ranges[dim] = (Range){0, 1};
  for (size_t cap = 1; cap <= 6; cap++) {
    Watch watch = {.real = polyhedra};
    ap_manager_t *wrapper = wrap(&watch);
    man = t1p_manager_alloc_with_noise(wrapper);
    EXPECT(t1p_manager_set_block_size(man, cap));
    Value pairs = box_of(0, ranges, COUNT), chain = pairs;
    for (int dim = 0; dim < COUNT; dim += 2) pairs = at_most(pairs, plus(var(dim), var(dim + 1)), 1);
    EXPECT(cap < 2 || is_range(bound(pairs, plus(pair(), plus(var(20), var(21)))), 0, 2));
    EXPECT(watch.most_dimensions <= 2);

    for (int dim = 1; dim < COUNT; dim++) chain = at_most(chain, plus(var(dim - 1), var(dim)), 1);
    EXPECT(covers(bound(joined(pairs, chain), plus(var(1), var(2))), 0, 2) && covers(bound(chain, pair()), 0, 1));
    EXPECT(cap < 2 || (watch.most_dimensions == cap && is_range(bound(chain, plus(var(22), var(23))), 0, 1)));
    end_case(), ap_manager_free(man), ap_manager_free(wrapper);
  }
}

static void unbounded_symbols_stay_out(void) {
  Watch watch = {.real = polyhedra};
  ap_manager_t *wrapper = wrap(&watch);
  man = t1p_manager_alloc_with_noise(wrapper);
  Value v = at_most(BOX(1, {0, 9}, {0, INFINITY}, {-INFINITY, INFINITY}), triple(), 3);
  v = joined(at_most(v, pair(), 4), at_least(v, minus(var(X), var(Y)), 1));
  EXPECT(covers(bound(v, pair()), 0, 17) && covers(range_of(man, v, Z), -INFINITY, 1));
  end_case(), ap_manager_free(man), ap_manager_free(wrapper);
}

/* Any two of them make the operands, and the second also does the work. */
static void noise_domains_mix(void) {
  ap_manager_t *managers[LENGTH(NOISES)];
  size_t count = 0;
  for (size_t i = 0; i < LENGTH(NOISES); i++)
    if (start_manager(&NOISES[i])) managers[count++] = man;
  for (size_t i = 0; i < count * count; i += is_quick_run() ? 4 : 1) {
    man = managers[i / count];
    Value whole = cube(), half = at_most(whole, pair(), 1), theirs = wedge();
    man = managers[i % count];
    Value ours = at_most(whole, triple(), 3), both = joined(half, ours), met = keep(ap_abstract0_meet(man, false, half, ours));
    EXPECT(below(half, both) && below(ours, both) && below(met, half) && below(both, widened(half, both)));
    EXPECT(covers(bound(both, triple()), 0, 5) && covers(bound(both, pair()), 0, 2));
    EXPECT(covers(bound(met, triple()), 0, 3) && covers(bound(met, pair()), 0, 1));
    EXPECT(covers(range_of(man, joined(theirs, triangle()), S), 0, 6) && covers(range_of(man, reloaded(theirs), S), 0, 6));
    end_case();
  }
  while (count) ap_manager_free(managers[--count]);
}

static void it_can_be_its_own_noise_domain(void) {
  ap_manager_t *inner = t1p_manager_alloc_with_noise(polyhedra);
  man = t1p_manager_alloc_with_noise(inner);
  ap_manager_free(inner);
  EXPECT(spans(wedge(), S, 0, 6) && covers(range_of(man, joined(wedge(), triangle()), S), 0, 6));
  end_case(), ap_manager_free(man);
}

int main(void) {
  snprintf(configuration, sizeof configuration, "managers of its own");
  polyhedra = load_noise(&NOISES[LOOSE_POLYHEDRA]);
  null_and_incomplete_managers();
  every_order_of_freeing();
  the_owner_sees_no_trace();
  blocks_stay_small();
  unbounded_symbols_stay_out();
  noise_domains_mix();
  it_can_be_its_own_noise_domain();
  EXPECT(polyhedra->count == 1);
  ap_manager_free(polyhedra);
  return exit_status();
}
