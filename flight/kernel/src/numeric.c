#include "numeric.h"

/* pi/2 in two parts. The first has 33 significant bits, so its multiples below 2^20 are exact. */
#define HALF_PI_HIGH 1.5707963267341256
#define HALF_PI_LOW 6.077100506506192e-11

/* Rounding can leave a pivot of a nearly singular matrix at or below zero. */
#define LEAST_PIVOT 1e-15

/* Taylor series, for |x| <= pi/4. Paired terms shorten the chain of dependent operations. */
static ut_phase near_zero(double x)
{
    const double x2 = x * x;
    const double x4 = x2 * x2;
    const double x8 = x4 * x4;
    const double odd =
        (-1.0 / 6.0 + x2 * (1.0 / 120.0)) + x4 * (-1.0 / 5040.0 + x2 * (1.0 / 362880.0)) +
        x8 * (-1.0 / 39916800.0 + x2 * (1.0 / 6227020800.0) - x4 * (1.0 / 1307674368000.0));
    const double even =
        (-1.0 / 2.0 + x2 * (1.0 / 24.0)) + x4 * (-1.0 / 720.0 + x2 * (1.0 / 40320.0)) +
        x8 * ((-1.0 / 3628800.0 + x2 * (1.0 / 479001600.0)) +
              x4 * (-1.0 / 87178291200.0 + x2 * (1.0 / 20922789888000.0)));
    return (ut_phase){1.0 + x2 * even, x + x * x2 * odd};
}

ut_phase ut_phase_of(double angle_rad)
{
    const int32_t quarters = (int32_t)(angle_rad * (2.0 / UT_PI) + (angle_rad < 0.0 ? -0.5 : 0.5));
    const ut_phase rest = near_zero((angle_rad - quarters * HALF_PI_HIGH) - quarters * HALF_PI_LOW);
    switch ((uint32_t)quarters & 3u) {
    case 0:
        return rest;
    case 1:
        return (ut_phase){-rest.sin, rest.cos};
    case 2:
        return (ut_phase){-rest.cos, -rest.sin};
    default:
        return (ut_phase){rest.sin, -rest.cos};
    }
}

/* A constant size lets the compiler unroll the loops below. */
static inline int known(int size) { return UT_KEEP_OUT_ROWS == 0 ? 6 : size; }

void ut_factor(ut_symmetric *matrix, int size)
{
    for (int i = 0; i < known(size); i++) {
        double *row = matrix->at[i];
        double scaled[UT_ROWS];
        double pivot = row[i];
        for (int j = 0; j < i; j++) {
            scaled[j] = row[j] - ut_dot(scaled, matrix->at[j], j);
            row[j] = scaled[j] * matrix->at[j][j];
            pivot -= scaled[j] * row[j];
        }
        row[i] = 1.0 / ut_max(pivot, LEAST_PIVOT * row[i]);
    }
}

void ut_forward(const ut_symmetric *factors, int size, double *x)
{
    for (int i = 1; i < known(size); i++) {
        x[i] -= ut_dot(factors->at[i], x, i);
    }
}

void ut_solve(const ut_symmetric *factors, int size, double *x)
{
    ut_forward(factors, size, x);
    for (int i = known(size) - 1; i >= 0; i--) {
        double sum = x[i] * factors->at[i][i];
        for (int j = known(size) - 1; j > i; j--) {
            sum -= factors->at[j][i] * x[j];
        }
        x[i] = sum;
    }
}
