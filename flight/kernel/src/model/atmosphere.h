/* How the density falls with the altitude: as its seventh power. That is a scale height of 43 km at
 * 300 km and 71 km at 500 km, as at moderate solar activity. */
#ifndef UT_ATMOSPHERE_H
#define UT_ATMOSPHERE_H

#include "model/earth.h"
#include "numerics/arithmetic.h"

#define UT_DENSITY_POWER 7.0

/* From 100 km up. */
static inline double ut_altitude_m(double radius_m)
{
    return ut_max(radius_m - UT_EARTH_RADIUS_M, 1e5);
}

static inline double ut_scale_height_m(double radius_m)
{
    return ut_altitude_m(radius_m) / UT_DENSITY_POWER;
}

#endif
