#include "solvers/fuel_solver.h"

#include "solvers/dual_newton.h"

#define GAP 5e-4 /* the certified share of delta-v above the optimum */
#define TOLERANCE_M 1e-3
#define LEAST_RAMP 1e-100 /* one that goes on narrowing must not overflow */

/* These were tuned for the fewest iterations, on random problems and on replans in flight. */
#define FIRST_RAMP 0.3
#define FIRST_PRIMER 1.3 /* the root mean square of the primer vectors' lengths */
#define SETTLED 0.1 /* narrow once a Newton step would gain about this share of the gap */
#define NARROWING 0.25
#define AIMED_GAP 0.85 /* of the one that is allowed */

/* The exact dual for a goal worth `worth` = lambda . goal: at lambda, or at lambda shrunk until
 * no primer vector exceeds 1, which is the better bound for a small manoeuvre. */
static double bound(const ut_subproblem *convex, double worth)
{
    return ut_max(worth - convex->fuel.saturated, worth / convex->fuel.top);
}

double ut_fuel_dual_bound(const ut_subproblem *convex)
{
    return ut_max(bound(convex, ut_dot(convex->point.lambda, convex->goal, ut_rows(convex))),
                  0.0);
}

/* The share of a slot's thrust that is beyond its prepaid level. */
static double paid_share(const ut_subproblem *convex, int k)
{
    const double prepaid = ut_prepaid_level(convex, k), *x = convex->columns[k].x;
    return prepaid > 0.0 ? 1.0 - prepaid / ut_max(ut_norm3(x), prepaid) : 1.0;
}

static void set_ramp(ut_subproblem *convex, double ramp)
{
    convex->fuel.ramp = ramp;
    convex->most_cost = 0.0;
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const double limit = column->set.limit;
        convex->most_cost += column->weight * limit * (1.0 + 0.5 * ramp * limit);
    }
    convex->most_cost = convex->most_cost * (1.0 + 1e-6) + 1e-12;
}

/* Starts along the least-norm plan, with a ramp that suits the size of its thrusts. */
static void begin(ut_subproblem *convex)
{
    double total = 1e-100;
    ut_dual_begin(convex);
    for (int k = 0; k < convex->count; k++) {
        total += ut_is_open(&convex->columns[k].set) ? convex->columns[k].weight : 0.0;
    }
    const double typical = ut_max(ut_dual_norm(convex) / sqrt(total), 1e-9);
    for (int i = 0; i < ut_fixed_rows(convex); i++) {
        convex->point.lambda[i] *= FIRST_PRIMER / typical;
    }
    set_ramp(convex, FIRST_RAMP / ut_min(typical, 1.0));
}

/* Narrows the ramp, and moves lambda so that the slots that are on it stay on it. Without that
 * step they would all saturate, and Newton's method would have to find them again. */
static void narrow(ut_subproblem *convex, double factor)
{
    const int rows = ut_rows(convex);
    const double steepness = 1.0 / convex->fuel.ramp;
    const double extra = 1.0 / factor - 1.0;
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        if (column->beta > 0.0) {
            const double scale = -extra * column->weight * paid_share(convex, k);
            ut_column_add(convex, k, column->x, scale, rows, convex->point.residual);
            column->beta += extra * steepness / ut_dot3(column->u, column->u);
        }
    }
    set_ramp(convex, convex->fuel.ramp * factor);
    ut_dual_update_effort(convex);
    const double damping = convex->damping;
    convex->damping = 0.3 * damping * factor;
    ut_dual_full_step(convex);
    convex->damping = 0.7 * damping;
}

int32_t ut_fuel_solve(ut_subproblem *convex, bool resume)
{
    if (!resume) {
        begin(convex);
    }
    ut_dual_evaluate(convex);
    for (;;) { /* bounded: each turn spends at least one iteration */
        /* How far the response may be above the least delta-v that reaches what it reaches. */
        const double excess = convex->fuel.delta_v - bound(convex, convex->fuel.worth);
        const double allowed = GAP * (convex->fuel.delta_v + convex->fuel.reserved_m_s);
        const bool converged = ut_dual_converged(convex, TOLERANCE_M);
        if (converged && excess <= allowed) {
            return UT_OK;
        }
        if (ut_dual_proves_infeasible(convex)) {
            return UT_INFEASIBLE;
        }
        if (ut_at_cap(convex)) {
            return UT_ITERATION_LIMIT;
        }
        const double to_gain = (convex->fuel.ramp + 0.5) * convex->point.effort;
        /* MC/DC: the ramp reaches its floor only with values at the ends of their ranges. */
        if (excess > allowed && convex->fuel.ramp > LEAST_RAMP &&
            (converged || to_gain < SETTLED * excess)) {
            narrow(convex, ut_clamp(AIMED_GAP * allowed / excess, NARROWING, 0.5));
        } else {
            ut_dual_step(convex);
        }
    }
}
