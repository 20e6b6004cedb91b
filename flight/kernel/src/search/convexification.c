/* There are many ways round an obstacle, and the iteration stays with the first that it finds. So
 * it starts twice: on the side that the guess takes, and on that of the plan without constraints.
 */
#include "search/convexification.h"

#include "constraints/rules.h"
#include "search/aiming.h"
#include "search/conjunction_rows.h"
#include "search/firing_set.h"
#include "search/min_thrust.h"
#include "search/shared_rows.h"
#include "solvers/convex.h"

#define MOST_ITERATIONS 32 /* from one start */
#define SETTLE_AFTER 14    /* iterations: from then on, the first clear path will do */
#define DETOUR 1.25        /* a plan this near to the cost without constraints needs no rival */

/* New rows move the primer vectors, and a new path the direction to a neighbour. */
static ut_change aim_again(const ut_iterate *iterate, ut_change change)
{
    if (!ut_has_cones(iterate->convex) ||
        (change == UT_UNCHANGED && ut_obeys_rules(iterate->problem, iterate->burns))) {
        return change;
    }
    (void)UT_IF(
        UT_WITH_POINTING,
        ut_aim_slots(iterate, iterate->problem->request->roe_m, true, change == UT_UNCHANGED),
        false);
    return UT_ROWS_CHANGED;
}

static void descend(const ut_iterate *iterate, const ut_zones *zones, ut_side side,
                    ut_incumbent *best)
{
    ut_subproblem *convex = iterate->convex;
    const double rival_cost = best->cost;
    ut_shared_rows rows = {.zones = zones, .side = side, .keeps_margins = true};
    int reshapes = 0;
    (void)reshapes;
    /* Eva: MOST_ITERATIONS and max_iterations bound the counters. */
    for (int iteration = 1;; iteration++) {
        ut_change change = UT_IF(UT_WITH_KEEP_OUT,
                                 ut_relinearise_shared(iterate, &rows, iteration >= SETTLE_AFTER),
                                 UT_UNCHANGED);
        ut_consider(iterate, rows.keeps_margins, best);
        const bool for_keep_out = change != UT_UNCHANGED;
        change = aim_again(iterate, change);
        if (change == UT_UNCHANGED) {
            change = UT_IF(UT_WITH_MIN_THRUST, ut_correct_firings(iterate, &reshapes), change);
        }
        const bool beaten = !rows.keeps_margins && iterate->result->delta_v_m_s > 2.0 * rival_cost;
        const bool rivals_turn = rival_cost == UT_NO_PLAN_COST && best->cost < UT_IN_MARGIN_COST &&
                                 2 * convex->iterations > convex->max_iterations;
        if (change == UT_UNCHANGED || iteration == MOST_ITERATIONS || beaten || rivals_turn) {
            return;
        }
        iterate->result->rounds++;
        const int32_t status = ut_solve_convex(convex, change == UT_GOAL_MOVED);
        if (status == UT_INFEASIBLE && !for_keep_out) {
            ut_solve_closest(convex); /* too few slots are left open to meet the target */
        } else if (status != UT_OK) {
            return;
        }
        ut_write_plan(iterate, UT_FIRING);
    }
}

/* Back to the plan without constraints. */
static bool restart(const ut_iterate *iterate)
{
    iterate->convex->fuel = (ut_fuel_state){.ramp = 0.0};
    iterate->convex->first_reserved = 0;
    ut_transcribe(iterate->problem, iterate->convex);
    UT_IF(UT_WITH_AVOIDANCE, ut_add_conjunction_rows(iterate), (void)0);
    iterate->result->rounds++; /* Eva: a plan restarts at most twice. */
    if (ut_solve_first(iterate->convex) > UT_INFEASIBLE) {
        return false;
    }
    ut_write_plan(iterate, UT_FIRING);
    return true;
}

/* For a large minimum impulse bit. True if no other start is needed: its plan is near the cost
 * without constraints. Otherwise the iterate is back at that plan. */
static bool descend_from_firing_set(const ut_iterate *iterate, const ut_zones *zones, ut_side side,
                                    ut_incumbent *best)
{
    ut_subproblem *convex = iterate->convex;
    const double bit_m_s = ut_large_impulse_bit_m_s(iterate->problem);
    const double free_m_s = convex->fuel.delta_v;
    const bool out_of_reach =
        convex->softness > 0.0 && iterate->problem->request->miss_weight == 0.0;
    const bool only_avoids = ut_fixed_rows(convex) > 6 && iterate->problem->request->free == 63;
    if (bit_m_s == 0.0 || out_of_reach || only_avoids) {
        return false;
    }
    const int most_iterations = convex->max_iterations;
    convex->max_iterations -= most_iterations / 3; /* kept for the other starts */
    if (UT_IF(UT_WITH_FIRING_SETS, ut_choose_firing_set(iterate->problem, convex), false)) {
        ut_write_plan(iterate, UT_FIRING);
        descend(iterate, zones, side, best);
    }
    convex->max_iterations = most_iterations;
    const double spare_m_s = (convex->first_reserved < convex->count ? 3.0 : 1.0) * bit_m_s;
    /* MC/DC: a restart solves what was solved before, so it fails only at the cap. */
    return best->cost <= UT_NEAR_FREE * free_m_s + spare_m_s || !restart(iterate);
}

bool ut_convexify(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                  ut_incumbent *best)
{
    const double free_cost = ut_plan_cost(iterate->problem->request, iterate->result);
    const ut_side first = has_guess ? UT_SIDE_OF_GUESS : UT_SIDE_OF_PLAN;
    const bool settled = descend_from_firing_set(iterate, zones, first, best);
    if (!settled) {
        descend(iterate, zones, first, best);
    }
    const bool blocked = ut_rows(iterate->convex) > ut_fixed_rows(iterate->convex);
    /* Neighbours count on a replan to pass them on the same side. */
    const bool bound =
        has_guess && best->keeps_margins && ut_neighbour_count(ut_others_of(iterate->problem)) > 0;
    /* MC/DC: a restart solves what was solved before, so it fails only at the cap. */
    if (blocked && !settled && !bound && best->cost > DETOUR * free_cost &&
        restart(iterate)) {
        descend(iterate, zones, has_guess ? UT_SIDE_OF_PLAN : UT_SIDE_OF_GUESS, best);
    }
    return blocked;
}
