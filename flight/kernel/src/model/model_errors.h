/* What the linear model leaves out: what the filter asks of it. */
#ifndef UT_MODEL_ERRORS_H
#define UT_MODEL_ERRORS_H

#include "model/model.h"
#include "ut_navigation.h"

/* Whether the deputy is on a long drift, beyond the reach of the model about the chief. */
bool ut_is_far(const ut_filter *filter, const double *roe_m);

/* Far from the chief, thrust acts at the deputy's own latitude, and the drift is not linear.
 * Returns the model for the thrust. drift_m[6] starts at zero, and gets what the linear drift
 * leaves out over span_s. */
ut_model ut_far_model(const ut_orbit *chief, const double *roe_m, double span_s, double *drift_m);

/* The separation that model errors grow with. */
double ut_model_size_m(const ut_filter *filter, const double *roe_m);

/* Writes walk_m[6], the random walk of each element in one orbit, and returns the number of orbits
 * in span_s. */
double ut_model_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                     double span_s, double *walk_m);

/* The share of a burn's effect that the model misplaces. */
double ut_effect_error_share(const ut_estimate *estimate);

#endif
