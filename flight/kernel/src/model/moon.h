/* Where the Moon is, in the inertial frame of ut_navigation.h. */
#ifndef UT_MOON_H
#define UT_MOON_H

#include "ut_pointing.h"

#define UT_MOON_DISTANCE_M 3.85e8 /* the mean, which is near enough for its parallax */

/* Writes direction[3], from the Earth's centre. */
void ut_moon_direction(const ut_sun *sun, const ut_moon *moon, double time_s, double *direction);

#endif
