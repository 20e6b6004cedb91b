#include "solvers/dual_newton.h"

#include "solvers/active_set.h"
#include "solvers/line_search.h"

/* sum += weight * A J A', for slot k's part A of the rows and J = of_all I + of_u u u'. */
static inline void add_curvature(const ut_subproblem *convex, int k, double of_all, double of_u,
                                 const double *u, ut_symmetric *sum)
{
    const ut_column *column = &convex->columns[k];
    const double alpha = column->weight * of_all, beta = column->weight * of_u;
    ut_effect_add_curvature(&column->g, alpha, beta, u, sum);
    for (int j = 6; UT_WITH_KEEP_OUT && j < ut_rows(convex); j++) {
        const double *h = ut_row_effect(convex, k, j), along = beta * ut_dot3(u, h);
        const double x[3] = {alpha * h[0] + along * u[0], alpha * h[1] + along * u[1],
                             alpha * h[2] + along * u[2]};
        ut_column_add(convex, k, x, 1.0, j + 1, &sum->at[UT_AT(j, 0)]);
    }
}

/* The Hessian is singular where few slots respond, so a share of the Gram matrix is added. That
 * share bounds the step by |lambda| / damping, and vanishes with the residual. */
static void newton_direction(const ut_subproblem *convex, double *direction)
{
    const int rows = ut_rows(convex);
    const ut_dual_point *point = &convex->point;
    const double left = sqrt(point->effort);
    const double share = convex->damping * left / (ut_dual_norm(convex) + left + 1e-100);
    ut_symmetric hessian = convex->gram;
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            hessian.at[UT_AT(i, j)] *= share + UT_RIDGE;
        }
        hessian.at[UT_AT(i, i)] += ut_row_softness(convex, i);
        direction[i] = point->residual[i];
    }
    int added = 0; /* Eva: it counts slots. */
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        if (column->beta != 0.0) {
            add_curvature(convex, k, column->alpha, column->beta, column->u, &hessian);
            added++;
        } else if (column->alpha != 0.0) {
            ut_add_square(convex, k, column->weight * column->alpha, &hessian);
            added++;
        }
        if (ut_has_cones(convex) && column->alpha != 0.0) { /* a cone's surface holds the thrust */
            const ut_edge *edge = &ut_cones_of(convex, k)->edge;
            add_curvature(convex, k, 0.0, -column->alpha, edge->normal, &hessian);
            add_curvature(convex, k, 0.0, column->alpha * edge->slide, edge->tangent, &hessian);
            added += 2;
        }
    }
    ut_charge_matrix(convex, added);
    if (rows > 6) {
        UT_IF(UT_WITH_KEEP_OUT, ut_active_set_solve(convex, &hessian, direction), (void)0);
    } else {
        ut_factor(&hessian, 6);
        ut_solve(&hessian, 6, direction);
    }
}

void ut_dual_full_step(ut_subproblem *convex)
{
    double direction[UT_ROWS] = {0.0};
    newton_direction(convex, direction);
    for (int i = 0; i < ut_rows(convex); i++) {
        const double moved = convex->point.lambda[i] + direction[i];
        convex->point.lambda[i] = i < 6 ? moved : ut_max(moved, 0.0);
    }
    ut_dual_evaluate(convex);
}

void ut_dual_step(ut_subproblem *convex)
{
    double direction[UT_ROWS] = {0.0};
    newton_direction(convex, direction);
    ut_line_search(convex, direction);
}
