/* The paper's Problem 2. OSQP needs thousands of iterations near the edge of feasibility, and
 * more to see that a problem is beyond it. So Newton's method on the dual goes first: it proves
 * infeasibility, or gives OSQP a start from which it usually stops after one iteration. */
#include "dual.h"
#include "planners.h"

#ifndef UT_QP_NEWTON_ITERATIONS
#define UT_QP_NEWTON_ITERATIONS 250
#endif
#define TOLERANCE_M 1e-6
#define SOFT_TOLERANCE 1e-2 /* of the miss, in the search for the closest state */
#define MOST_ENERGY 0.55 /* above |x|^2 / 2 at the polytope's farthest corner */

static void set_derivative(ut_column *column, const ut_projection *projection)
{
    const double *a = projection->basis[0], *b = projection->basis[1];
    column->alpha = projection->count <= 1 ? 1.0 : 0.0;
    column->beta = projection->count == 1 ? -1.0 : projection->count == 2 ? 1.0 : 0.0;
    if (projection->count == 1) { /* free along a face */
        column->u[0] = a[0];
        column->u[1] = a[1];
        column->u[2] = a[2];
    } else if (projection->count == 2) { /* free along an edge */
        column->u[0] = a[1] * b[2] - a[2] * b[1];
        column->u[1] = a[2] * b[0] - a[0] * b[2];
        column->u[2] = a[0] * b[1] - a[1] * b[0];
    }
}

double ut_qp_respond(ut_problem *problem, double *reached)
{
    double energy = 0.0;
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        if (column->limit == 0.0) {
            column->x[0] = column->x[1] = column->x[2] = column->alpha = column->beta = 0.0;
            continue;
        }
        double p[3];
        ut_projection projection;
        ut_primer(column, problem->point.lambda, ut_rows(problem), p);
        ut_polytope_project(&problem->polytope, column->limit, p, &projection);
        for (int axis = 0; axis < 3; axis++) {
            column->x[axis] = projection.x[axis];
        }
        set_derivative(column, &projection);
        ut_column_add(column, column->x, 1.0, ut_rows(problem), reached);
        energy += 0.5 * ut_dot3(column->x, column->x);
    }
    return energy;
}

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
        double direction[UT_ROWS];
        ut_dual_direction(problem, direction);
        ut_dual_climb(problem, direction);
    }
    /* The closest reachable state is not Problem 2, and OSQP has no part in it. */
    return soft ? UT_OK : ut_osqp_solve(problem);
}
