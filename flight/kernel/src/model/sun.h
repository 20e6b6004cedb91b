/* Where the Sun is, in the inertial frame of ut_navigation.h. */
#ifndef UT_SUN_H
#define UT_SUN_H

#include "numerics/sine.h"
#include "numerics/vector.h"
#include "ut_navigation.h"

static inline bool ut_sun_valid(const ut_sun *sun)
{
    return ut_bounded(sun->anomaly_rad, 1e3) && ut_bounded(sun->rate_rad_s, 1e-5) &&
           ut_within(sun->eccentricity, 0.0, 0.1) && ut_is_unit(sun->perigee) &&
           ut_is_unit(sun->beyond);
}

/* The true one, to second order in the eccentricity. */
static inline ut_phase ut_sun_anomaly(const ut_sun *sun, double time_s)
{
    const double mean_rad = sun->anomaly_rad + sun->rate_rad_s * time_s, e = sun->eccentricity;
    const ut_phase mean = ut_phase_of(mean_rad);
    return ut_phase_of(mean_rad + e * mean.sin * (2.0 + 2.5 * e * mean.cos));
}

#endif
