/* Searches random sequences of operations for the slowest call of each entry, in processor time. They are the
   sequences of the tests, so every result is also checked against exact points, with more steps that make long
   forms, compare unrelated values, run loops and export. Exit status 1 if a call is over the limit. */
#include <getopt.h>

#include "../../c_tests/sequences.h"
#include "timed_table.h"

static const char USAGE[] = "usage: slow_calls [--seed FIRST] [--count SEQUENCES] [--steps N] [--algorithm N] [--limit MILLISECONDS]\n";

enum { MOST_MIXES = 12, MOST_TURNS = 12, MOST_DENSE_SYMBOLS = 40, MOST_CALLS = 1 << 16 };

/* ---- more operations ---- */

/* Each step mixes two variables and adds a symbol, so that all forms come to share dozens. */
static void lengthen(Slot *a, Slot *b UNUSED) {
  for (int left = random_between(2, MOST_MIXES); left--;) {
    ap_dim_t dim = random_real_dim();
    Tree mixed = times(num(random_between(-8, 8) / 8.0), var(random_below(DIMS)));
    if (one_in(5)) mixed = times(mixed, times(num(0.125), var(random_below(DIMS))));
    Tree e = plus(times(num(random_between(-7, 7) / 8.0), var(dim)), mixed);
    e = keep_tree(plus(e, any_of(0, random_between(1, 8) / 8.0)));
    become(a, ap_abstract0_assign_texpr(man, false, a->value, dim, e, NULL)), assign_points(a, dim, e);
  }
}

static void compare(Slot *a, Slot *b) {
  /* The order tries harder against a value that a widening has found stable. */
  Value stable = widened(a->value, one_in(2) ? a->value : joined(a->value, where(a->value, var(random_real_dim()), AP_CONS_SUPEQ)));
  Value others[] = {a->value, stable, joined(a->value, slots[random_below(SLOTS)].value)};
  for (Value *other = others; other < others + LENGTH(others); other++) below(b->value, *other), below(*other, b->value), equal(*other, b->value);
}

/* Gives every real variable a share of each of many new symbols. Each may be 0, so the points stay. */
static void densify(Slot *a) {
  ap_dimchange_t input = {(ap_dim_t[]){DIMS}, 0, 1};
  Value v = ap_abstract0_add_dimensions(man, false, a->value, &input, true);
  for (int left = random_between(1, MOST_DENSE_SYMBOLS); left--;) {
    v = assign(man, v, DIMS, any_of(-1, 1));
    for (ap_dim_t dim = INTEGERS; dim < DIMS; dim++) v = assign(man, v, dim, plus(var(dim), times(num(random_between(-99, 99) / 10.0), var(DIMS))));
  }
  become(a, ap_abstract0_remove_dimensions(man, true, v, &input));
}

/* Values of about the same size, with no new symbol in common. */
static void compare_dense(Slot *a, Slot *b) { copy(b, a), densify(a), densify(b), compare(a, b); }

/* The first turns of a loop, as a client runs them. */
static void iterate(Slot *a, Slot *b UNUSED) {
  ap_dim_t dims[] = {random_between(2, 3), 1};
  ap_linexpr0_t *body[2];
  body[0] = random_linear(true), body[1] = random_linear(true);
  ap_lincons0_t guard = random_lincons(a);
  for (int turn = 0, delay = random_below(4); turn < MOST_TURNS; turn++) {
    Value inside = ap_abstract0_meet_lincons_array(man, false, a->value, &(ap_lincons0_array_t){&guard, 1});
    Value next = joined(a->value, keep(ap_abstract0_assign_linexpr_array(man, true, inside, dims, body, 2, NULL)));
    if (below(next, a->value)) return;
    a->value = turn < delay ? next : widened(a->value, next);
  }
}

static void export(Slot *a, Slot *b) {
  ap_generator0_array_t generators = ap_abstract0_to_generator_array(man, a->value);
  ap_tcons0_array_t constraints = ap_abstract0_to_tcons_array(man, a->value);
  ap_generator0_array_clear(&generators), ap_tcons0_array_clear(&constraints);
  FILE *nowhere = fopen("/dev/null", "w");
  ap_abstract0_fprint(nowhere, man, a->value, NULL), ap_abstract0_fprintdiff(nowhere, man, a->value, b->value, NULL);
  fclose(nowhere), ap_abstract0_hash(man, a->value), is_top(a->value);
}

static const Operation DEMANDING[] = {
    NAMED(lengthen), NAMED(compare), NAMED(compare_dense), NAMED(iterate), NAMED(export), NAMED(meet), NAMED(test_linear), NAMED(branch)};

/* ---- the search ---- */

typedef struct {
  double milliseconds;
  ap_funid_t entry;
  long seed;
  int step;
  const char *operation;
} Call;

static Call calls[MOST_CALLS], slowest[AP_FUNID_SIZE];
static size_t call_count;
static bool is_replay;

static void record_call(ap_funid_t entry, double milliseconds) {
  if (call_count == MOST_CALLS) fputs("a sequence has too many calls: give fewer steps\n", stderr), exit(2);
  Call *call = &calls[call_count++];
  *call = (Call){is_replay ? fmin(call->milliseconds, milliseconds) : milliseconds, entry, place.seed, place.step, place.operation};
}

static bool is_record(const Call *call) { return call->milliseconds > slowest[call->entry].milliseconds; }

/* A sequence that sets a record runs again, and the lesser time counts, so that a page fault sets none. */
static void time_sequence(long seed) {
  call_count = 0, is_replay = false, run_sequence(seed);
  bool has_record = false;
  for (Call *call = calls; call < calls + call_count; call++) has_record |= is_record(call);
  if (has_record && !failures) call_count = 0, is_replay = true, run_sequence(seed);
  for (Call *call = calls; call < calls + call_count; call++)
    if (is_record(call)) slowest[call->entry] = *call;
}

static int slower_first(const void *left, const void *right) {
  double a = ((const Call *)left)->milliseconds, b = ((const Call *)right)->milliseconds;
  return (a < b) - (a > b);
}

int main(int argc, char **argv) {
  static const struct option KNOWN[] = {{"seed", required_argument, NULL, 's'},      {"count", required_argument, NULL, 'c'},
                                        {"steps", required_argument, NULL, 'n'},     {"limit", required_argument, NULL, 'l'},
                                        {"algorithm", required_argument, NULL, 'a'}, {NULL, 0, NULL, 0}};
  double limit = 20;
  start_sequences(0, NULL, 10000), start_manager(NOISES), time_table(man, record_call);
  step_count = 40, variant = (Variant){.operations = DEMANDING, .operation_count = LENGTH(DEMANDING)};
  for (int letter; (letter = getopt_long(argc, argv, "", KNOWN, NULL)) != -1;) {
    switch (letter) {
      case 's': first_seed = atol(optarg); break;
      case 'c': seed_count = atol(optarg); break;
      case 'n': step_count = atoi(optarg); break;
      case 'l': limit = atof(optarg); break;
      case 'a': set_algorithm(man, atoi(optarg)); break;
      default: return fputs(USAGE, stderr), 2;
    }
  }
  if (optind != argc || seed_count < 1 || step_count < 1 || limit <= 0) return fputs(USAGE, stderr), 2;
  snprintf(configuration, sizeof configuration, "algorithm %d", man->option.funopt[AP_FUNID_JOIN].algorithm);

  long over_limit = 0, done = 0;
  for (; done < seed_count && !failures; done++) {
    time_sequence(first_seed + done);
    for (Call *call = calls; call < calls + call_count; call++) over_limit += call->milliseconds > limit;
    if (done % 1000 == 999) fprintf(stderr, "%ld of %ld sequences\n", done + 1, seed_count);
  }
  qsort(slowest, AP_FUNID_SIZE, sizeof *slowest, slower_first);
  printf("%-28s %10s %8s %5s  %s\n", "entry", "ms", "seed", "step", "operation");
  for (Call *call = slowest; call < slowest + AP_FUNID_SIZE && call->milliseconds > slowest->milliseconds / 100; call++)
    printf("%-28s %10.3f %8ld %5d  %s\n", ap_name_of_funid[call->entry], call->milliseconds, call->seed, call->step, call->operation);
  printf("%ld calls over %g ms in %ld sequences\n", over_limit, limit, done);
  return end_sequences() || over_limit;
}
