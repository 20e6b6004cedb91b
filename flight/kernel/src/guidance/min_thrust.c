#include "min_thrust.h"

#define NEAR_ENOUGH_M 0.02
#define MOST_RESHAPES 3
#define LONG_SLOT_RAD 1.5 /* in a longer slot, a short firing does much more than a weak one */
#define FEWEST_OPEN_SLOTS 3 /* fewer seldom meet the target, so they close one at a time */

static double size_of(const double *x) { return sqrt(ut_dot3(x, x)); }

void ut_min_thrust_shorten(const ut_problem *problem, ut_burn *burn)
{
    const ut_request *request = problem->request;
    const double size_n = size_of(burn->thrust_rtn_n);
    if (request->min_thrust_n == 0.0 || size_n == 0.0) {
        return;
    }
    const double level_n = ut_min(ut_max(size_n, request->min_thrust_n), request->max_thrust_n);
    const double slot_s = burn->end_s - burn->start_s;
    double length_s = slot_s * ut_min(size_n / level_n, 1.0);
    if (UT_BY_PLANNER(problem, problem->fuel.least_m_s > 0.0, false) &&
        2.0 * length_s > request->min_firing_s) { /* one of a chosen set is rounded up */
        length_s = ut_min(ut_max(length_s, request->min_firing_s), slot_s);
    }
    const bool fires = length_s >= ut_max(request->min_firing_s, 1e-3);
    for (int axis = 0; axis < 3; axis++) {
        burn->thrust_rtn_n[axis] = fires ? burn->thrust_rtn_n[axis] * (level_n / size_n) : 0.0;
    }
    if (fires) {
        burn->start_s += 0.5 * (slot_s - length_s);
        burn->end_s -= 0.5 * (slot_s - length_s);
    }
}

static bool dropped(const ut_column *column, const ut_burn *burn)
{
    return size_of(column->x) > 0.0 && size_of(burn->thrust_rtn_n) == 0.0;
}

/* Closes the weaker of the slots whose firings were too short. The others then get their work,
 * and may grow long enough. */
static bool close_slots(ut_problem *problem, const ut_burn *burns)
{
    double sum = 0.0;
    int count = 0, open = 0, closed = 0;
    for (int k = 0; k < problem->count; k++) {
        open += problem->columns[k].limit > 0.0; /* Eva: these all count slots. */
        if (dropped(&problem->columns[k], &burns[k])) {
            sum += size_of(problem->columns[k].x);
            count++;
        }
    }
    const int fewest = open > FEWEST_OPEN_SLOTS ? FEWEST_OPEN_SLOTS : open - (open > 1);
    for (int k = 0; k < problem->count && open - closed > fewest; k++) {
        ut_column *column = &problem->columns[k];
        if (dropped(column, &burns[k]) && size_of(column->x) * count <= 1.5 * sum) {
            column->limit = 0.0;
            closed++;
        }
    }
    return closed > 0;
}

/* Gives each long slot the effect of its present firing, for the same impulse. */
static bool reshape(ut_problem *problem, const ut_slot *slots, const ut_burn *burns)
{
    const ut_request *request = problem->request;
    bool changed = false;
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        const double slot_s = slots[k].end_s - slots[k].start_s;
        const double length_s = burns[k].end_s - burns[k].start_s;
        if (slot_s * problem->model.n > LONG_SLOT_RAD && size_of(burns[k].thrust_rtn_n) > 0.0) {
            const double accel_m_s2 = request->max_thrust_n / request->mass_kg * slot_s / length_s;
            column->g = ut_effect_of(&problem->model, burns[k].start_s, burns[k].end_s,
                                     request->end_s, accel_m_s2 / column->weight);
            ut_drop_free(request, &column->g);
            changed = true;
        }
    }
    return changed;
}

/* The goal at which the rows would miss by what the flown burns miss. */
static void corrected_goal(const ut_problem *problem, const ut_result *result, double *goal)
{
    for (int i = 0; i < 6; i++) {
        goal[i] = result->final_roe_m[i];
    }
    ut_lacking(problem->request, goal);
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        ut_effect_add(&column->g, column->x, column->weight, goal);
    }
}

ut_change ut_min_thrust_refine(ut_problem *problem, int *reshapes, const ut_slot *slots,
                               const ut_result *result, const ut_burn *burns)
{
    double goal[6];
    if (problem->request->min_thrust_n == 0.0) {
        return UT_UNCHANGED;
    }
    corrected_goal(problem, result, goal);
    if (ut_distance6(goal, problem->goal) <= NEAR_ENOUGH_M) {
        return UT_UNCHANGED;
    }
    if (close_slots(problem, burns)) {
        return UT_ROWS_CHANGED;
    }
    for (int k = 0; k < problem->count; k++) {
        if (dropped(&problem->columns[k], &burns[k])) {
            return UT_UNCHANGED; /* what is left to do is less than the shortest firing */
        }
    }
    const bool reshaped = *reshapes < MOST_RESHAPES && reshape(problem, slots, burns);
    *reshapes += reshaped; /* Eva: once in a round, and the rounds are bounded. */
    corrected_goal(problem, result, problem->goal);
    return reshaped ? UT_ROWS_CHANGED : UT_GOAL_MOVED;
}
