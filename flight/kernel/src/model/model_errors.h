/* What the filter asks of the model: that of an estimate, and what it leaves out. */
#ifndef UT_MODEL_ERRORS_H
#define UT_MODEL_ERRORS_H

#include "model/model.h"
#include "ut_navigation.h"

/* Writes a measurement's chief, and what is known of the forcing, into an estimate that is zero.
 * False if a value is out of its range. */
bool ut_begin_estimate(const ut_filter *filter, const ut_navigation *navigation,
                       ut_estimate *estimate);

/* Whether its chief is in range, and with it the filter's own values for the model. */
bool ut_estimate_valid(const ut_filter *filter, const ut_estimate *estimate);

/* About the chief of a valid estimate, with the forcing of state[UT_STATES]. */
ut_model ut_model_for(const ut_filter *filter, const ut_estimate *estimate, const double *state);

/* Moves the chief of a valid estimate to a time within 1e8 s. */
void ut_move_chief(double time_s, ut_estimate *estimate);

/* Its mean argument of latitude; for equatorial elements, its mean longitude. */
double ut_chief_angle_rad(const ut_estimate *estimate);

void ut_copy_chief(const ut_estimate *from, ut_estimate *to);

/* Whether the deputy is on a long drift, beyond the reach of the model about the chief. */
static inline bool ut_is_far(const ut_filter *filter, const double *roe_m)
{
    return filter->far_m > 0.0 && fabs(roe_m[UT_DL]) > filter->far_m;
}

/* The separation that the errors of a measurement grow with. */
double ut_model_size_m(const ut_filter *filter, const ut_estimate *estimate);

/* Writes walk_m[6], the random walk of each element in one orbit, and returns the number of orbits
 * in span_s. */
double ut_model_walk(const ut_filter *filter, const ut_model *model, const ut_estimate *estimate,
                     double span_s, double *walk_m);

/* The share of a burn's effect that the model misplaces. */
double ut_effect_error_share(const ut_estimate *estimate);

/* Standard deviations that both models share. Walks are per root of an orbit. */
#define UT_WALK_M 0.02
#define UT_WALK_SHARE 5e-5
#define UT_FIELD_WALK 100.0
#define UT_UNRELATED_M 2.5e5 /* from this size on, the two satellites' ripples are uncorrelated */

/* Of the elements, with another value along the track. */
static inline double ut_size_m(const double *roe_m, double along_m)
{
    return sqrt(roe_m[UT_DA] * roe_m[UT_DA] + along_m * along_m +
                ut_dot(roe_m + UT_EX, roe_m + UT_EX, 4));
}

#endif
