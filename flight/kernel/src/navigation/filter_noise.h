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

#endif
