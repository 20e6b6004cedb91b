/* Solves with a small symmetric matrix. */
#ifndef UT_SYMMETRIC_H
#define UT_SYMMETRIC_H

#include "numerics/arithmetic.h"
#include "numerics/options.h"

/* The largest size: the six terminal constraints, and the half-spaces that the slots share. It is
 * written out, because Frama-C 25 cannot initialise an array whose size is a sum. */
#define UT_ROWS UT_IF(UT_WITH_KEEP_OUT, 22, 6)
#define UT_TRIANGLE UT_IF(UT_WITH_KEEP_OUT, 253, 21)
typedef char ut_rows_are_counted[UT_ROWS == 6 + UT_KEEP_OUT_ROWS ? 1 : -1];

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
