#pragma once
typedef float float_t;
typedef double double_t;
#define INFINITY __builtin_inff()
#define HUGE_VALF __builtin_inff()
#define HUGE_VAL __builtin_inf()
#define NAN __builtin_nanf("")
#define isnan isnan
#define isinf isinf
#define isfinite isfinite
#define signbit signbit
#define M_E 2.7182818284590452354
#define M_LOG2E 1.4426950408889634074
#define M_LOG10E 0.43429448190325182765
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_1_PI 0.31830988618379067154
#define M_2_PI 0.63661977236758134308
#define M_2_SQRTPI 1.12837916709551257390
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
/* The analyzer knows the modelled functions by name. These give any value, with a warning. */
double acosh(double), asinh(double), atanh(double), erf(double), erfc(double), lgamma(double), tgamma(double);
float acoshf(float), asinhf(float), atanhf(float), erff(float), erfcf(float), lgammaf(float), tgammaf(float);
double remainder(double, double), nextafter(double, double), fdim(double, double), logb(double);
float remainderf(float, float), nextafterf(float, float), fdimf(float, float), logbf(float);
double frexp(double, int *), modf(double, double *);
float frexpf(float, int *), modff(float, float *);
