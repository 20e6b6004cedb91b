/* The effects of impulses at many times, for a thrust that is steered continuously. */
#ifndef UT_IMPULSES_H
#define UT_IMPULSES_H

#include "model/model.h"

/* Stands at time_s. Each ut_impulses_next takes a step, without a sine. */
ut_impulses ut_impulses_from(const ut_model *model, double time_s, double step_s, double seen_s);

/* A bound on the primer vector's second derivative by time, from the epoch to seen_s. The primer
 * vector is the transposed effect of an impulse times lambda[6]. */
double ut_primer_curvature_bound(const ut_model *model, const double *lambda, double seen_s);

#endif
