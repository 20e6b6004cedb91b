/* Brings a receiver's fix into the inertial frame, and to another time. */
#include "model/earth.h"
#include "numerics/angle.h"
#include "numerics/sine.h"
#include "ut_navigation.h"

#define MOST_SPAN_S 1800.0
#define MOST_STEP_S 20.0 /* in low orbit, the whole span is then good to a few centimetres */
#define LEAST_RADIUS_M 6e6

static bool all_bounded(const double *values, int count, double size)
{
    bool bounded = true;
    for (int i = 0; i < count; i++) {
        bounded = bounded && ut_bounded(values[i], size);
    }
    return bounded;
}

/* Under a point mass and J2. False within the Earth. */
static bool rate_of(const double *state, double *rate)
{
    const double r_m = ut_norm3(state);
    if (!ut_within(r_m, LEAST_RADIUS_M, 1e13)) {
        return false;
    }
    const double pull = -UT_MU_M3_S2 / (r_m * r_m * r_m), sine = state[2] / r_m;
    const double oblate = 1.5 * UT_J2 * (UT_EARTH_RADIUS_M / r_m) * (UT_EARTH_RADIUS_M / r_m);
    for (int i = 0; i < 3; i++) {
        rate[i] = state[3 + i];
        rate[3 + i] = pull * state[i] * (1.0 + oblate * ((i == 2 ? 3.0 : 1.0) - 5.0 * sine * sine));
    }
    return true;
}

/* One step of the classical Runge-Kutta method. */
static bool advance(double step_s, double *state)
{
    static const double node[4] = {0.5, 0.5, 1.0, 0.0}, weight[4] = {1.0, 2.0, 2.0, 1.0};
    double start[6], stage[6], rate[6] = {0.0};
    ut_copy(state, start, 6);
    ut_copy(state, stage, 6);
    for (int k = 0; k < 4; k++) {
        if (!rate_of(stage, rate)) {
            return false;
        }
        for (int i = 0; i < 6; i++) {
            state[i] += step_s * weight[k] / 6.0 * rate[i];
            stage[i] = start[i] + step_s * node[k] * rate[i];
        }
    }
    return true;
}

int32_t ut_state_after(const double *state, double span_s, double *later)
{
    double moving[6];
    if (!(all_bounded(state, 6, 1e12) && ut_bounded(span_s, MOST_SPAN_S))) {
        return UT_BAD_REQUEST;
    }
    /* Eva: ut_clamp gives a limit for NaN. */
    const int steps = 1 + (int)ut_clamp(fabs(span_s) / MOST_STEP_S, 0.0, MOST_SPAN_S / MOST_STEP_S);
    ut_copy(state, moving, 6);
    for (int k = 0; k < steps; k++) {
        if (!advance(span_s / steps, moving)) {
            return UT_BAD_REQUEST;
        }
    }
    ut_copy(moving, later, 6);
    return UT_OK;
}

/* The small turn that takes the z axis to (x, y, 1). */
static void tilt(double x_rad, double y_rad, double *vector)
{
    const double z = vector[2];
    vector[2] -= x_rad * vector[0] + y_rad * vector[1];
    vector[0] += x_rad * z;
    vector[1] += y_rad * z;
}

static bool earth_valid(const ut_earth *earth)
{
    return ut_bounded(earth->angle_rad, 1e3) && ut_bounded(earth->rate_rad_s, 1e-3) &&
           all_bounded(earth->polar_motion_rad, 2, 0.01) && all_bounded(earth->pole_rad, 2, 0.01) &&
           all_bounded(earth->pole_rate_rad_s, 2, 1e-10);
}

int32_t ut_state_from_earth_fixed(const ut_earth *earth, double time_s, const double *earth_fixed,
                                  double *state)
{
    double turned[6];
    if (!(earth_valid(earth) && ut_bounded(time_s, 1e8) && all_bounded(earth_fixed, 6, 1e12))) {
        return UT_BAD_REQUEST;
    }
    const ut_phase spin = ut_phase_of(ut_wrapped(earth->angle_rad + earth->rate_rad_s * time_s));
    ut_copy(earth_fixed, turned, 6);
    for (int k = 0; k < 6; k += 3) {
        tilt(-earth->polar_motion_rad[0], -earth->polar_motion_rad[1], &turned[k]);
    }
    turned[3] -= earth->rate_rad_s * turned[1];
    turned[4] += earth->rate_rad_s * turned[0];
    for (int k = 0; k < 6; k += 3) {
        const ut_phase across = ut_turned((ut_phase){turned[k], turned[k + 1]}, spin);
        turned[k] = across.cos;
        turned[k + 1] = across.sin;
        tilt(earth->pole_rad[0] + earth->pole_rate_rad_s[0] * time_s,
             earth->pole_rad[1] + earth->pole_rate_rad_s[1] * time_s, &turned[k]);
    }
    ut_copy(turned, state, 6);
    return UT_OK;
}
