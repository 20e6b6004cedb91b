#include "model/model_errors.h"

/* Standard deviations. Walks are per root of an orbit. */
#define WALK_M 0.02
#define WALK_SHARE 5e-5
#define WALK_PER_ECCENTRICITY 300.0
#define FIELD_WALK 100.0
#define UNRELATED_M 2.5e5 /* from this size on, the two satellites' ripples are uncorrelated */

bool ut_is_far(const ut_filter *filter, const double *roe_m)
{
    return filter->far_m > 0.0 && fabs(roe_m[UT_DL]) > filter->far_m;
}

static double size_m(const double *roe_m, double along_m)
{
    return sqrt(roe_m[UT_DA] * roe_m[UT_DA] + along_m * along_m +
                ut_dot(roe_m + UT_EX, roe_m + UT_EX, 4));
}

/* An along-track offset counts for little. */
double ut_model_size_m(const ut_filter *filter, const double *roe_m)
{
    const double along_m = 0.05 * roe_m[UT_DL];
    return size_m(roe_m, ut_is_far(filter, roe_m) ? ut_min(fabs(along_m), UNRELATED_M) : along_m);
}

double ut_model_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                     double span_s, double *walk_m)
{
    static const double of_model[6] = {0.3, 1.0, 1.0, 1.0, 1.0, 1.0};
    /* The air is denser by day, and turns with the Earth. */
    static const double of_drag[6] = {0.2, 0.2, 0.5, 0.5, 0.1, 0.1};
    static const double of_radiation[6] = {1.0, 1.0, 1.5, 1.5, 0.3, 0.3};
    const double per_accel_s2 = 2.0 * UT_PI / (model->u_rate * model->u_rate); /* in one orbit */
    const double share = WALK_SHARE * (1.0 + WALK_PER_ECCENTRICITY * estimate->eccentricity);
    /* The model of a long drift holds at any distance, but not for the field beyond J2. */
    const double *roe_m = estimate->state, whole_m = ut_model_size_m(filter, roe_m);
    const double field_m = FIELD_WALK * filter->ripple_share * filter->ripple_share * whole_m;
    const double model_m = WALK_M + (ut_is_far(filter, roe_m) ? share * size_m(roe_m, 0.0) + field_m
                                                              : share * whole_m);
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
