#include "solvers/convex.h"

#include "solvers/fuel_solver.h"
#include "solvers/qp_solver.h"

#define FIRST_SHARE 1e-3 /* of the goal: the first miss that is allowed */
#define CLOSEST_M2 1e-3

int32_t ut_solve_convex(ut_subproblem *convex, bool resume)
{
    if (ut_at_cap(convex)) {
        return UT_ITERATION_LIMIT;
    }
    return UT_BY_PLANNER(convex->planner, ut_fuel_solve(convex, resume),
                         ut_qp_solve(convex, resume));
}

/* The quadratic penalty method: a miss is made ever more costly.
 * Its square exceeds its least value by at most 2 * softness * most_cost. Every iterate keeps the
 * thrust limits, so one that the cap cuts off still serves. */
void ut_solve_closest(ut_subproblem *convex)
{
    /* Of the miss. The polytope's corners make the last digits costly. */
    const double share = UT_BY_PLANNER(convex->planner, 1e-3, 1e-1);
    const double *lambda = convex->point.lambda;
    convex->softness = (FIRST_SHARE * ut_dot(convex->goal, convex->goal, 6) + CLOSEST_M2) /
                        convex->most_cost;
    for (bool resume = false; ut_solve_convex(convex, resume) == UT_OK; resume = true) {
        const double miss_m2 = convex->softness * convex->softness * ut_dot(lambda, lambda, 6);
        const double enough = (share * miss_m2 + CLOSEST_M2) / convex->most_cost;
        if (convex->softness <= enough) {
            return;
        }
        convex->softness = ut_max(0.5 * enough, 0.1 * convex->softness);
    }
}
