#include "guidance/escape.h"

#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/solve.h"
#include "guidance/windows.h"

#define GRID_ORBITS 2.5
#define TIME_PENALTY_S 6000.0 /* an escape that takes this long counts at twice its delta-v */
#define ALL_FREE 63

static bool lays_its_own_slots(const ut_cycle *cycle)
{
    const bool unlaid = cycle->now->mode == UT_STAND_BY && cycle->guidance->plan.scheduled == 0;
    return ut_times_chosen(cycle) || ut_keeps_station(cycle) || ut_spirals(cycle) || unlaid;
}

bool ut_coast_is_unsafe(ut_cycle *cycle)
{
    ut_plan_request idle = cycle->now->request;
    const bool any_time = lays_its_own_slots(cycle) || cycle->in_force.count == 0;
    idle.end_s = ut_min(any_time ? cycle->now->free_s : cycle->in_force.at[0].start_s, idle.end_s);
    return !ut_keeps_out(cycle, idle, NULL, 0);
}

static void lay_slots(ut_cycle *cycle)
{
    ut_candidate *trial = &cycle->trial;
    const ut_in_force *plan = &cycle->guidance->plan;
    const bool under_way = plan->has_plan != 0 && ut_now_s(cycle) < plan->safe_by_s;
    const double free_s = cycle->now->free_s;
    trial->rank.source = (int32_t)UT_IN_FORCE;
    ut_copy_slots(&cycle->in_force, &trial->slots);
    if (lays_its_own_slots(cycle) && !under_way) {
        const double end_s =
            ut_min(free_s + GRID_ORBITS * ut_period_s(cycle), cycle->request.end_s);
        trial->rank.source = (int32_t)UT_GRID;
        ut_find_intervals(cycle, &cycle->request, (ut_interval){free_s, end_s});
        ut_lay_grid(cycle, cycle->settings->timing.rest_s, &trial->slots);
        (void)ut_cut_next_slots(cycle, &trial->slots);
    }
    ut_reserve_thrust(&trial->slots, 0, UT_NO_RESERVES, cycle->request.end_s);
}

/* An escape that is under way keeps its deadline, or it might be put off for ever. */
static int slots_to_use(const ut_cycle *cycle, int asked)
{
    const ut_slot_list *slots = &cycle->trial.slots;
    int count = 0;
    if (asked > 0) { /* each attempt has about twice the slots of the one before */
        return asked <= slots->count ? asked : slots->count * (2 * slots->count > asked);
    }
    while (count < ut_count(slots) && slots->at[count].end_s <= cycle->guidance->plan.safe_by_s) {
        count++;
    }
    return count;
}

bool ut_try_escape(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    lay_slots(cycle);
    const int count = slots_to_use(cycle, (int)attempt->amount);
    if (count <= 0) {
        return false;
    }
    /*@ assert count <= UT_CAPACITY; */ /* Eva: it is at most that of the slots. */
    const double safe_s = trial->slots.at[count - 1].end_s;
    trial->request = cycle->now->request;
    trial->request.end_s = trial->request.safe_from_s = safe_s;
    trial->request.free = ALL_FREE;
    ut_solve_candidate(cycle, trial, count, UT_NO_GUESS);
    trial->rank.reaches = trial->rank.affordable = 1;
    /* Nothing can beat one that keeps its deadline. */
    const double wait = (safe_s - ut_now_s(cycle)) / TIME_PENALTY_S;
    trial->rank.cost = attempt->amount > 0.0 ? trial->rank.result.delta_v_m_s * (1.0 + wait) : 0.0;
    return true;
}
