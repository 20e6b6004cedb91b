/* The lower bound on delta-v. By weak duality, for any lambda no steering costs less than
 *
 *     lambda . goal - integral of accel(t) max(0, |primer(t)| - 1) dt.
 *
 * Between two samples the primer vector is within `sag` of its chord, along which the integrand is
 * convex. So the trapezoid rule on |primer| + sag is never below the integral. */
#ifndef UT_LOWER_BOUND_H
#define UT_LOWER_BOUND_H

#include "constraints/problem.h"
#include "ut_timing.h"

/* As ut_lower_bound. */
int32_t ut_find_lower_bound(const ut_plan_request *request, const ut_slots *intervals,
                            ut_bound *bound);

#endif
