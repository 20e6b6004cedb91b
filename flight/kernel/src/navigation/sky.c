/* When a satellite is in the shadow, or in view of a station. Each is a depth in metres, which
 * changes no faster than the satellite moves. So a search can step by that depth, and miss
 * nothing. */
#include "navigation/sky.h"

#include <stddef.h>

#include "model/earth.h"
#include "model/elements.h"
#include "model/model.h"
#include "model/sun.h"
#include "numerics/angle.h"

#define SUN_RADIUS_RAD 4.75e-3 /* at perihelion */
#define EARTH_RATE_RAD_S 7.292115146706979e-5
#define SPEED_MARGIN 1.6 /* for the eccentricity, and the shadow's growth towards the perigee */
#define LEAST_STEP_S 1.0

static double shadow_depth_m(const ut_sun *sun, double time_s, const double *position_m)
{
    const ut_phase anomaly = ut_sun_anomaly(sun, time_s);
    const double behind_m = -anomaly.cos * ut_dot3(sun->perigee, position_m) -
                            anomaly.sin * ut_dot3(sun->beyond, position_m);
    const double r2_m2 = ut_dot3(position_m, position_m);
    const double aside_m = sqrt(ut_max(r2_m2 - behind_m * behind_m, 0.0));
    const double limb_m = sqrt(ut_max(r2_m2 - UT_EARTH_RADIUS_M * UT_EARTH_RADIUS_M, 0.0));
    return sqrt(r2_m2) * (ut_angle_of(UT_EARTH_RADIUS_M, limb_m) + SUN_RADIUS_RAD -
                          ut_angle_of(aside_m, behind_m));
}

static double contact_depth_m(const ut_station *station, double time_s, const double *position_m)
{
    /* cppcheck: the station is null only when there is a Sun, and then this is not called. */
    const ut_phase turn = ut_phase_of(EARTH_RATE_RAD_S * time_s);
    const ut_phase least = ut_phase_of(station->min_elevation_rad);
    const double sight_m[3] = {
        turn.cos * position_m[0] + turn.sin * position_m[1] - station->position_m[0],
        turn.cos * position_m[1] - turn.sin * position_m[0] - station->position_m[1],
        position_m[2] - station->position_m[2],
    };
    const double up_m = ut_dot3(sight_m, station->zenith);
    return up_m * least.cos -
           sqrt(ut_max(ut_dot3(sight_m, sight_m) - up_m * up_m, 0.0)) * least.sin;
}

static bool place(const ut_lookout *lookout, double time_s, double *state)
{
    ut_elements orbit = {0};
    /* MC/DC: the last two fail only where J2 moves an orbit over the edge of their ranges. */
    return ut_elements_after(&lookout->mean, time_s - lookout->epoch_s, &orbit) == UT_OK &&
           ut_osculating_from_mean(&orbit, &orbit) == UT_OK &&
           ut_state_from_elements(&orbit, state) == UT_OK;
}

static bool station_valid(const ut_station *station)
{
    /* cppcheck: the station is null only when there is a Sun, and then this is not called. */
    return ut_dot3(station->position_m, station->position_m) <= 1e14 &&
           ut_is_unit(station->zenith) && ut_bounded(station->min_elevation_rad, 2.0);
}

int32_t ut_next_window(const ut_sun *sun, const ut_station *station, const ut_lookout *lookout,
                       ut_work *work, double *window_s)
{
    const double a_m = lookout->mean.a_m, end_s = lookout->end_s;
    double state[6] = {0.0}, outside_s = lookout->start_s, time_s = outside_s;
    ut_charge(work, UT_SKY_WORK, 1.0);
    if (!((sun != NULL ? ut_sun_valid(sun) : station_valid(station)) &&
          ut_bounded(lookout->epoch_s, 1e9) && ut_within(lookout->margin_rad, 0.0, 1.0) &&
          ut_eccentricity_squared(&lookout->mean) <= UT_MOST_ECCENTRICITY_SQUARED &&
          time_s <= end_s && place(lookout, end_s, state))) {
        return UT_BAD_REQUEST;
    }
    /* On an ellipse, the perigee's speed is so many times that of a circle. */
    const double e = UT_ANY_ORBIT ? sqrt(ut_eccentricity_squared(&lookout->mean)) : 0.0;
    const double faster = sqrt((1.0 + e) / (1.0 - e));
    const double speed_m_s =
        SPEED_MARGIN * faster * (sqrt(UT_MU_M3_S2 / a_m) + EARTH_RATE_RAD_S * a_m);
    bool entered = false;
    while (time_s < end_s) { /* bounded: each turn advances by LEAST_STEP_S */
        if (!ut_afford(work, UT_SKY_WORK, 1.0)) {
            return UT_ITERATION_LIMIT;
        }
        /* MC/DC: the orbit was placed at the end, so this fails only at the edge of the ranges. */
        if (!place(lookout, time_s, state)) {
            return UT_BAD_REQUEST;
        }
        const double depth_m = lookout->margin_rad * a_m * faster +
                               (sun ? shadow_depth_m(sun, time_s, state)
                                    : contact_depth_m(station, time_s, state));
        if (depth_m <= 0.0 && entered) {
            break;
        }
        entered = depth_m > 0.0;
        outside_s = entered ? outside_s : time_s;
        time_s += ut_max(fabs(depth_m) / speed_m_s, LEAST_STEP_S);
    }
    window_s[0] = entered ? outside_s : end_s;
    window_s[1] = ut_min(time_s, end_s);
    return UT_OK;
}

int32_t ut_next_shadow(const ut_sun *sun, const ut_lookout *lookout, double *window_s)
{
    ut_work work = {0.0, UT_NO_LIMIT};
    return ut_next_window(sun, NULL, lookout, &work, window_s);
}

int32_t ut_next_contact(const ut_station *station, const ut_lookout *lookout, double *window_s)
{
    ut_work work = {0.0, UT_NO_LIMIT};
    return ut_next_window(NULL, station, lookout, &work, window_s);
}
