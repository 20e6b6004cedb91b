/* What the filter expects of a measurement, and of what its linear model leaves out. */
#ifndef UT_FILTER_NOISE_H
#define UT_FILTER_NOISE_H

#include "model/model_errors.h"

bool ut_filter_valid(const ut_filter *filter);

/* Writes variances_m2[6], of a measurement near an estimate. */
void ut_measurement_variances(const ut_filter *filter, const ut_estimate *estimate,
                              double *variances_m2);

/* At the start, of a state from UT_DRAG on. */
static inline double ut_forcing_sigma_m_s2(const ut_filter *filter, int state)
{
    return state == UT_DRAG ? filter->drag_m_s2 : filter->radiation_m_s2;
}

/* Writes the variance that each state gains over a span of time. */
void ut_random_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                    double span_s, double *variances);

/* The standard deviation of a burn on each axis, as a share of its thrust. */
double ut_thrust_error_share(const ut_filter *filter, const ut_estimate *estimate);

/* Adds the covariance of a burn whose thrust errs by so much on each axis. */
void ut_add_thrust_error(const ut_effect *effect, double sigma_n, ut_estimate *estimate);

/* Writes the measurement less its prediction. False if the two cannot be compared. */
bool ut_innovation(const ut_filter *filter, const ut_estimate *measured,
                   const ut_estimate *estimate, double *difference_m);

/* Added to the standard deviation of a comparison, so that model error is never taken for a fault.
 */
double ut_comparison_floor_m(const ut_filter *filter, const ut_estimate *estimate);

/* Writes the factors of the innovation's covariance, by whose inverse ut_weigh multiplies. */
void ut_factor_innovation(const ut_filter *filter, const ut_estimate *estimate, double floor_m,
                          ut_symmetric *factors);
void ut_weigh(const ut_symmetric *factors, const double *x, double *weighted);

#endif
