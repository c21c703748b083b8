/* Runs cases under every effort and noise domain, and frees what each case made. */
#ifndef FIXTURE_H
#define FIXTURE_H

#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

#include "client.h"
#include "disjuncts.h"
#include "taylor1plus.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))

typedef ap_abstract0_t *Value;

static _Thread_local ap_manager_t *man;
static _Thread_local char configuration[80];
static _Atomic int failures;

#define EXPECT(condition) expect((condition), #condition, __FILE__, __LINE__)
static inline bool expect(bool holds, const char *text, const char *file, int line) {
  if (!holds) fprintf(stderr, "%s:%d: with %s: expected %s\n", file, line, configuration, text), failures++;
  return holds;
}

/* Whether the last call raised that exception, and only it, with `text` in its cause. Clears it. */
static inline bool raised(ap_exc_t exception, const char *text) {
  ap_exclog_t *log = man->result.exclog;
  bool holds = log && !log->tail && log->exn == exception && man->result.exn == exception && strstr(log->msg, text);
  if (!holds) fprintf(stderr, "raised %s: %s\n", ap_name_of_exception[man->result.exn], log ? log->msg : "");
  ap_manager_clear_exclog(man), man->result.exn = AP_EXC_NONE;
  return holds && !man->result.flag_exact && !man->result.flag_best;
}

/* Set under Valgrind. */
static inline bool is_quick_run(void) { return getenv("T1P_TEST_QUICK") != NULL; }

/* ---- objects that live until the end of the case ---- */

typedef struct Kept {
  enum { KEPT_VALUE, KEPT_TREE, KEPT_LINEAR } kind;
  void *object;
  struct Kept *next;
} Kept;
static _Thread_local Kept *kept;

static inline void *keep_object(int kind, void *object) {
  Kept *entry = malloc(sizeof *entry);
  *entry = (Kept){kind, object, kept};
  kept = entry;
  return object;
}
static inline Value keep(Value value) { return keep_object(KEPT_VALUE, value); }
static inline Tree keep_tree(Tree tree) { return keep_object(KEPT_TREE, tree); }
/* For what a `t1p_*` entry returns. */
static inline Value keep_raw(t1p_t *raw) {
  Value value = malloc(sizeof *value);
  *value = (ap_abstract0_t){raw, ap_manager_copy(man)};
  return keep(value);
}
static inline ap_linexpr0_t *keep_linear(ap_linexpr0_t *linear) { return keep_object(KEPT_LINEAR, linear); }

static inline void end_case(void) {
  if (!EXPECT(!man->result.exclog)) fprintf(stderr, "  raised: %s\n", man->result.exclog->msg);
  ap_manager_clear_exclog(man);
  for (Kept *next; kept; kept = next) {
    if (kept->kind == KEPT_VALUE) ap_abstract0_free(man, kept->object);
    else if (kept->kind == KEPT_TREE) ap_texpr0_free(kept->object);
    else ap_linexpr0_free(kept->object);
    next = kept->next;
    free(kept);
  }
}

/* ---- configurations ---- */

/* Which relations between symbols a noise domain can hold. */
typedef enum { INTERVALS, OCTAGONS, POLYHEDRA, UNREACHED } Power;

typedef struct {
  const char *name, *library, *allocator;
  Power power;
  bool strict, is_optional;
} Noise;

enum { RATIONAL_OCTAGONS = 5, LOOSE_POLYHEDRA };
static const Noise NOISES[] = {
    {.name = "the built-in intervals"},
    {"double boxes", "libboxD.so", "box_manager_alloc", .power = INTERVALS},
    {"rational boxes", "libboxMPQ.so", "box_manager_alloc", .power = INTERVALS},
    {"MPFR boxes", "libboxMPFR.so", "box_manager_alloc", .power = INTERVALS},
    {"double octagons", "liboctD.so", "oct_manager_alloc", .power = OCTAGONS},
    [RATIONAL_OCTAGONS] = {"rational octagons", "liboctMPQ.so", "oct_manager_alloc", .power = OCTAGONS},
    [LOOSE_POLYHEDRA] = {"loose polyhedra", "libpolkaMPQ.so", "pk_manager_alloc", .power = POLYHEDRA},
    {"strict polyhedra", "libpolkaMPQ.so", "pk_manager_alloc", .power = POLYHEDRA, .strict = true},
    {"linear equalities", "libpolkaMPQ.so", "pkeq_manager_alloc", .power = INTERVALS},
    {"PPL's polyhedra", "libap_ppl.so", "ap_ppl_poly_manager_alloc", .power = POLYHEDRA, .is_optional = true},
};
static _Thread_local const Noise *noise_in_use;

/* NULL if it is optional, and this APRON was built without it. */
static inline ap_manager_t *load_noise(const Noise *noise) {
  /* Valgrind always rounds to nearest, and APRON's allocators complain of it each time. */
  int errors = dup(STDERR_FILENO), nowhere = open("/dev/null", O_WRONLY);
  if (is_quick_run()) dup2(nowhere, STDERR_FILENO);
  ap_manager_t *foreign = load_manager(noise->library, noise->allocator, noise->strict);
  dup2(errors, STDERR_FILENO), close(errors), close(nowhere);
  if (foreign) return foreign;
  printf("cannot test with %s: %s\n", noise->name, dlerror());
  if (!noise->is_optional) exit(1);
  return NULL;
}

/* False if this APRON lacks that noise domain. */
static inline bool start_manager(const Noise *noise) {
  noise_in_use = noise;
  if (!noise->library) return (man = without_aborts(t1p_manager_alloc()));
  ap_manager_t *foreign = load_noise(noise);
  if (!foreign) return false;
  man = without_aborts(t1p_manager_alloc_with_noise(foreign));
  ap_manager_free(foreign);
  return EXPECT(man);
}

static inline int exit_status(void) {
  mpfr_free_cache();
  return failures != 0;
}

typedef void (*Case)(void);

static const int ALGORITHMS[] = {INT_MIN, 0, INT_MAX};

/* Runs the cases at each effort, over the first `noise_count` of NOISES. A quick run gives several noise
   domains one effort each. Gives the exit status. */
static inline int run_cases(const Case *cases, size_t case_count, size_t noise_count) {
  for (const Noise *noise = NOISES; noise < NOISES + noise_count; noise++) {
    if (!start_manager(noise)) continue;
    for (size_t level = 0; level < LENGTH(ALGORITHMS); level++) {
      if (is_quick_run() && noise_count > 1 && level != (noise - NOISES) % LENGTH(ALGORITHMS)) continue;
      snprintf(configuration, sizeof configuration, "%s and algorithm %d", noise->name, ALGORITHMS[level]);
      set_algorithm(man, ALGORITHMS[level]);
      for (size_t i = 0; i < case_count; i++) cases[i](), end_case();
    }
    ap_manager_free(man);
  }
  return exit_status();
}
#define RUN_OVER_EVERY_NOISE(...) run_cases((Case[]){__VA_ARGS__}, LENGTH(((Case[]){__VA_ARGS__})), LENGTH(NOISES))
#define RUN_OVER_INTERVALS(...) run_cases((Case[]){__VA_ARGS__}, LENGTH(((Case[]){__VA_ARGS__})), 1)

/* That of combinators.h. */
static inline bool is_product(void) { return !strcmp(man->library, "product"); }
static inline bool is_fastest(void) { return man->option.funopt[AP_FUNID_JOIN].algorithm == INT_MIN; }

/* ---- short forms; each leaves its values as they are, consumes its trees, and keeps its result ---- */

#define BOX(integers, ...) box_of(integers, (Range[]){__VA_ARGS__}, LENGTH(((Range[]){__VA_ARGS__})))
static inline Value box_of(size_t integers, const Range *ranges, size_t count) {
  ap_interval_t **box = ap_interval_array_alloc(count);
  for (size_t dim = 0; dim < count; dim++) ap_interval_set_double(box[dim], ranges[dim].low, ranges[dim].high);
  Value value = ap_abstract0_of_box(man, integers, count - integers, box);
  ap_interval_array_free(box, count);
  return keep(value);
}

/* a x0 + b x1 + c */
static inline ap_linexpr0_t *linear(double a, double b, double c) {
  ap_linexpr0_t *e = keep_linear(ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 0));
  if (a != 0) ap_linexpr0_set_coeff_scalar_double(e, 0, a);
  if (b != 0) ap_linexpr0_set_coeff_scalar_double(e, 1, b);
  ap_linexpr0_set_cst_scalar_double(e, c);
  return e;
}

static inline Value with(Value v, ap_dim_t dim, Tree e) { return keep(assign(man, ap_abstract0_copy(man, v), dim, e)); }
static inline Value where(Value v, Tree e, ap_constyp_t type) { return keep(assume(man, ap_abstract0_copy(man, v), e, type)); }
static inline Value joined(Value a, Value b) { return keep(ap_abstract0_join(man, false, a, b)); }
/* APRON's disjunction has no widening, and its order always says no. */
static inline Value widened(Value a, Value b) { return is_disjunction(man) ? joined(a, b) : keep(ap_abstract0_widening(man, a, b)); }
static inline bool below(Value a, Value b) { return is_disjunction(man) ? disjuncts_are_below(a, b) : ap_abstract0_is_leq(man, a, b); }
static inline bool equal(Value a, Value b) { return is_disjunction(man) ? below(a, b) && below(b, a) : ap_abstract0_is_eq(man, a, b); }
static inline bool is_top(Value v) { return ap_abstract0_is_top(man, v); }
static inline bool is_empty(Value v) { return ap_abstract0_is_bottom(man, v); }
static inline Range bound(Value v, Tree e) { return take_range(ap_abstract0_bound_texpr(man, v, keep_tree(e))); }

/* The range holds [low, high], and exceeds it by rounding at most. */
static inline bool is_range(Range found, double low, double high) {
  bool holds = found.low <= low && high <= found.high && found.low >= low - 1e-9 && found.high <= high + 1e-9;
  if (!holds) fprintf(stderr, "found [%.17g, %.17g]\n", found.low, found.high);
  return holds;
}
static inline bool spans(Value v, ap_dim_t dim, double low, double high) { return is_range(range_of(man, v, dim), low, high); }

static inline bool are_same_options(const ap_option_t *a, const ap_option_t *b) {
  bool same = a->scalar_discr == b->scalar_discr && !memcmp(a->abort_if_exception, b->abort_if_exception, sizeof a->abort_if_exception);
  for (const ap_funopt_t *x = a->funopt, *y = b->funopt; x < a->funopt + AP_FUNID_SIZE; x++, y++)
    same &= x->algorithm == y->algorithm && x->timeout == y->timeout && x->max_object_size == y->max_object_size &&
            x->flag_exact_wanted == y->flag_exact_wanted && x->flag_best_wanted == y->flag_best_wanted;
  return same;
}

static inline bool has_dimensions(Value v, size_t integers, size_t reals) {
  ap_dimension_t found = ap_abstract0_dimension(man, v);
  return found.intdim == integers && found.realdim == reals;
}

static inline Value rectangle(void) { return BOX(0, {0, 2}, {1, 5}); }
/* The rectangle's diagonal, x1 = 2 x0 + 1. */
static inline Value segment(void) { return with(rectangle(), 1, plus(times(num(2), var(0)), num(1))); }
static inline bool is_on_line(Value v, ap_dim_t x, ap_dim_t y) { return is_range(bound(v, minus(var(y), times(num(2), var(x)))), 1, 1); }

#endif
