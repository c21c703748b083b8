/* Results do not depend on the caller's floating-point mode, and each call leaves that mode as it was. */
#include <fenv.h>

#include "workout.h"

#ifdef __x86_64__
#include <xmmintrin.h>
enum { STATUS_FLAGS = 0x3f, FLUSH_TO_ZERO = 0x8040 };
static unsigned vector_mode(void) { return _mm_getcsr() & ~STATUS_FLAGS; }
static void flush_to_zero(void) { _mm_setcsr(_mm_getcsr() | FLUSH_TO_ZERO); }
#else
static unsigned vector_mode(void) { return 0; }
static void flush_to_zero(void) {}
#endif

static void every_mode(void) {
  static const int DIRECTIONS[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
  fesetenv(FE_DFL_ENV);
  Results expected = workout(cube());
  /* Valgrind knows no other mode. */
  for (size_t i = 0; !is_quick_run() && i < 3 * LENGTH(DIRECTIONS); i++) {
    fesetround(DIRECTIONS[i / 3]);
    if (i % 3 == 1) flush_to_zero();
    if (i % 3 == 2) feclearexcept(FE_ALL_EXCEPT), feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    unsigned before = vector_mode();
    int traps = fegetexcept();

    ap_manager_free(t1p_manager_alloc());
    Results found = workout(cube());
    ap_interval_free(t1p_bound_dimension(man, cube()->value, 9));
    EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "out of range"));

    EXPECT(vector_mode() == before && fegetround() == DIRECTIONS[i / 3] && fegetexcept() == traps);
    fesetenv(FE_DFL_ENV);
    if (!EXPECT(are_same(&found, &expected))) fprintf(stderr, "  in mode %zu\n", i);
  }
}

int main(void) { return RUN_OVER_EVERY_NOISE(every_mode); }
