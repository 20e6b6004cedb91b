/* A damped Newton method that climbs the dual. Its work is linear in the number of slots. */
#ifndef UT_DUAL_NEWTON_H
#define UT_DUAL_NEWTON_H

#include "problem.h"

/* Forms the Gram matrix, and sets lambda so that the primer vectors are the least-norm plan. */
void ut_dual_begin(ut_problem *problem);

/* Lets every slot respond to the point's lambda, and completes the point. One iteration. */
void ut_dual_evaluate(ut_problem *problem);

/* Works the point's effort out again, after a change to its residual. */
void ut_dual_weigh(ut_problem *problem);

/* Takes a whole Newton step from the present response. One iteration. */
void ut_dual_leap(ut_problem *problem);

/* Searches along that step for a higher point, within the iteration cap. */
void ut_dual_climb(ut_problem *problem);

/* Whether the residual is within tolerance_m, and negligible beside the goal. */
bool ut_dual_converged(const ut_problem *problem, double tolerance_m);

/* The root of sum_k weight_k |primer_k|^2. */
double ut_dual_length(const ut_problem *problem);

static inline bool ut_dual_proves_infeasible(const ut_problem *problem)
{
    return problem->softness == 0.0 && problem->point.value > problem->most_cost &&
           !problem->request->run_to_cap;
}

#endif
