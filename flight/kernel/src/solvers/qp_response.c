#include "solvers/response.h"

static void set_derivative(ut_column *column, const ut_projection *projection)
{
    const double *a = projection->basis[0], *b = projection->basis[1];
    column->alpha = projection->count <= 1 ? 1.0 : 0.0;
    column->beta = projection->count == 1 ? -1.0 : projection->count == 2 ? 1.0 : 0.0;
    if (projection->count == 1) { /* free along a face */
        ut_copy(a, column->u, 3);
    } else if (projection->count == 2) { /* free along an edge */
        column->u[0] = a[1] * b[2] - a[2] * b[1];
        column->u[1] = a[2] * b[0] - a[0] * b[2];
        column->u[2] = a[0] * b[1] - a[1] * b[0];
    }
}

double ut_qp_respond(ut_subproblem *convex, double *reached)
{
    double energy = 0.0;
    ut_charge(convex->work, UT_SIDE_WORK, convex->count * (UT_N_DIR + 8.0));
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        if (!ut_is_open(&column->set)) {
            ut_column_off(column);
            continue;
        }
        double p[3];
        ut_projection projection = {0};
        ut_primer(convex, k, ut_rows(convex), p);
        ut_polytope_project(&convex->polytope, column->set.limit, p, &projection);
        ut_copy(projection.x, column->x, 3);
        set_derivative(column, &projection);
        ut_column_add(convex, k, column->x, 1.0, ut_rows(convex), reached);
        energy += 0.5 * ut_dot3(column->x, column->x);
    }
    return energy;
}
