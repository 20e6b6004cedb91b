/* Directions in the deputy's own RTN frame. `chief` is mean, at the model's epoch, and roe_m[6] are
 * the deputy's at the time in question. */
#ifndef UT_SIGHTLINES_H
#define UT_SIGHTLINES_H

#include "model/model.h"
#include "ut_navigation.h"

/* Overwrites an inertial vector with its parts in that frame. */
void ut_to_rtn(const ut_model *model, const ut_elements *chief, double time_s, const double *roe_m,
               double *vector);

/* Writes the vector to the chief. */
void ut_to_the_chief(const ut_model *model, const ut_elements *chief, double time_s,
                     const double *roe_m, double *sightline_rtn_m);

/* From the Earth's centre. */
double ut_radius_m(const ut_model *model, const ut_elements *chief, double time_s);

/* A bound on the rate at which the frame turns about its normal, where ut_time_scale is one. */
double ut_rtn_rate_rad_s(const ut_model *model, const ut_elements *chief);

#endif
