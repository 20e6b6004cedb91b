/* Solves with a small symmetric matrix. */
#ifndef UT_SYMMETRIC_H
#define UT_SYMMETRIC_H

#include "arithmetic.h"
#include "ut_guidance.h"

/* Frama-C 25 cannot initialise an array whose size is a sum. */
#if UT_KEEP_OUT_ROWS == 16
#define UT_ROWS 22
#define UT_TRIANGLE 253
#elif UT_KEEP_OUT_ROWS == 0
#define UT_ROWS 6
#define UT_TRIANGLE 21
#endif

/* A symmetric matrix: its lower triangle, row after row. The column may not exceed the row. */
#define UT_AT(row, column) ((row) * ((row) + 1) / 2 + (column))
typedef struct {
    double at[UT_TRIANGLE];
} ut_symmetric;

/* Overwrites a positive definite matrix with L and 1/D of its L D L' factors. */
void ut_factor(ut_symmetric *matrix, int size);

/* Overwrites x with inv(L) x. */
void ut_forward(const ut_symmetric *factors, int size, double *x);

/* Overwrites x with inv(L D L') x. */
void ut_solve(const ut_symmetric *factors, int size, double *x);

#endif
