/* The six elements of which equatorial roe are the differences. `sense` is that of ut_sense_of. */
#ifndef UT_EQUATORIAL_H
#define UT_EQUATORIAL_H

#include "model/elements.h"

/* It is negative for a retrograde orbit. */
static inline double ut_tilt_rad(const ut_elements *orbit, double sense)
{
    return sense < 0.0 ? orbit->i_rad - UT_PI : orbit->i_rad;
}

void ut_to_the_x_axis(const ut_elements *orbit, double sense, double *values);
ut_elements ut_from_the_x_axis(const double *values, double sense);

#endif
