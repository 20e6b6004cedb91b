/* The paper's Problem 2. OSQP needs thousands of iterations near the edge of feasibility, and
 * more to see that a problem is beyond it. So Newton's method on the dual goes first: it proves
 * infeasibility, or gives OSQP a start that it usually finds optimal at once. */
#include "qp_planner.h"

#include "dual_newton.h"
#include "osqp_guard.h"

#ifndef UT_QP_NEWTON_ITERATIONS
#define UT_QP_NEWTON_ITERATIONS 250
#endif
#define TOLERANCE_M 1e-6
#define SOFT_TOLERANCE 1e-2 /* of the miss, in the search for the closest state */
#define MOST_ENERGY 0.55 /* above |x|^2 / 2 at the polytope's farthest corner */

static bool converged(const ut_problem *problem)
{
    const ut_point *point = &problem->point;
    const double allowed = SOFT_TOLERANCE * problem->softness;
    if (allowed > 0.0 && ut_rows(problem) == 6 &&
        ut_dot(point->residual, point->residual, 6) <=
            allowed * allowed * ut_dot(point->lambda, point->lambda, 6)) {
        return true;
    }
    return ut_dual_converged(problem, allowed > 0.0 ? 1e3 * TOLERANCE_M : TOLERANCE_M);
}

int32_t ut_qp_solve(ut_problem *problem, bool resume)
{
    const bool soft = problem->softness > 0.0;
    const int last_newton = problem->iterations + UT_QP_NEWTON_ITERATIONS;
    if (!resume) {
        ut_polytope_build(&problem->polytope, problem->request->gamma_first_rad);
        ut_dual_begin(problem);
    }
    problem->most_cost = 1e-12;
    for (int k = 0; k < problem->count; k++) {
        problem->most_cost += MOST_ENERGY * problem->columns[k].limit * problem->columns[k].limit;
    }
    ut_dual_evaluate(problem);
    while (!converged(problem)) {
        if (ut_dual_proves_infeasible(problem)) {
            return UT_INFEASIBLE;
        }
        if (problem->iterations >= problem->max_iterations) {
            return UT_ITERATION_LIMIT;
        }
        if (problem->iterations >= last_newton && !soft) {
            break;
        }
        ut_dual_climb(problem);
    }
    /* The closest reachable state is not Problem 2, and OSQP has no part in it. */
    return soft ? UT_OK : ut_osqp_solve(problem);
}
