#include "solvers/qp_solver.h"

#include "solvers/dual_newton.h"
#include "solvers/osqp_guard.h"

#ifndef UT_QP_NEWTON_ITERATIONS /* the fuzzer cuts them short, to reach OSQP's own */
#define UT_QP_NEWTON_ITERATIONS 250
#endif
#define TOLERANCE_M 1e-6
#define SOFT_TOLERANCE 1e-2 /* of the miss, in the search for the closest state */
#define MOST_ENERGY 0.55 /* above |x|^2 / 2 at the polytope's farthest corner */

static bool converged(const ut_subproblem *convex)
{
    const ut_dual_point *point = &convex->point;
    const double allowed = SOFT_TOLERANCE * convex->softness;
    if (allowed > 0.0 && ut_rows(convex) == 6 &&
        ut_dot(point->residual, point->residual, 6) <=
            allowed * allowed * ut_dot(point->lambda, point->lambda, 6)) {
        return true;
    }
    return ut_dual_converged(convex, allowed > 0.0 ? 1e3 * TOLERANCE_M : TOLERANCE_M);
}

int32_t ut_qp_solve(ut_subproblem *convex, bool resume)
{
    const bool soft = convex->softness > 0.0;
    /* Eva: the iterations so far are within the cap of a plan. */
    const int last_newton = convex->iterations + UT_QP_NEWTON_ITERATIONS;
    if (!resume) {
        ut_dual_begin(convex);
    }
    convex->most_cost = 1e-12;
    for (int k = 0; k < convex->count; k++) {
        const double limit = convex->columns[k].set.limit;
        convex->most_cost += MOST_ENERGY * limit * limit;
    }
    ut_dual_evaluate(convex);
    while (!converged(convex)) {
        if (ut_dual_proves_infeasible(convex)) {
            return UT_INFEASIBLE;
        }
        if (ut_at_cap(convex)) {
            return UT_ITERATION_LIMIT;
        }
        if (convex->iterations >= last_newton && !soft) {
            break;
        }
        ut_dual_step(convex);
    }
    /* The closest reachable state is not Problem 2, and OSQP has no part in it. */
    return soft ? UT_OK : ut_osqp_solve(convex);
}
