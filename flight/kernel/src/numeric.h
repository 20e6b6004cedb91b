/* Arithmetic that gives the same bits everywhere: only + - * / and sqrt are used. */
#ifndef UT_NUMERIC_H
#define UT_NUMERIC_H

#include <math.h>
#include <stdbool.h>

#include "ut_guidance.h"

#define UT_PI 3.14159265358979323846
#define UT_ROWS (6 + UT_KEEP_OUT_ROWS)

typedef struct {
    double cos, sin;
} ut_phase;

/* A symmetric matrix, of which only the lower triangle is used. */
typedef struct {
    double at[UT_ROWS][UT_ROWS];
} ut_symmetric;

/* For |angle| up to 1e6. */
ut_phase ut_phase_of(double angle_rad);

/* Overwrites a positive definite matrix with L and 1/D of its L D L' factors. */
void ut_factor(ut_symmetric *matrix, int size);

/* Overwrites x with inv(L) x. */
void ut_forward(const ut_symmetric *factors, int size, double *x);

/* Overwrites x with inv(L D L') x. */
void ut_solve(const ut_symmetric *factors, int size, double *x);

static inline double ut_min(double a, double b) { return a < b ? a : b; }
static inline double ut_max(double a, double b) { return a > b ? a : b; }

/* False for NaN. */
static inline bool ut_within(double x, double low, double high) { return x >= low && x <= high; }

static inline double ut_dot3(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double ut_dot(const double *a, const double *b, int size)
{
    double sum = 0.0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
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
