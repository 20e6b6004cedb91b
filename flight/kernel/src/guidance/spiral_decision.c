#include "guidance/spiral_decision.h"

#include "guidance/decision.h"
#include "guidance/relaxations.h"
#include "guidance/spiral.h"
#include "model/rise.h"

#define TOLERANCE_SHARE 0.4
#define EARLY_SHARE 0.15 /* of an orbit's climb: before the end, less is not worth a firing */
#define MOST_EARLY_M 300.0

bool ut_spiral_valid(const ut_situation *now)
{
    return now->spiral == 1 && now->box_m[0] == 0.0 && ut_can_spiral((uint32_t)now->request.free) &&
           (now->mode == UT_FLY || now->mode == UT_WATCH);
}

static double need_m(ut_cycle *cycle, ut_guess due)
{
    double each_m[6];
    ut_spiral_need(cycle, due, each_m);
    return sqrt(ut_dot(each_m, each_m, 6));
}

/* A cycle that another must follow gives way before its last firing, so that no time is lost
 * between the two. Near a sphere and near the end, it may do so before each. */
static bool needs_a_cycle(ut_cycle *cycle)
{
    const ut_guess due = ut_burns_to_come(cycle);
    const double left_s = cycle->request.end_s - cycle->now->free_s;
    const double early_m = ut_early_orbits(cycle) > 0.0
                               ? ut_min(EARLY_SHARE * ut_climb_an_orbit_m(cycle), MOST_EARLY_M)
                               : 0.0;
    const double least_m = ut_max(TOLERANCE_SHARE * cycle->now->tolerance_m, early_m);
    if (left_s < cycle->coast_s) {
        ut_judge_reach(cycle, need_m(cycle, due));
        return false;
    }
    if (due.count == 0) {
        return need_m(cycle, due) > least_m;
    }
    const bool next = cycle->in_force.count > 0 &&
                      cycle->in_force.at[0].start_s < cycle->now->free_s + UT_ROUNDING_S;
    /* MC/DC: no seeded call comes just as a spiral's firing is due. Every flown spiral does. */
    const bool gives_way = next && (due.count == 1 || !cycle->far || early_m == 0.0);
    return cycle->guidance->plan.disturbed != 0 || (gives_way && need_m(cycle, due) > least_m);
}

/* A first plan must promise to arrive, and within the delta-v. */
static bool is_refused(ut_cycle *cycle, const ut_rank *best)
{
    ut_result *told = &cycle->report->result;
    const bool late = best->shortfall > cycle->now->tolerance_m;
    /* MC/DC: no seeded first plan is in time but over its budget. A test flies such a one. */
    const bool will_do = !late && best->cost <= cycle->now->delta_v_m_s;
    if (cycle->guidance->plan.has_plan != 0 || will_do) {
        return false;
    }
    told->status = late ? UT_INFEASIBLE : UT_OK;
    told->miss_m = best->shortfall;
    told->delta_v_m_s = best->cost;
    ut_tell(cycle, UT_EVENT_NO_FIRST_PLAN, late ? told->status : (int32_t)UT_OVER_BUDGET, 0.0);
    return true;
}

void ut_decide_spiral(ut_cycle *cycle)
{
    const ut_search *search = &cycle->guidance->search;
    const ut_rank *best = &search->best;
    ut_in_force *plan = &cycle->guidance->plan;
    if (plan->scheduled == 0) { /* those of the caller */
        cycle->in_force.count = 0;
        cycle->report->new_slots = plan->scheduled = 1;
        plan->scheduled_s = ut_now_s(cycle);
    }
    if (search->task != (int32_t)UT_SPIRAL) {
        if (!needs_a_cycle(cycle)) {
            cycle->coasts = cycle->in_force.count == 0;
            return;
        }
        ut_begin_search(cycle, UT_SPIRAL);
    }
    if (!ut_search_on(cycle) || search->ranked == 0) {
        return;
    }
    if (!ut_flyable(best)) {
        ut_tell(cycle, UT_EVENT_REPLAN_FAILED, best->result.status, 0.0);
    } else if (cycle->has_best && !is_refused(cycle, best)) {
        ut_adopt_best(cycle);
        plan->keeping = cycle->best.keeping;
        plan->disturbed = 0;
        ut_tell(cycle, UT_EVENT_REPLANNED, best->result.status, best->result.delta_v_m_s);
        ut_judge_reach(cycle, best->shortfall);
    }
}
