/* The dual function of the subproblem, as dual_newton.h states it, and its gradient. */
#ifndef UT_DUAL_H
#define UT_DUAL_H

#include "solvers/subproblem.h"

#define UT_RIDGE 1e-13 /* keeps the Gram matrix definite when few slots remain */
#define UT_KEEP_OUT_HARDNESS 1e2 /* entering the margin costs this much more than a miss */

/* Forms the Gram matrix, and sets lambda so that the primer vectors are the least-norm plan. */
void ut_dual_begin(ut_subproblem *convex);

/* Lets every slot respond to the point's lambda, and completes the point. One iteration. */
void ut_dual_evaluate(ut_subproblem *convex);

/* Works the point's effort out again, after a change to its residual. */
void ut_dual_update_effort(ut_subproblem *convex);

/* Whether the residual is within tolerance_m, and negligible beside the goal. */
bool ut_dual_converged(const ut_subproblem *convex, double tolerance_m);

/* The root of sum_k weight_k |primer_k|^2. */
double ut_dual_norm(const ut_subproblem *convex);

static inline bool ut_dual_proves_infeasible(const ut_subproblem *convex)
{
    return convex->softness == 0.0 && convex->point.value > convex->most_cost &&
           !convex->run_to_cap;
}

static inline double ut_row_softness(const ut_subproblem *convex, int row)
{
    return row < 6 ? convex->softness : convex->softness / UT_KEEP_OUT_HARDNESS;
}

/* A half-space that is met with room to spare, and has no multiplier, takes no part. */
static inline bool ut_row_inactive(const ut_dual_point *point, int row)
{
    return row >= 6 && point->lambda[row] == 0.0 && point->residual[row] <= 0.0;
}

#endif
