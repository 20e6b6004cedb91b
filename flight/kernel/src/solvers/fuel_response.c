#include "solvers/response.h"

#define PREPAID_RAMP 0.02 /* the primer's length at which a prepaid level is reached */

/* Adds to a slot's response the thrust that is paid for anyway, and returns its small cost. */
static double add_prepaid(ut_subproblem *convex, int k, double level, double *reached)
{
    ut_column *column = &convex->columns[k];
    double p[3];
    ut_primer(convex, k, ut_rows(convex), p);
    const double square = ut_steer(convex, k, -1.0, p), length = ut_max(sqrt(square), PREPAID_RAMP);
    const double alpha = level / length;
    column->alpha += alpha;
    column->beta -= length > PREPAID_RAMP ? alpha / square : 0.0;
    for (int axis = 0; axis < 3; axis++) {
        column->u[axis] = p[axis];
        column->x[axis] += alpha * p[axis];
    }
    ut_column_add(convex, k, p, alpha * column->weight, ut_rows(convex), reached);
    return 0.5 * column->weight * level * PREPAID_RAMP * square / (length * length);
}

static double respond_prepaid(ut_subproblem *convex, double *reached)
{
    double cost = 0.0;
    for (int k = 0; convex->fuel.reserved_m_s > 0.0 && k < convex->count; k++) {
        const double level = ut_prepaid_level(convex, k);
        if (level > 0.0) {
            ut_charge(convex->work, UT_RESPONSE_WORK, 1.0);
            cost += add_prepaid(convex, k, level, reached);
        }
    }
    return cost;
}

double ut_fuel_respond(ut_subproblem *convex, double *reached)
{
    const int rows = ut_rows(convex);
    const double steepness = 1.0 / convex->fuel.ramp;
    double delta_v = 0.0, worth = 0.0, energy = 0.0, saturated = 0.0, top = 1.0;
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        double p[3];
        ut_primer(convex, k, rows, p);
        const double square = ut_steer(convex, k, 1.0, p);
        if (square <= 1.0 || !ut_is_open(&column->set)) {
            ut_column_off(column);
            continue;
        }
        const double length = sqrt(square);
        const double wanted = (length - 1.0) * steepness;
        const double limit = column->set.limit - ut_prepaid_level(convex, k);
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
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        if (column->alpha != 0.0) {
            ut_column_add(convex, k, column->u, column->alpha * column->weight, rows, reached);
        }
    }
    convex->fuel.delta_v = delta_v;
    convex->fuel.worth = worth;
    convex->fuel.saturated = saturated;
    convex->fuel.top = top;
    if (UT_WITH_FIRING_SETS) {
        delta_v += respond_prepaid(convex, reached);
    }
    return delta_v + 0.5 * convex->fuel.ramp * energy;
}
