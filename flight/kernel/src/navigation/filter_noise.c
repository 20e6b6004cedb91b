#include "navigation/filter_noise.h"

/* Standard deviations. Walks are per root of an orbit. */
#define RIPPLE_M 0.03
#define THRUST_MODEL_SHARE 1e-3
#define SCALE_WALK 3e-4
#define FORCING_WALK_SHARE 0.05

static bool sigma_valid(double sigma) { return ut_within(sigma, 0.0, 1e7); }

bool ut_filter_valid(const ut_filter *filter)
{
    bool valid = ut_within(filter->mass_kg, 1e-3, 1e7) && sigma_valid(filter->pointing_rad) &&
                 sigma_valid(filter->thrust_scale) && sigma_valid(filter->drag_m_s2) &&
                 sigma_valid(filter->ripple_share) && sigma_valid(filter->radiation_m_s2) &&
                 sigma_valid(filter->far_m);
    for (int i = 0; i < 6; i++) {
        valid = valid && sigma_valid(filter->roe_m[i]);
    }
    return valid;
}

void ut_measurement_variances(const ut_filter *filter, const ut_estimate *estimate,
                              double *variances_m2)
{
    const double ripple_m = RIPPLE_M + filter->ripple_share * ut_model_size_m(filter, estimate);
    for (int i = 0; i < 6; i++) {
        variances_m2[i] = filter->roe_m[i] * filter->roe_m[i] + ripple_m * ripple_m;
    }
}

void ut_random_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                    double span_s, double *variances)
{
    double walk_m[6];
    const double orbits = ut_model_walk(filter, model, estimate, span_s, walk_m);
    for (int i = 0; i < 6; i++) {
        variances[i] = walk_m[i] * walk_m[i] * orbits;
    }
    variances[UT_THRUST_SCALE] = SCALE_WALK * SCALE_WALK * orbits;
    for (int i = UT_DRAG; i < UT_STATES; i++) {
        const double walk_m_s2 = FORCING_WALK_SHARE * ut_forcing_sigma_m_s2(filter, i);
        variances[i] = walk_m_s2 * walk_m_s2 * orbits;
    }
}

double ut_thrust_error_share(const ut_filter *filter, const ut_estimate *estimate)
{
    const double shares[3] = {filter->pointing_rad, THRUST_MODEL_SHARE,
                              ut_effect_error_share(estimate)};
    return ut_norm3(shares);
}
