#include "slot_response.h"

#if UT_WITH_FUEL && UT_WITH_MIN_THRUST
#define SUNK_RAMP 0.02 /* the primer's length at which a sunk level is reached */

/* Adds to a slot's response the thrust that is paid for anyway, and returns its small cost. */
static double add_sunk(ut_column *column, const double *p, double sunk, int rows, double *sum)
{
    const double square = ut_dot3(p, p), length = ut_max(sqrt(square), SUNK_RAMP);
    const double alpha = sunk / length;
    column->alpha += alpha;
    column->beta -= length > SUNK_RAMP ? alpha / square : 0.0;
    for (int axis = 0; axis < 3; axis++) {
        column->u[axis] = p[axis];
        column->x[axis] += alpha * p[axis];
    }
    ut_column_add(column, p, alpha * column->weight, rows, sum);
    return 0.5 * column->weight * sunk * SUNK_RAMP * square / (length * length);
}

static double respond_sunk(ut_problem *problem, double *reached)
{
    double cost = 0.0;
    for (int k = 0; problem->fuel.held_m_s > 0.0 && k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        if (ut_sunk_level(problem, k) > 0.0) {
            double p[3];
            ut_primer(column, problem->point.lambda, ut_rows(problem), p);
            cost += add_sunk(column, p, ut_sunk_level(problem, k), ut_rows(problem), reached);
        }
    }
    return cost;
}
#endif

#if UT_WITH_FUEL
double ut_fuel_respond(ut_problem *problem, double *reached)
{
    const int rows = ut_rows(problem);
    const double steepness = 1.0 / problem->fuel.ramp;
    double delta_v = 0.0, worth = 0.0, energy = 0.0, saturated = 0.0, top = 1.0;
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        double p[3];
        ut_primer(column, problem->point.lambda, rows, p);
        const double square = ut_dot3(p, p);
        if (square <= 1.0 || column->limit == 0.0) {
            column->x[0] = column->x[1] = column->x[2] = column->alpha = column->beta = 0.0;
            continue;
        }
        const double length = sqrt(square);
        const double wanted = (length - 1.0) * steepness;
        const double limit = column->limit - ut_sunk_level(problem, k);
        const double level = ut_min(wanted, limit);
        const double per_square = 1.0 / square;
        const double alpha = level * length * per_square;
        column->alpha = alpha;
        column->beta = ((wanted < limit ? steepness : 0.0) - alpha) * per_square;
        for (int axis = 0; axis < 3; axis++) {
            column->u[axis] = p[axis];
            column->x[axis] = alpha * p[axis];
        }
        delta_v += column->weight * level;
        worth += column->weight * level * length;
        energy += column->weight * level * level;
        saturated += column->weight * limit * (length - 1.0);
        top = ut_max(top, length);
    }
    /* In a loop of its own, where a processor need not wait for the roots and the quotients. */
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->alpha != 0.0) {
            ut_column_add(column, column->u, column->alpha * column->weight, rows, reached);
        }
    }
    problem->fuel.delta_v = delta_v;
    problem->fuel.worth = worth;
    problem->fuel.saturated = saturated;
    problem->fuel.top = top;
#if UT_WITH_MIN_THRUST
    delta_v += respond_sunk(problem, reached);
#endif
    return delta_v + 0.5 * problem->fuel.ramp * energy;
}
#endif

#if UT_WITH_QP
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
        ut_projection projection = {0};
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
#endif
