#include "constraints/hardware.h"

#include "numerics/angle.h"
#include "numerics/vector.h"

bool ut_timing_valid(const ut_timing *timing)
{
    const double accel = timing->slew_acceleration_rad_s2;
    const double times_s[5] = {timing->safety_s, timing->settling_s, timing->warm_up_s,
                               timing->rest_s, timing->max_firing_s};
    bool valid = ut_within(timing->slew_rate_rad_s, 1e-6, 1e3) &&
                 (accel == 0.0 || ut_within(accel, 1e-9, 1e3)) &&
                 ut_within(timing->max_duty, 0.0, 1.0) && ut_within(timing->period_s, 1e3, 1e7) &&
                 ut_within(timing->spare_orbits, 0.0, 1e7) &&
                 ut_within(timing->firing_share, 0.0, 1.0);
    for (int k = 0; k < 5; k++) {
        valid = valid && ut_within(times_s[k], 0.0, 1e7);
    }
    return valid;
}

double ut_angle_between(const double *a, const double *b)
{
    double cross[3];
    ut_cross(a, b, cross);
    return ut_angle_of(ut_norm3(cross), ut_dot3(a, b));
}

double ut_turn_for(const ut_rules *rules, double mass_kg, const ut_burn *burn,
                   ut_attitude *attitude)
{
    (void)mass_kg;
    if (UT_WITH_POINTING && rules != NULL && !ut_out_of_work(rules->work)) {
        return UT_IF(UT_WITH_POINTING, ut_pointed_turn_rad(rules, mass_kg, burn, attitude), 0.0);
    }
    const double turn_rad = ut_angle_between(attitude->x, burn->thrust_rtn_n);
    ut_copy(burn->thrust_rtn_n, attitude->x, 3);
    return turn_rad;
}

double ut_coast_s(const ut_timing *timing, double turn_rad)
{
    const double rate = timing->slew_rate_rad_s, accel = timing->slew_acceleration_rad_s2;
    double turn_s = turn_rad / rate;
    if (accel > 0.0) {
        turn_s =
            turn_rad * accel < rate * rate ? 2.0 * sqrt(turn_rad / accel) : turn_s + rate / accel;
    }
    return timing->safety_s + ut_max(turn_s + timing->settling_s, timing->warm_up_s);
}
