/* The effects of impulses at many times, for a thrust that is steered continuously. The steps are
 * even in the eccentric anomaly, and so short in time at the perigee. effect.h has these:
 *
 *     ut_impulses          others read its time_s, and its step_s: a step of the anomaly over n
 *     ut_impulses_next     takes a step, and returns the effect at seen_s of 1 m/s then
 *     ut_impulses_radius   r / a there, which is the time of a step over step_s
 *     ut_anomaly_span_s    a bound on the change of the anomaly, over n, in a span of time
 */
#ifndef UT_IMPULSES_H
#define UT_IMPULSES_H

#include "model/model.h"

/* Stands one step before start_s, from which so many steps lead to end_s. */
ut_impulses ut_impulses_between(const ut_model *model, double start_s, double end_s, int steps,
                                double seen_s);

/* A bound on the second derivative of r / a times the primer vector, by the anomaly over n, from
 * the epoch to seen_s. That of r / a itself is added. The primer vector is the transposed effect of
 * an impulse times lambda[6]. */
double ut_primer_curvature_bound(const ut_model *model, const double *lambda, double seen_s);

#endif
