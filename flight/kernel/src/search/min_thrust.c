#include "search/min_thrust.h"

#include "constraints/conjunctions.h"
#include "constraints/terminal.h"

#define NEAR_ENOUGH_M 0.02
#define MOST_RESHAPES 3
#define LONG_SLOT_RAD 1.5 /* in a longer slot, a short firing does much more than a weak one */
#define FEWEST_OPEN_SLOTS 3 /* fewer seldom meet the target, so they close one at a time */

static bool dropped(const ut_column *column, const ut_burn *burn)
{
    return ut_norm3(column->x) > 0.0 && !ut_fires(burn);
}

/* Closes the weaker of the slots whose firings were too short. The others then get their work,
 * and may grow long enough. */
static bool close_slots(ut_subproblem *convex, const ut_burn *burns)
{
    double sum = 0.0;
    int count = 0, open = 0, closed = 0;
    for (int k = 0; k < convex->count; k++) {
        open += ut_is_open(&convex->columns[k].set); /* Eva: these all count slots. */
        if (dropped(&convex->columns[k], &burns[k])) {
            sum += ut_norm3(convex->columns[k].x);
            count++;
        }
    }
    const int fewest = open > FEWEST_OPEN_SLOTS ? FEWEST_OPEN_SLOTS : open - (open > 1);
    for (int k = 0; k < convex->count && open - closed > fewest; k++) {
        ut_column *column = &convex->columns[k];
        if (dropped(column, &burns[k]) && ut_norm3(column->x) * count <= 1.5 * sum) {
            column->set.limit = 0.0;
            closed++;
        }
    }
    return closed > 0;
}

/* Gives each long slot the effect of its present firing, for the same impulse. */
static bool reshape(const ut_iterate *iterate)
{
    const ut_problem *problem = iterate->problem;
    bool changed = false;
    for (int k = 0; k < iterate->convex->count; k++) {
        const ut_burn *burn = &iterate->burns[k];
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        const double slot_s = slot.end_s - slot.start_s;
        const double scale =
            ut_time_scale(&problem->model, slot.end_s - 0.5 * slot_s, 0.5 * slot_s);
        if (slot_s * problem->model.n > LONG_SLOT_RAD * scale && ut_fires(burn)) {
            const double accel_m_s2 =
                ut_accel_m_s2(problem) * slot_s / (burn->end_s - burn->start_s);
            ut_set_effect(problem, burn->start_s, burn->end_s, accel_m_s2,
                          &iterate->convex->columns[k]);
            changed = true;
        }
    }
    return changed;
}

/* The goal at which the terminal rows would miss by what the firings miss. */
static void corrected_goal(const ut_iterate *iterate, double *goal)
{
    ut_terminal_residual(iterate->problem->request, iterate->result->final_roe_m, goal);
    for (int k = 0; k < iterate->convex->count; k++) {
        const ut_column *column = &iterate->convex->columns[k];
        ut_effect_add(&column->g, column->x, column->weight, goal);
    }
}

ut_change ut_correct_firings(const ut_iterate *iterate, int *reshapes)
{
    ut_subproblem *convex = iterate->convex;
    double goal[6];
    if (iterate->problem->request->min_thrust_n == 0.0) {
        return UT_UNCHANGED;
    }
    ut_charge(convex->work, UT_EFFECT_WORK, convex->count);
    corrected_goal(iterate, goal);
    const bool arrives = ut_distance6(goal, convex->goal) <= NEAR_ENOUGH_M;
    const double violation_m =
        UT_IF(UT_WITH_AVOIDANCE, ut_conjunction_violation_m(iterate->problem, iterate->burns), 0.0);
    if ((!arrives || violation_m > NEAR_ENOUGH_M) && close_slots(convex, iterate->burns)) {
        return UT_ROWS_CHANGED;
    }
    if (arrives) {
        return UT_UNCHANGED;
    }
    for (int k = 0; k < convex->count; k++) {
        if (dropped(&convex->columns[k], &iterate->burns[k])) {
            return UT_UNCHANGED; /* what is left to do is less than the minimum impulse bit */
        }
    }
    const bool reshaped = *reshapes < MOST_RESHAPES && reshape(iterate);
    *reshapes += reshaped; /* Eva: once in an iteration, and those are bounded. */
    corrected_goal(iterate, convex->goal);
    return reshaped ? UT_ROWS_CHANGED : UT_GOAL_MOVED;
}
