#include "guidance/avoidance_decision.h"

#include "guidance/decision.h"
#include "guidance/encounters.h"
#include "guidance/relaxations.h"
#include "guidance/safeguards.h"

/* A box is left for as long as a return to it would be unsafe. */
static bool stays_away(ut_cycle *cycle)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    const uint32_t known = (1u << (uint32_t)ut_conjunction_count(cycle)) - 1u;
    const uint32_t avoided = (uint32_t)plan->avoided & known;
    if (avoided == 0u || !ut_keeps_station(cycle)) {
        return avoided != 0u && ut_has_no_target(plan->relaxation);
    }
    return ut_centre_is_exposed(cycle, avoided) ||
           ut_exposure(cycle, &cycle->request, UT_NO_GUESS, avoided, false) > 0.0;
}

bool ut_conjunction_takes_over(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const bool searching = cycle->guidance->search.task == (int32_t)UT_AVOIDANCE;
    if ((searching && ut_conjunction_count(cycle) > 0) || stays_away(cycle)) {
        return true;
    }
    if (searching) {
        ut_begin_search(cycle, UT_NO_TASK);
    }
    if (ut_has_no_target(plan->relaxation)) {
        ut_stop_thrust(cycle);
        plan->relaxation = UT_RELAXED_NOTHING;
        plan->keeping = (ut_keeping_cycle){.end_s = 0.0};
        ut_tell(cycle, UT_EVENT_AVOIDANCE_ENDED, UT_NO_CAUSE, 0.0);
    }
    ut_keep_sides(cycle);
    return false;
}

/* Each burn of a manoeuvre is planned again from the latest estimate. */
static bool is_due(ut_cycle *cycle)
{
    const ut_guess due = ut_burns_to_come(cycle);
    const double soon_s = ut_now_s(cycle) + cycle->coast_s + UT_ROUNDING_S;
    const bool fires_soon =
        due.count > 0 && cycle->in_force.count > 0 && cycle->in_force.at[0].start_s <= soon_s;
    /* MC/DC: no seeded input gives an undisturbed avoidance a window before its burn is due. */
    return cycle->guidance->plan.disturbed != 0 || fires_soon || ut_plan_conflicts(cycle);
}

static bool is_in_the_box(const ut_cycle *cycle, const double *roe_m)
{
    const ut_plan_request *request = &cycle->request;
    bool inside = true;
    for (int i = 0; i < 6; i++) {
        inside = inside && (ut_has_bit((uint32_t)request->free, i) ||
                            ut_bounded(roe_m[i] - request->target_m[i], cycle->now->box_m[i]));
    }
    return inside;
}

/* Station keeping will not let the deputy coast to one that lies outside its box. */
static uint32_t within_reach(ut_cycle *cycle)
{
    uint32_t which = UT_ALL_CONJUNCTIONS;
    const bool kept = ut_keeps_station(cycle) && cycle->now->safety_only == 0 &&
                      ut_burns_to_come(cycle).count == 0 &&
                      is_in_the_box(cycle, cycle->request.roe_m);
    for (int j = 0; kept && j < ut_conjunction_count(cycle); j++) {
        const uint32_t bit = 1u << (uint32_t)j;
        double roe_m[6];
        /* Eva: the caller gives so many. */
        ut_coasted(cycle, &cycle->request, cycle->conjunctions[j].time_s, roe_m);
        which &= is_in_the_box(cycle, roe_m) || ut_centre_is_exposed(cycle, bit) ? ~0u : ~bit;
    }
    return which;
}

static bool needs_a_search(ut_cycle *cycle, bool taken_over)
{
    const bool has_a_path = cycle->guidance->plan.has_plan != 0 || ut_keeps_station(cycle);
    const ut_guess due = ut_burns_to_come(cycle);
    if (!has_a_path || ut_cut_off(cycle)) {
        return false;
    }
    const uint32_t which = taken_over ? UT_ALL_CONJUNCTIONS : within_reach(cycle);
    if (ut_exposure(cycle, &cycle->request, due, which, true) > 0.0) {
        return true;
    }
    cycle->guidance->plan.threatened = 0;
    return taken_over && is_due(cycle);
}

static void adopt(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    ut_candidate *best = &cycle->best;
    const ut_result *result = &best->rank.result;
    const bool has_target = !ut_has_no_target(best->rank.relaxation);
    const uint32_t avoided = (uint32_t)plan->avoided | best->avoided;
    if (!has_target && (ut_times_chosen(cycle) || ut_keeps_station(cycle))) {
        ut_drop_idle_slots(best);
    }
    if (avoided != (uint32_t)plan->avoided) {
        ut_tell(cycle, UT_EVENT_AVOIDING, UT_NO_CAUSE, result->delta_v_m_s);
    }
    ut_adopt_best(cycle);
    plan->avoided = (int32_t)(avoided & UT_ALL_CONJUNCTIONS);
    plan->keeping = best->keeping;
    ut_tell(cycle, UT_EVENT_REPLANNED, result->status, result->delta_v_m_s);
    if (has_target) {
        plan->keeping = (ut_keeping_cycle){.end_s = 0.0};
        ut_judge_reach(cycle, result->miss_m);
    }
}

static void conclude(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const ut_search *search = &cycle->guidance->search;
    const double exposure = search->adopted != 0
                                ? search->best.exposure
                                : ut_exposure(cycle, &cycle->request, ut_burns_to_come(cycle),
                                              UT_ALL_CONJUNCTIONS, true);
    const bool unaffordable = search->adopted != 0 && ut_has_no_target(plan->relaxation) &&
                              search->best.result.delta_v_m_s > cycle->now->delta_v_m_s;
    const bool threatened = exposure > UT_SAME_EXPOSURE || unaffordable;
    if (threatened && plan->threatened == 0) {
        ut_tell(cycle, UT_EVENT_CONJUNCTION_THREATENED, unaffordable ? UT_OVER_BUDGET : UT_NO_CAUSE,
                exposure);
    }
    if (search->ranked != 0 && search->adopted == 0) {
        ut_tell(cycle, UT_EVENT_REPLAN_FAILED, search->best.result.status, 0.0);
    }
    plan->threatened = threatened;
    plan->disturbed = search->adopted != 0 ? 0 : plan->disturbed;
}

void ut_decide_avoidance(ut_cycle *cycle, bool taken_over)
{
    const ut_search *search = &cycle->guidance->search;
    if (search->task != (int32_t)UT_AVOIDANCE) {
        const bool is_free = taken_over || search->task == (int32_t)UT_NO_TASK;
        if (ut_conjunction_count(cycle) == 0 || !is_free || !needs_a_search(cycle, taken_over)) {
            return;
        }
        ut_begin_search(cycle, UT_AVOIDANCE);
    }
    const bool finished = ut_search_on(cycle);
    if (cycle->has_best && ut_flyable(&cycle->best.rank)) {
        adopt(cycle);
    }
    if (finished) {
        conclude(cycle);
    }
}
