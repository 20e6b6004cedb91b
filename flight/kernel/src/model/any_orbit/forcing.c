#include "model/any_orbit/forcing.h"

#include "model/atmosphere.h"
#include "numerics/angle.h"

/* The Sun's apparent orbit, in this century. */
#define SUN_RATE_RAD_S 1.9910639e-7
#define SUN_PERIGEE_RAD 4.95
#define SUN_ECCENTRICITY 0.0167
#define COS_OBLIQUITY 0.91751
#define SIN_OBLIQUITY 0.39772

/* In an exponential atmosphere, the mean of cos E over the drag is I1(x) / I0(x), of Bessel's
 * functions. This share at the perigee has that mean to 0.03. */
void ut_take_forcing(double drag_m_s2, const ut_radiation *radiation, ut_model *model)
{
    const double x = model->a_m * model->e / ut_scale_height_m(model->a_m * (1.0 - model->e));
    model->drag_m_s2 = drag_m_s2;
    model->perigee_share = x / sqrt(4.0 + x * x);
    model->radiation = *radiation;
}

static void add_drag(const ut_model *model, double time_s, const ut_periodic *even, double scale,
                     double *own_m)
{
    static const ut_harmonics at_the_perigee = {1.0, 1.0, 0.0, 1.0, 0.0};
    static const ut_phase any = {1.0, 0.0}; /* drag has no normal part for it to turn */
    const double since_s = time_s - model->epoch_s, per_rate = 1.0 / model->anomaly.rate_rad_s;
    const double past_rad = UT_PI + ut_wrapped(ut_angle_at(model, &model->anomaly, time_s) - UT_PI);
    const double rest = 1.0 - model->perigee_share, peak = model->perigee_share / (1.0 - model->e);
    const double accel_m_s2[3] = {0.0, scale * model->drag_m_s2, 0.0};
    const double half_square_s2 = 0.5 * since_s * since_s, square = per_rate * per_rate;
    ut_harmonics once = ut_harmonics_sum(rest * per_rate, &even->once,
                                         peak * (since_s + (UT_PI - past_rad) * per_rate),
                                         &at_the_perigee);
    ut_harmonics twice = ut_harmonics_sum(
        rest * square, &even->twice,
        peak * (half_square_s2 + past_rad * (UT_PI - 0.5 * past_rad) * square), &at_the_perigee);
    double change_m[6], integral_m_s[6];
    once.one += rest * since_s;
    twice.one += rest * half_square_s2;
    ut_gauss_rtn(model, &once, any, accel_m_s2, change_m);
    ut_gauss_rtn(model, &twice, any, accel_m_s2, integral_m_s);
    ut_add_drift(model, integral_m_s, 1.0, change_m);
    for (int i = 0; i < 6; i++) {
        own_m[i] += change_m[i];
    }
}

/* Writes it along the chief's perigee, a quarter of a turn on and its normal. */
static void radiation_at(const ut_model *model, double time_s, ut_phase perigee, double scale,
                         double *accel_m_s2)
{
    const double mean_rad = model->radiation.sun_rad + SUN_RATE_RAD_S * time_s;
    const ut_phase anomaly = ut_phase_of(mean_rad - SUN_PERIGEE_RAD);
    const ut_phase sun = ut_phase_of(mean_rad + 2.0 * SUN_ECCENTRICITY * anomaly.sin);
    const double size_m_s2 =
        -scale * model->radiation.accel_m_s2 * (1.0 + 2.0 * SUN_ECCENTRICITY * anomaly.cos);
    accel_m_s2[0] = size_m_s2 * sun.cos;
    accel_m_s2[1] = size_m_s2 * sun.sin * COS_OBLIQUITY;
    accel_m_s2[2] = size_m_s2 * sun.sin * SIN_OBLIQUITY;
    ut_turn_pair(ut_phase_of(-ut_angle_at(model, &model->node, time_s)), &accel_m_s2[0]);
    ut_turn_pair(ut_reversed(model->i), &accel_m_s2[1]);
    ut_turn_pair(ut_reversed(perigee), &accel_m_s2[0]);
}

/* The periodic part is that of a Sun that stands still. The secular part follows the Sun from the
 * epoch by Simpson's rule, which is good to 1 % while it turns by 120 degrees. */
static void add_radiation(const ut_model *model, double time_s, const ut_periodic *periodic,
                          double scale, double *own_m)
{
    static const ut_harmonics mean = {1.0, 0.0, 0.0, 0.0, 0.0};
    static const double weights[3] = {1.0, 4.0, 1.0};
    const double since_s = time_s - model->epoch_s, per_rate = 1.0 / model->anomaly.rate_rad_s;
    double accel_m_s2[3], part[6];
    ut_phase perigee = {1.0, 0.0};
    for (int k = 0; k < 3; k++) {
        const double node_s = model->epoch_s + 0.5 * k * since_s;
        const double weight_s = weights[k] / 6.0 * since_s;
        perigee = ut_perigee_at(model, node_s);
        radiation_at(model, node_s, perigee, scale, accel_m_s2);
        ut_gauss_fixed(model, &mean, perigee, accel_m_s2, part);
        ut_add_drift(model, part, time_s - node_s, part);
        for (int i = 0; i < 6; i++) {
            own_m[i] += weight_s * part[i];
        }
    }
    ut_gauss_fixed(model, &periodic->twice, perigee, accel_m_s2, part);
    ut_add_drift(model, part, per_rate * per_rate, own_m);
    ut_gauss_fixed(model, &periodic->once, perigee, accel_m_s2, part);
    for (int i = 0; i < 6; i++) {
        own_m[i] += per_rate * part[i];
    }
}

void ut_add_forced(const ut_model *model, double time_s, double scale, double *own_m)
{
    if (ut_forced(model) == 0.0) {
        return;
    }
    const ut_periodic periodic = ut_periodic_of(model, ut_anomaly_at(model, time_s));
    if (model->drag_m_s2 != 0.0) {
        add_drag(model, time_s, &periodic, scale, own_m);
    }
    if (model->radiation.accel_m_s2 != 0.0) {
        add_radiation(model, time_s, &periodic, scale, own_m);
    }
}
