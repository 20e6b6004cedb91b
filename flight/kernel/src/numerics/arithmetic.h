/* Arithmetic that gives the same bits everywhere: only + - * / and sqrt are used. */
#ifndef UT_ARITHMETIC_H
#define UT_ARITHMETIC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define UT_PI 3.14159265358979323846

/* For the short loops that are most of the work on a small processor. */
#if defined(__GNUC__) && __GNUC__ >= 8
#define UT_UNROLLED _Pragma("GCC unroll 9")
#else
#define UT_UNROLLED
#endif

static inline double ut_min(double a, double b) { return a < b ? a : b; }
static inline double ut_max(double a, double b) { return a > b ? a : b; }
static inline double ut_clamp(double x, double low, double high)
{
    return ut_min(ut_max(x, low), high);
}

static inline bool ut_has_bit(uint32_t bits, int i) { return ((bits >> (uint32_t)i) & 1u) != 0u; }

/* False for NaN. */
static inline bool ut_within(double x, double low, double high) { return x >= low && x <= high; }
static inline bool ut_bounded(double x, double size) { return fabs(x) <= size; }

static inline double ut_dot3(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double ut_norm3(const double *a) { return sqrt(ut_dot3(a, a)); }

static inline double ut_dot(const double *a, const double *b, int size)
{
    double sum = 0.0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static inline void ut_copy(const double *from, double *to, int size)
{
    for (int i = 0; i < size; i++) {
        to[i] = from[i];
    }
}

static inline double ut_distance6(const double *a, const double *b)
{
    double sum = 0.0;
    for (int i = 0; i < 6; i++) {
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return sqrt(sum);
}

#endif
