#include "model/model_errors.h"

#include "model/elements.h"
#include "numerics/angle.h"

#define WALK_PER_ECCENTRICITY 300.0

bool ut_begin_estimate(const ut_filter *filter, const ut_navigation *navigation,
                       ut_estimate *estimate)
{
    const ut_elements *mean = &navigation->chief;
    estimate->chief =
        (ut_orbit){navigation->time_s, mean->a_m, ut_wrapped(mean->u_rad), mean->i_rad};
    estimate->eccentricity = sqrt(ut_eccentricity_squared(mean));
    return ut_estimate_valid(filter, estimate);
}

bool ut_estimate_valid(const ut_filter *filter, const ut_estimate *estimate)
{
    (void)filter;
    return ut_orbit_valid(&estimate->chief);
}

ut_model ut_model_for(const ut_filter *filter, const ut_estimate *estimate, const double *state)
{
    (void)filter;
    return ut_circular_model(&estimate->chief, state[UT_DRAG]);
}

void ut_move_chief(double time_s, ut_estimate *estimate)
{
    (void)ut_orbit_at(&estimate->chief, time_s, &estimate->chief);
}

double ut_chief_angle_rad(const ut_estimate *estimate) { return estimate->chief.u_rad; }

void ut_copy_chief(const ut_estimate *from, ut_estimate *to)
{
    to->chief = from->chief;
    to->eccentricity = from->eccentricity;
}

/* An along-track offset counts for little. */
double ut_model_size_m(const ut_filter *filter, const ut_estimate *estimate)
{
    const double *roe_m = estimate->state, along_m = 0.05 * roe_m[UT_DL];
    return ut_size_m(roe_m,
                     ut_is_far(filter, roe_m) ? ut_min(fabs(along_m), UT_UNRELATED_M) : along_m);
}

double ut_model_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                     double span_s, double *walk_m)
{
    static const double of_model[6] = {0.3, 1.0, 1.0, 1.0, 1.0, 1.0};
    /* The air is denser by day, and turns with the Earth. */
    static const double of_drag[6] = {0.2, 0.2, 0.5, 0.5, 0.1, 0.1};
    static const double of_radiation[6] = {1.0, 1.0, 1.5, 1.5, 0.3, 0.3};
    const double per_accel_s2 = 2.0 * UT_PI / (model->u_rate * model->u_rate); /* in one orbit */
    const double share = UT_WALK_SHARE * (1.0 + WALK_PER_ECCENTRICITY * estimate->eccentricity);
    /* The model of a long drift holds at any distance, but not for the field beyond J2. */
    const double *roe_m = estimate->state, whole_m = ut_model_size_m(filter, estimate);
    const double field_m = UT_FIELD_WALK * filter->ripple_share * filter->ripple_share * whole_m;
    const double model_m =
        UT_WALK_M +
        (ut_is_far(filter, roe_m) ? share * ut_size_m(roe_m, 0.0) + field_m : share * whole_m);
    const double decay_m = 2.0 * per_accel_s2 * ut_min(fabs(estimate->state[UT_DRAG]), 1e-4);
    for (int i = 0; i < 6; i++) {
        walk_m[i] = of_model[i] * model_m + of_drag[i] * decay_m +
                    of_radiation[i] * per_accel_s2 * filter->radiation_m_s2;
    }
    return span_s * model->u_rate / (2.0 * UT_PI);
}

/* Near the equator, normal thrust turns the node, and with it the eccentricity vector. */
double ut_effect_error_share(const ut_estimate *estimate)
{
    const double sin_i = ut_max(ut_phase_of(estimate->chief.i_rad).sin, 1e-12);
    return ut_min(estimate->eccentricity / sin_i, 1.0);
}
