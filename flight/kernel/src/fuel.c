/* Least delta-v. The exact cost |x| makes thrust jump from off to full where the primer vector's
 * length passes 1. Adding ramp * |x|^2 / 2 turns the jump into a ramp, which Newton's method can
 * climb. The ramp is narrowed until the exact dual bound certifies the plan. */
#include "dual.h"
#include "planners.h"

#define GAP 5e-4 /* the certified share of delta-v above the optimum */
#define TOLERANCE_M 1e-3
#define FIRST_RAMP 0.5
#define NARROWING 0.1
#define SETTLED 0.1 /* narrow once a Newton step would gain less than this share of the gap */

double ut_fuel_respond(ut_problem *problem, double *reached)
{
    const int rows = ut_rows(problem);
    const double steepness = 1.0 / problem->fuel.ramp;
    double lambda[UT_ROWS], sum[UT_ROWS] = {0.0};
    double delta_v = 0.0, energy = 0.0, saturated = 0.0, top = 1.0;
    /* Local copies cannot alias the columns, so they stay in registers. */
    for (int i = 0; i < rows; i++) {
        lambda[i] = problem->point.lambda[i];
    }
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        double p[3];
        ut_primer(column, lambda, rows, p);
        const double square = ut_dot3(p, p);
        if (square <= 1.0 || column->limit == 0.0) {
            column->x[0] = column->x[1] = column->x[2] = column->alpha = column->beta = 0.0;
            continue;
        }
        const double length = sqrt(square);
        const double wanted = (length - 1.0) * steepness;
        const double level = ut_min(wanted, column->limit);
        const double per_square = 1.0 / square;
        const double alpha = level * length * per_square;
        column->alpha = alpha;
        column->beta = ((wanted < column->limit ? steepness : 0.0) - alpha) * per_square;
        for (int axis = 0; axis < 3; axis++) {
            column->u[axis] = p[axis];
            column->x[axis] = alpha * p[axis];
        }
        ut_column_add(column, p, alpha * column->weight, rows, sum);
        delta_v += column->weight * level;
        energy += column->weight * level * level;
        saturated += column->weight * column->limit * (length - 1.0);
        top = ut_max(top, length);
    }
    for (int i = 0; i < rows; i++) {
        reached[i] += sum[i];
    }
    problem->fuel.delta_v = delta_v;
    problem->fuel.saturated = saturated;
    problem->fuel.top = top;
    return delta_v + 0.5 * problem->fuel.ramp * energy;
}

/* The exact dual for a goal worth `worth` = lambda . goal: at lambda, or at lambda shrunk until
 * no primer vector exceeds 1, which is the better bound for a small manoeuvre. */
static double bound(const ut_problem *problem, double worth)
{
    return ut_max(worth - problem->fuel.saturated, worth / problem->fuel.top);
}

double ut_fuel_lower_bound(const ut_problem *problem)
{
    return ut_max(bound(problem, ut_dot(problem->point.lambda, problem->goal, ut_rows(problem))),
                  0.0);
}

/* How far the response may be above the least delta-v that reaches what it reaches. */
static double gap(const ut_problem *problem)
{
    double worth = 0.0;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->alpha != 0.0) {
            worth += column->weight * ut_dot3(column->u, column->x);
        }
    }
    return problem->fuel.delta_v - bound(problem, worth);
}

static void set_ramp(ut_problem *problem, double ramp)
{
    problem->fuel.ramp = ramp;
    problem->most_cost = 0.0;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        problem->most_cost += column->weight * column->limit * (1.0 + 0.5 * ramp * column->limit);
    }
    problem->most_cost = problem->most_cost * (1.0 + 1e-6) + 1e-12;
}

/* Starts along the least-norm plan, with a ramp that suits the size of its thrusts. */
static void begin(ut_problem *problem)
{
    double total = 1e-100;
    ut_dual_begin(problem);
    for (int k = 0; k < problem->count; k++) {
        total += problem->columns[k].limit > 0.0 ? problem->columns[k].weight : 0.0;
    }
    const double typical = ut_max(ut_dual_length(problem) / sqrt(total), 1e-9);
    for (int i = 0; i < 6; i++) {
        problem->point.lambda[i] /= typical;
    }
    set_ramp(problem, FIRST_RAMP / ut_min(typical, 1.0));
}

/* Narrows the ramp, and moves lambda so that the slots that are on it stay on it. Without that
 * step they would all saturate, and Newton's method would have to find them again. */
static void narrow(ut_problem *problem, double factor)
{
    const int rows = ut_rows(problem);
    const double steepness = 1.0 / problem->fuel.ramp;
    const double extra = 1.0 / factor - 1.0;
    double direction[UT_ROWS];
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        if (column->beta > 0.0) {
            ut_column_add(column, column->x, -extra * column->weight, rows,
                          problem->point.residual);
            column->beta += extra * steepness / ut_dot3(column->u, column->u);
        }
    }
    set_ramp(problem, problem->fuel.ramp * factor);
    const double damping = problem->damping;
    problem->damping = damping * factor;
    ut_dual_direction(problem, direction);
    problem->damping = damping;
    for (int i = 0; i < rows; i++) {
        const double moved = problem->point.lambda[i] + direction[i];
        problem->point.lambda[i] = i < 6 ? moved : ut_max(moved, 0.0);
    }
    ut_dual_evaluate(problem);
}

int32_t ut_fuel_solve(ut_problem *problem, bool resume)
{
    if (!resume) {
        begin(problem);
    }
    ut_dual_evaluate(problem);
    for (;;) { /* bounded: each turn spends at least one iteration */
        const double excess = gap(problem);
        const double allowed = GAP * problem->fuel.delta_v;
        const bool converged = ut_dual_converged(problem, TOLERANCE_M);
        if (converged && excess <= allowed) {
            return UT_OK;
        }
        if (ut_dual_proves_infeasible(problem)) {
            return UT_INFEASIBLE;
        }
        if (problem->iterations >= problem->max_iterations) {
            return UT_ITERATION_LIMIT;
        }
        double direction[UT_ROWS];
        ut_dual_direction(problem, direction);
        const double to_gain = ut_dot(direction, problem->point.residual, ut_rows(problem));
        if (excess > allowed && (converged || to_gain < SETTLED * excess)) {
            narrow(problem, ut_min(ut_max(NARROWING, 0.5 * allowed / excess), 0.5));
        } else {
            ut_dual_climb(problem, direction);
        }
    }
}
