#include "numerics/sine.h"

/* pi/2 in two parts. The first has 33 significant bits, so its multiples below 2^20 are exact. */
#define HALF_PI_HIGH 1.5707963267341256
#define HALF_PI_LOW 6.077100506506192e-11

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

/* Their first terms give every digit for |x| <= 0.03, which is as far as J2 turns in hours. */
static ut_phase very_near_zero(double x)
{
    const double x2 = x * x;
    const double x4 = x2 * x2;
    const double odd = (-1.0 / 6.0 + x2 * (1.0 / 120.0)) - x4 * (1.0 / 5040.0);
    const double even = (-1.0 / 2.0 + x2 * (1.0 / 24.0)) - x4 * (1.0 / 720.0);
    return (ut_phase){1.0 + x2 * even, x + x * x2 * odd};
}

ut_phase ut_phase_of(double angle_rad)
{
    if (ut_bounded(angle_rad, 0.03)) {
        return very_near_zero(angle_rad);
    }
    if (!(angle_rad > -1e9 && angle_rad < 1e9)) { /* its quarter turns would not fit an integer */
        return (ut_phase){1.0, 0.0};
    }
    /* Eva: it keeps NaN, which the comparisons above have turned away. */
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
