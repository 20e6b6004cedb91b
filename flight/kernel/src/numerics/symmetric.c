#include "numerics/symmetric.h"

/* Rounding can leave a pivot of a nearly singular matrix at or below zero. */
#define LEAST_PIVOT 1e-15

/* A constant size lets the compiler unroll the loops below. */
static inline int known(int size) { return UT_KEEP_OUT_ROWS == 0 ? 6 : size; }

void ut_factor(ut_symmetric *matrix, int size)
{
    double scaled[UT_ROWS] = {0.0};
    for (int i = 0; i < known(size); i++) {
        double *row = &matrix->at[UT_AT(i, 0)];
        double pivot = row[i];
        for (int j = 0; j < i; j++) {
            scaled[j] = row[j] - ut_dot(scaled, &matrix->at[UT_AT(j, 0)], j);
            row[j] = scaled[j] * matrix->at[UT_AT(j, j)];
            pivot -= scaled[j] * row[j];
        }
        row[i] = 1.0 / ut_max(pivot, LEAST_PIVOT * row[i]);
    }
}

void ut_forward(const ut_symmetric *factors, int size, double *x)
{
    for (int i = 1; i < known(size); i++) {
        x[i] -= ut_dot(&factors->at[UT_AT(i, 0)], x, i);
    }
}

void ut_solve(const ut_symmetric *factors, int size, double *x)
{
    ut_forward(factors, size, x);
    for (int i = known(size) - 1; i >= 0; i--) {
        double sum = x[i] * factors->at[UT_AT(i, i)];
        for (int j = known(size) - 1; j > i; j--) {
            sum -= factors->at[UT_AT(j, i)] * x[j];
        }
        x[i] = sum;
    }
}
