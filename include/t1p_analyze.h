/* Inputs and assumptions for `t1p analyze`, which needs no -I to find this file.
 *
 *   t1p_range(low, high)        any double from low to high, chosen anew at each call
 *   t1p_range_float(low, high)  any such float
 *   t1p_range_int(low, high)    any such int
 *   t1p_assume(condition)       only the executions in which it holds go on
 *
 * Under a compiler the values are drawn with rand(), and a false assumption exits with status 0. */
#ifndef T1P_ANALYZE_H
#define T1P_ANALYZE_H

#ifdef __T1P__

double t1p_range(double low, double high);
float t1p_range_float(float low, float high);
int t1p_range_int(int low, int high);
void t1p_assume(int condition);

#else

#include <stdlib.h>

static inline double t1p_range(double low, double high) {
  double share = (double)rand() / RAND_MAX;
  double value = low * (1 - share) + high * share;
  return value < low ? low : value > high ? high : value;
}

static inline float t1p_range_float(float low, float high) { return (float)t1p_range(low, high); }

static inline int t1p_range_int(int low, int high) {
  double share = rand() / (RAND_MAX + 1.0);
  return (int)(low + (long long)(share * ((double)high - low + 1)));
}

#define t1p_assume(condition) ((condition) ? (void)0 : exit(0))

#endif
#endif
