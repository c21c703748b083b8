/* Repeats each kind of call on a small value, for costs.py to count under Callgrind. A call includes the freeing
   of its result. It prints each kind's name and its allocations.

   usage: calls LIBRARY ALLOCATOR REPETITIONS */
#include "client.h"

enum { X, Y, Z, W, COUNT };

/* ---- counting allocations, by standing in front of the C library ---- */

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
static volatile long allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *block, size_t size) { return allocations++, __libc_realloc(block, size); }

/* ---- the calls ---- */

static ap_manager_t *man;
static ap_abstract0_t *whole, *left, *right, *owned;
static Tree input, sum, product, quotient;
static ap_tcons0_t test;

static void drop(ap_abstract0_t *value) { ap_abstract0_free(man, value); }
static void assign_copy(Tree e) { drop(ap_abstract0_assign_texpr(man, false, whole, W, e, NULL)); }

static void copy(void) { drop(ap_abstract0_copy(man, whole)); }
static void assign_input(void) { assign_copy(input); }
static void assign_sum(void) { assign_copy(sum); }
static void assign_sum_in_place(void) { owned = ap_abstract0_assign_texpr(man, true, owned, W, sum, NULL); }
static void assign_product(void) { assign_copy(product); }
static void assign_quotient(void) { assign_copy(quotient); }
static void test_variable(void) { drop(ap_abstract0_meet_tcons_array(man, false, whole, &(ap_tcons0_array_t){&test, 1})); }
static void join(void) { drop(ap_abstract0_join(man, false, left, right)); }
static void is_leq(void) { ap_abstract0_is_leq(man, left, whole); }
static void widening(void) { drop(ap_abstract0_widening(man, left, right)); }
static void bound(void) { ap_interval_free(ap_abstract0_bound_dimension(man, whole, Z)); }

static const struct {
  const char *name;
  void (*call)(void);
} KINDS[] = {{"copy", copy},
             {"w = [0, 1]", assign_input},
             {"w = y - x", assign_sum},
             {"w = y - x, destructive", assign_sum_in_place},
             {"w = x*y + 1", assign_product},
             {"w = z/y", assign_quotient},
             {"assume x <= 0.5", test_variable},
             {"join", join},
             {"is_leq", is_leq},
             {"widening", widening},
             {"bound_dimension", bound}};

static void prepare(void) {
  input = any_of(0, 1), sum = minus(var(Y), var(X)), product = plus(times(var(X), var(Y)), num(1)), quotient = over(var(Z), var(Y));
  test = ap_tcons0_make(AP_CONS_SUPEQ, minus(num(0.5), var(X)), NULL);
  whole = assign(man, assign(man, ap_abstract0_top(man, 0, COUNT), X, any_of(0, 1)), Y, any_of(1, 2));
  whole = assign(man, assign(man, whole, Z, ap_texpr0_copy(product)), W, num(0));
  left = assume(man, ap_abstract0_copy(man, whole), minus(num(0.5), var(X)), AP_CONS_SUPEQ);
  right = assume(man, ap_abstract0_copy(man, whole), minus(var(X), num(0.5)), AP_CONS_SUPEQ);
  right = assign(man, right, Z, ap_texpr0_copy(sum));
  owned = ap_abstract0_copy(man, whole);
}

/* Callgrind counts this function alone, and writes its counts after each call. */
__attribute__((noipa)) void repeat(void (*call)(void), long repetitions) {
  while (repetitions--) call();
}

int main(int argc, char **argv) {
  if (argc != 4) return fputs("usage: calls LIBRARY ALLOCATOR REPETITIONS\n", stderr), 2;
  if (!(man = load_manager(argv[1], argv[2], false))) return fprintf(stderr, "cannot load the domain: %s\n", dlerror()), 3;
  prepare();
  for (size_t kind = 0; kind < sizeof KINDS / sizeof *KINDS; kind++) {
    KINDS[kind].call();
    long before = allocations;
    repeat(KINDS[kind].call, atol(argv[3]));
    printf("%s\t%ld\n", KINDS[kind].name, allocations - before);
  }
  return man->result.exclog != NULL;
}
