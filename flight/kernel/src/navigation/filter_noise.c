#include "navigation/filter_noise.h"

#define FLOOR_M 1.0
#define FLOOR_SHARE 2e-3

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

void ut_add_thrust_error(const ut_effect *effect, double sigma_n, ut_estimate *estimate)
{
    for (int axis = 0; axis < 3; axis++) {
        double error_n[3] = {0.0}, error_m[6] = {0.0};
        error_n[axis] = sigma_n;
        ut_effect_add(effect, error_n, 1.0, error_m);
        for (int i = 0; i < 6; i++) {
            for (int j = 0; j < 6; j++) {
                estimate->covariance[i][j] += error_m[i] * error_m[j];
            }
        }
    }
}

bool ut_innovation(const ut_filter *filter, const ut_estimate *measured,
                   const ut_estimate *estimate, double *difference_m)
{
    for (int i = 0; i < 6; i++) {
        difference_m[i] = measured->state[i] - estimate->state[i];
    }
    return ut_filter_valid(filter) && ut_estimate_valid(filter, measured) &&
           ut_estimate_valid(filter, estimate) &&
           measured->chief.epoch_s == estimate->chief.epoch_s;
}

double ut_comparison_floor_m(const ut_filter *filter, const ut_estimate *estimate)
{
    return FLOOR_M + FLOOR_SHARE * ut_model_size_m(filter, estimate);
}

void ut_factor_innovation(const ut_filter *filter, const ut_estimate *estimate, double floor_m,
                          ut_symmetric *factors)
{
    double variances_m2[6];
    ut_measurement_variances(filter, estimate, variances_m2);
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j <= i; j++) {
            factors->at[UT_AT(i, j)] = estimate->covariance[i][j];
        }
        factors->at[UT_AT(i, i)] += variances_m2[i] + floor_m * floor_m;
    }
    ut_factor(factors, 6);
}

void ut_weigh(const ut_symmetric *factors, const double *x, double *weighted)
{
    for (int i = 0; i < 6; i++) {
        weighted[i] = x[i];
    }
    ut_solve(factors, 6, weighted);
}
