/* The Kalman filter at a measurement. */
#include "model/elements.h"
#include "navigation/filter_noise.h"
#include "numerics/angle.h"
#include "numerics/symmetric.h"

#define LEAST_INFORMATION 1e-9

int32_t ut_filter_start(const ut_filter *filter, const ut_navigation *navigation,
                        ut_estimate *estimate)
{
    const double *roe_m = navigation->roe_m;
    ut_estimate first = {.eccentricity = 0.0};
    double variances_m2[6];
    if (!(ut_filter_valid(filter) && ut_elements_valid(&navigation->chief) &&
          ut_dot(roe_m, roe_m, 6) <= 6e18 && ut_begin_estimate(filter, navigation, &first))) {
        return UT_BAD_REQUEST;
    }
    ut_copy(roe_m, first.state, 6);
    ut_copy(roe_m, first.unfiltered_m, 6);
    ut_measurement_variances(filter, &first, variances_m2);
    for (int i = 0; i < 6; i++) {
        first.covariance[i][i] = variances_m2[i];
    }
    first.state[UT_THRUST_SCALE] = 1.0;
    for (int i = UT_THRUST_SCALE; i < UT_STATES; i++) {
        const double sigma = i < UT_DRAG ? filter->thrust_scale : ut_forcing_sigma_m_s2(filter, i);
        first.covariance[i][i] = sigma * sigma;
    }
    *estimate = first;
    return UT_OK;
}

int32_t ut_filter_compare(const ut_filter *filter, const ut_estimate *measured,
                          const ut_estimate *estimate, ut_comparison *comparison)
{
    double difference_m[6], weighted[6];
    ut_symmetric factors = {{0.0}};
    if (!ut_innovation(filter, measured, estimate, difference_m)) {
        return UT_BAD_REQUEST;
    }
    comparison->chief_a_m = measured->chief.a_m - estimate->chief.a_m;
    comparison->chief_u_rad =
        ut_wrapped(ut_chief_angle_rad(measured) - ut_chief_angle_rad(estimate));
    comparison->chief_i_rad = measured->chief.i_rad - estimate->chief.i_rad;
    comparison->distance_m = sqrt(ut_dot(difference_m, difference_m, 6));

    ut_factor_innovation(filter, estimate, ut_comparison_floor_m(filter, estimate), &factors);
    ut_weigh(&factors, difference_m, weighted);
    comparison->chi_square = ut_dot(difference_m, weighted, 6);

    ut_factor_innovation(filter, estimate, 0.0, &factors);
    ut_weigh(&factors, estimate->unseen_thrust_m, weighted);
    const double information = ut_dot(estimate->unseen_thrust_m, weighted, 6);
    const bool visible = information >= LEAST_INFORMATION;
    comparison->thrust_error = visible ? ut_dot(difference_m, weighted, 6) / information : 0.0;
    comparison->thrust_sigmas = visible ? comparison->thrust_error * sqrt(information) : 0.0;
    return UT_OK;
}

int32_t ut_filter_update(const ut_filter *filter, const ut_estimate *measured,
                         ut_estimate *estimate)
{
    double difference_m[6], gain[UT_STATES][6], cross[UT_STATES][6];
    ut_symmetric factors = {{0.0}};
    if (!ut_innovation(filter, measured, estimate, difference_m)) {
        return UT_BAD_REQUEST;
    }
    ut_factor_innovation(filter, estimate, 0.0, &factors);
    for (int i = 0; i < UT_STATES; i++) {
        ut_weigh(&factors, estimate->covariance[i], gain[i]);
        for (int j = 0; j < 6; j++) {
            cross[i][j] = estimate->covariance[i][j];
        }
    }
    for (int i = 0; i < UT_STATES; i++) {
        estimate->state[i] += ut_dot(gain[i], difference_m, 6);
        for (int j = 0; j <= i; j++) {
            estimate->covariance[i][j] -= ut_dot(gain[i], cross[j], 6);
            estimate->covariance[j][i] = estimate->covariance[i][j];
        }
    }
    ut_copy_chief(measured, estimate);
    for (int i = 0; i < 6; i++) {
        estimate->unfiltered_m[i] = measured->unfiltered_m[i];
        estimate->unseen_thrust_m[i] = 0.0;
    }
    return UT_OK;
}

int32_t ut_filter_doubt(double accident, double lasting, ut_estimate *estimate)
{
    if (!(ut_within(accident, 0.0, 1e7) && ut_within(lasting, 0.0, 1e7))) {
        return UT_BAD_REQUEST;
    }
    const double *effect_m = estimate->unseen_thrust_m;
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j < 6; j++) {
            estimate->covariance[i][j] += (accident + lasting) * (effect_m[i] * effect_m[j]);
        }
        estimate->covariance[i][UT_THRUST_SCALE] += lasting * effect_m[i];
        estimate->covariance[UT_THRUST_SCALE][i] += lasting * effect_m[i];
    }
    estimate->covariance[UT_THRUST_SCALE][UT_THRUST_SCALE] += lasting;
    return UT_OK;
}
