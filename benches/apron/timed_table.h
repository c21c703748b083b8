/* Puts a stopwatch around every entry of one manager's table.

   One shape of function stands for all the entries: none has more than seven arguments or a result of more than
   two words, and all of those are integers and pointers, which every 64-bit Unix passes alike. */
#ifndef TIMED_TABLE_H
#define TIMED_TABLE_H

#include <stdint.h>
#include <time.h>

#include "client.h"

typedef struct {
  uintptr_t first, second;
} Words;
typedef Words AnyEntry(void *, void *, void *, void *, void *, void *, void *);

static AnyEntry *untimed[AP_FUNID_SIZE];
static void (*report_call)(ap_funid_t entry, double milliseconds);

static inline double thread_milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e3 + now.tv_nsec * 1e-6;
}

#define TIMED_ENTRY(id) \
  static Words timed_##id(void *a, void *b, void *c, void *d, void *e, void *f, void *g) { \
    double start = thread_milliseconds(); \
    Words result = untimed[id](a, b, c, d, e, f, g); \
    return report_call(id, thread_milliseconds() - start), result; \
  }
#define TIMED_NAME(id) timed_##id,
#define TEN_IDS(X, tens) X(tens##0) X(tens##1) X(tens##2) X(tens##3) X(tens##4) X(tens##5) X(tens##6) X(tens##7) X(tens##8) X(tens##9)
#define EVERY_ID(X) TEN_IDS(X, ) TEN_IDS(X, 1) TEN_IDS(X, 2) TEN_IDS(X, 3) TEN_IDS(X, 4) X(50)
EVERY_ID(TIMED_ENTRY)

static inline void time_table(ap_manager_t *manager, void (*report)(ap_funid_t, double)) {
  static AnyEntry *const TIMED[] = {EVERY_ID(TIMED_NAME)};
  _Static_assert(sizeof TIMED == sizeof untimed, "one for each entry");
  report_call = report;
  /* APRON asks for the dimensions several times in each call, and the clock would take longer than that. */
  for (int id = AP_FUNID_UNKNOWN + 1; id < AP_FUNID_SIZE; id++)
    if (id != AP_FUNID_DIMENSION) untimed[id] = manager->funptr[id], manager->funptr[id] = TIMED[id];
}

#endif
