/* The terminal constraint: the state at end_s is the target, but for its free elements. */
#ifndef UT_TERMINAL_H
#define UT_TERMINAL_H

#include "constraints/problem.h"

#define UT_REACHED_M 0.05
#define UT_DEMANDED_WEIGHT 100.0 /* the miss_weight by which a demanded target ranks plans */

/* Whether the target may be missed, at a price. Otherwise it is demanded. */
static inline bool ut_is_soft(const ut_plan_request *request)
{
    return ut_is_fuel(request) && request->miss_weight > 0.0;
}

/* What a miss adds to the delta-v, when plans are ranked. */
static inline double ut_miss_price_m_s(const ut_plan_request *request, double miss_m)
{
    const double weight = ut_is_soft(request) ? request->miss_weight : UT_DEMANDED_WEIGHT;
    return 0.5 * weight * miss_m * miss_m;
}

/* Writes residual_m[6], the target less a final state. It may overwrite that state. */
void ut_terminal_residual(const ut_plan_request *request, const double *roe_m, double *residual_m);

/* The norm of that. */
double ut_miss_m(const ut_plan_request *request, const double *roe_m);

/* The residual that a coast leaves, which is what thrust must do. */
void ut_terminal_goal(const ut_problem *problem, double *goal_m);

#endif
