#include "model/model_errors.h"

#include "model/any_orbit/forcing.h"
#include "model/any_orbit/secular.h"
#include "model/earth.h"
#include "numerics/angle.h"

#define LOW_ORBIT_M 7e6      /* at which a filter's ripple_share holds as it is */
#define LEAST_RIPPLE 0.1     /* of that: the Sun and the Moon leave so much in a high orbit */
#define REAL_FIELD_SHARE 1e-3
#define TIDE_PER_S2 1.3e-13  /* their gradient of gravity */
#define PERIGEE_WALK 0.1     /* of the ripple there, which an ellipse keeps as a step */
#define OF_ALONG 0.05        /* on a circle, the field hardly feels an offset along the track */

bool ut_begin_estimate(const ut_filter *filter, const ut_navigation *navigation,
                       ut_estimate *estimate)
{
    const ut_elements *mean = &navigation->chief;
    ut_split_elements(mean, navigation->time_s, filter->equatorial, &estimate->chief,
                      &estimate->ellipse);
    estimate->eccentricity = sqrt(mean->ex * mean->ex + mean->ey * mean->ey);
    estimate->state[UT_RADIATION] = filter->radiation.accel_m_s2;
    return ut_estimate_valid(filter, estimate);
}

bool ut_estimate_valid(const ut_filter *filter, const ut_estimate *estimate)
{
    const ut_plan_request about = {
        .chief = estimate->chief, .ellipse = estimate->ellipse, .radiation = filter->radiation};
    return ut_chief_valid(&about) && filter->equatorial == estimate->ellipse.equatorial;
}

ut_model ut_model_for(const ut_filter *filter, const ut_estimate *estimate, const double *state)
{
    const ut_radiation radiation = {state[UT_RADIATION], filter->radiation.sun_rad};
    ut_model model = ut_elliptic_model(&estimate->chief, &estimate->ellipse);
    ut_take_forcing(state[UT_DRAG], &radiation, &model);
    return model;
}

void ut_move_chief(double time_s, ut_estimate *estimate)
{
    const ut_model model = ut_elliptic_model(&estimate->chief, &estimate->ellipse);
    const ut_elements mean = ut_chief_at(&model, time_s);
    ut_split_elements(&mean, time_s, estimate->ellipse.equatorial, &estimate->chief,
                      &estimate->ellipse);
}

double ut_chief_angle_rad(const ut_estimate *estimate)
{
    const double sense = estimate->ellipse.equatorial * ut_sense_of(estimate->chief.i_rad);
    return estimate->chief.u_rad + sense * estimate->ellipse.raan_rad;
}

void ut_copy_chief(const ut_estimate *from, ut_estimate *to)
{
    to->chief = from->chief;
    to->ellipse = from->ellipse;
    to->eccentricity = from->eccentricity;
}

/* With a share of the offset along the track. */
static double separation_m(const ut_filter *filter, const ut_model *model,
                           const ut_estimate *estimate, double of_along)
{
    const ut_axes axes = ut_axes_at(model, model->epoch_s);
    double own_m[6];
    ut_copy(estimate->state, own_m, 6);
    ut_to_perifocal(model, &axes, own_m);
    const double along_m = of_along * fabs(own_m[UT_DL]);
    const bool far = ut_is_far(filter, estimate->state);
    return ut_size_m(own_m, far ? ut_min(along_m, UT_UNRELATED_M) : along_m);
}

/* The field's ripple at a radius, which is a share of a, over that in a low orbit. */
static double ripple_at(const ut_model *model, double radius)
{
    const double low = LOW_ORBIT_M / (model->a_m * radius);
    return ut_max(low * low / radius, LEAST_RIPPLE);
}

double ut_model_size_m(const ut_filter *filter, const ut_estimate *estimate)
{
    const ut_model model = ut_elliptic_model(&estimate->chief, &estimate->ellipse);
    const double radius = 1.0 - model.e * ut_anomaly_at(&model, model.epoch_s).cos;
    return ripple_at(&model, radius) * separation_m(filter, &model, estimate, OF_ALONG + model.e);
}

/* The true anomaly less the mean one. */
static double centre_rad(const ut_model *model, double time_s)
{
    const ut_phase anomaly = ut_anomaly_at(model, time_s);
    const double e_sin = model->e * anomaly.sin;
    return e_sin + 2.0 * ut_angle_of(e_sin, 1.0 + model->eta - model->e * anomaly.cos);
}

/* Half of the walk follows the true anomaly, since the field and the air act at the perigee. */
double ut_model_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                     double span_s, double *walk_m)
{
    static const double of_model[6] = {0.3, 1.0, 1.0, 1.0, 1.0, 1.0};
    static const double of_drag[6] = {0.2, 0.2, 0.5, 0.5, 0.1, 0.1};
    static const double of_shadow[6] = {0.3, 1.0, 1.5, 1.5, 0.3, 0.3};
    const double e = model->e, per_accel_s2 = 2.0 * UT_PI / (model->n * model->n);
    const double whole_m = separation_m(filter, model, estimate, OF_ALONG + e);
    const double ripple = filter->ripple_share * ripple_at(model, 1.0 - e);
    const double tide_m = filter->ripple_share / REAL_FIELD_SHARE * TIDE_PER_S2 * per_accel_s2 *
                          (1.0 + 3.0 * e) * separation_m(filter, model, estimate, 0.5 + 0.5 * e);
    const double model_m = UT_WALK_M + PERIGEE_WALK * e * ripple * whole_m + tide_m +
                           (ut_is_far(filter, estimate->state)
                                ? UT_WALK_SHARE * separation_m(filter, model, estimate, 0.0) +
                                      UT_FIELD_WALK * ripple * ripple * whole_m
                                : UT_WALK_SHARE * whole_m);
    const double decay_m = 2.0 * per_accel_s2 * ut_min(fabs(estimate->state[UT_DRAG]), 1e-4) *
                           model->eta / (1.0 - e);
    /* The model has no shadow, which takes up to this share of an orbit. */
    const double shadow_m = UT_EARTH_RADIUS_M / (UT_PI * model->a_m * (1.0 - e)) * per_accel_s2 *
                            ut_min(fabs(estimate->state[UT_RADIATION]), 1e-4);
    for (int i = 0; i < 6; i++) {
        walk_m[i] = of_model[i] * model_m + of_drag[i] * decay_m + of_shadow[i] * shadow_m;
    }
    /* An error of the node is one of the eccentricity vector too. */
    walk_m[UT_EX] += fabs(model->e_per_iy) * walk_m[UT_IY];
    walk_m[UT_EY] += fabs(model->e_per_iy) * walk_m[UT_IY];
    const double sooner_rad =
        centre_rad(model, model->epoch_s + span_s) - centre_rad(model, model->epoch_s);
    return (span_s * model->anomaly.rate_rad_s + 0.5 * sooner_rad) / (2.0 * UT_PI);
}

/* The deputy's own perigee is not quite the chief's. */
double ut_effect_error_share(const ut_estimate *estimate)
{
    return 0.01 * estimate->eccentricity;
}
