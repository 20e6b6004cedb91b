#include "numerics/angle.h"

#define TAN_EIGHTH_PI 0.41421356237309503
#define TERMS 11

/* For |tangent| <= tan(pi/8): Taylor's series of the half angle, which is then below 0.2. */
static double near_zero(double tangent)
{
    static const double coefficients[TERMS] = {
        -1.0 / 23.0, 1.0 / 21.0, -1.0 / 19.0, 1.0 / 17.0, -1.0 / 15.0, 1.0 / 13.0,
        -1.0 / 11.0, 1.0 / 9.0,  -1.0 / 7.0,  1.0 / 5.0,  -1.0 / 3.0,
    };
    const double half = tangent / (1.0 + sqrt(1.0 + tangent * tangent));
    const double square = half * half;
    double sum = 0.0;
    for (int k = 0; k < TERMS; k++) {
        sum = (sum + coefficients[k]) * square;
    }
    return 2.0 * (half + half * sum);
}

double ut_angle_of(double y, double x)
{
    const double least = ut_min(fabs(x), fabs(y)), most = ut_max(fabs(x), fabs(y));
    const double tangent = most == 0.0 ? 0.0 : least / most;
    const double octant_rad = tangent > TAN_EIGHTH_PI
                                  ? 0.25 * UT_PI + near_zero((tangent - 1.0) / (tangent + 1.0))
                                  : near_zero(tangent);
    const double quadrant_rad = fabs(y) > fabs(x) ? 0.5 * UT_PI - octant_rad : octant_rad;
    const double half_plane_rad = x < 0.0 ? UT_PI - quadrant_rad : quadrant_rad;
    return y < 0.0 ? -half_plane_rad : half_plane_rad;
}

double ut_wrapped(double angle_rad)
{
    if (!(angle_rad > -1e9 && angle_rad < 1e9)) { /* its turns would not fit an integer */
        return 0.0;
    }
    /* Eva: it keeps NaN, which the comparisons above have turned away. */
    const int32_t turns = (int32_t)(angle_rad / (2.0 * UT_PI));
    const double rest_rad = angle_rad - turns * (2.0 * UT_PI);
    if (rest_rad > UT_PI) {
        return rest_rad - 2.0 * UT_PI;
    }
    return rest_rad <= -UT_PI ? rest_rad + 2.0 * UT_PI : rest_rad;
}
