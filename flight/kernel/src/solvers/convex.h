/* Solves the subproblem, by the solver of its planner. */
#ifndef UT_CONVEX_H
#define UT_CONVEX_H

#include "solvers/subproblem.h"

/* Leaves the plan in the columns' x, and returns UT_OK, UT_INFEASIBLE, UT_ITERATION_LIMIT or
 * UT_CHECK_FAILED. With `resume` it goes on from its last solution, after a small change of the
 * goal. */
int32_t ut_solve_convex(ut_subproblem *convex, bool resume);

/* Leaves the problem soft, and solved for the closest reachable state. */
void ut_solve_closest(ut_subproblem *convex);

/* Solves a fresh problem, and says whether the target is in reach. If not, it goes on to the
 * closest reachable state. */
static inline int32_t ut_solve_first(ut_subproblem *convex)
{
    const int32_t status = ut_solve_convex(convex, false);
    if (status == UT_INFEASIBLE) {
        ut_solve_closest(convex);
    }
    return status;
}

#endif
