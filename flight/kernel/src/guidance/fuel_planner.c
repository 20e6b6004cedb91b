/* Least delta-v. The exact cost |x| makes thrust jump from off to full where the primer vector's
 * length passes 1. Adding ramp * |x|^2 / 2 turns the jump into a ramp, which Newton's method can
 * climb. The ramp is narrowed until the exact dual bound certifies the plan. */
#include "fuel_planner.h"

#include "dual_newton.h"

#define GAP 5e-4 /* the certified share of delta-v above the optimum */
#define TOLERANCE_M 1e-3

/* These were tuned for the fewest iterations, on random problems and on replans in flight. */
#define FIRST_RAMP 0.3
#define FIRST_PRIMER 1.3 /* the root mean square of the primer vectors' lengths */
#define SETTLED 0.1 /* narrow once a Newton step would gain about this share of the gap */
#define NARROWING 0.25
#define AIMED_GAP 0.85 /* of the one that is allowed */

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

/* The share of a slot's thrust that is beyond its sunk level. */
static double paid_share(const ut_problem *problem, int k)
{
    const double sunk = ut_sunk_level(problem, k), *x = problem->columns[k].x;
    return sunk > 0.0 ? 1.0 - sunk / ut_max(sqrt(ut_dot3(x, x)), sunk) : 1.0;
}

static double sunk_m_s(const ut_problem *problem)
{
#if UT_WITH_MIN_THRUST
    return problem->fuel.held_m_s;
#else
    (void)problem;
    return 0.0;
#endif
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
        problem->point.lambda[i] *= FIRST_PRIMER / typical;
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
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        if (column->beta > 0.0) {
            const double scale = -extra * column->weight * paid_share(problem, k);
            ut_column_add(column, column->x, scale, rows, problem->point.residual);
            column->beta += extra * steepness / ut_dot3(column->u, column->u);
        }
    }
    set_ramp(problem, problem->fuel.ramp * factor);
    ut_dual_weigh(problem);
    const double damping = problem->damping;
    problem->damping = 0.3 * damping * factor;
    ut_dual_leap(problem);
    problem->damping = 0.7 * damping;
}

int32_t ut_fuel_solve(ut_problem *problem, bool resume)
{
    if (!resume) {
        begin(problem);
    }
    ut_dual_evaluate(problem);
    for (;;) { /* bounded: each turn spends at least one iteration */
        /* How far the response may be above the least delta-v that reaches what it reaches. */
        const double excess = problem->fuel.delta_v - bound(problem, problem->fuel.worth);
        const double allowed = GAP * (problem->fuel.delta_v + sunk_m_s(problem));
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
        const double to_gain = (problem->fuel.ramp + 0.5) * problem->point.effort;
        if (excess > allowed && (converged || to_gain < SETTLED * excess)) {
            narrow(problem, ut_min(ut_max(NARROWING, AIMED_GAP * allowed / excess), 0.5));
        } else {
            ut_dual_climb(problem);
        }
    }
}
