#include "guidance/safeguards.h"

#include "guidance/frame.h"
#include "guidance/solve.h"

#define WATCHED_ORBITS 30.0 /* of a leg that has many left */
#define CONFLICT_ORBITS 3.0

bool ut_coast_enters(ut_cycle *cycle)
{
    ut_plan_request idle = cycle->now->request;
    idle.end_s = cycle->now->long_to_go != 0 ? ut_now_s(cycle) + WATCHED_ORBITS * ut_period_s(cycle)
                                             : idle.end_s + idle.passive_s;
    idle.passive_s = 0.0;
    return idle.keep_out_m > 0.0 && !ut_keeps_out(cycle, idle, NULL, 0);
}

void ut_watch_coast(ut_cycle *cycle)
{
    if (ut_coast_enters(cycle)) {
        ut_tell(cycle, UT_EVENT_KEEP_OUT_THREATENED, UT_COASTING, 0.0);
    }
}

bool ut_plan_conflicts(ut_cycle *cycle)
{
    const double until_s =
        ut_min(cycle->request.end_s, ut_now_s(cycle) + CONFLICT_ORBITS * ut_period_s(cycle));
    ut_guess due = ut_burns_to_come(cycle);
    /* Eva: so many burns are left. */
    while (due.count > 0 && due.burns[due.count - 1].end_s > until_s) {
        due.count--;
    }
    return !ut_stays_clear(cycle, due, until_s);
}

/* That which this cycle may command: with chosen times, even past an idle slot. Or null. */
static ut_burn *next_burn(ut_cycle *cycle)
{
    const ut_thrust_slot *slot = &cycle->in_force.at[0];
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, ut_burn_count(cycle));
    for (int k = 0; cycle->in_force.count > 0 && k < ut_burn_count(cycle); k++) {
        ut_burn *burn = &cycle->guidance->burns[k];
        if (burn->start_s >= slot->start_s && ut_fires(burn)) {
            return ut_times_chosen(cycle) || burn->start_s < slot->end_s ? burn : NULL;
        }
    }
    return NULL;
}

/* That burn alone, with a failure within it too. */
static bool is_safe(ut_cycle *cycle, const ut_burn *burn, double mass_kg)
{
    ut_plan_request alone = cycle->now->request;
    alone.end_s = burn->end_s;
    alone.mass_kg = mass_kg;
    return ut_keeps_out(cycle, alone, burn, 1);
}

static void tell_limited(ut_cycle *cycle, double lost_s)
{
    cycle->report->new_plan = 1;
    ut_tell(cycle, UT_EVENT_FIRING_LIMITED, UT_PASSIVE_SAFETY, lost_s);
}

/* At full strength a shortened burn gives the planned delta-v. If the thruster stays weak, that is
 * a failure within the burn, which the plan allows for. */
void ut_guard_next_burn(ut_cycle *cycle)
{
    const double mass_kg = cycle->request.mass_kg, nominal_kg = cycle->now->nominal_mass_kg;
    ut_in_force *plan = &cycle->guidance->plan;
    if (cycle->now->request.passive_s == 0.0 || plan->coast_unsafe != 0) {
        return;
    }
    ut_burn *burn = next_burn(cycle);
    if (burn == NULL) {
        return;
    }
    const double length_s = burn->end_s - burn->start_s;
    if (cycle->overdue && !is_safe(cycle, burn, mass_kg)) {
        burn->thrust_rtn_n[0] = burn->thrust_rtn_n[1] = burn->thrust_rtn_n[2] = 0.0;
        plan->disturbed = 1;
        tell_limited(cycle, length_s);
    } else if (nominal_kg > 0.0 && !is_safe(cycle, burn, nominal_kg)) {
        const double lost_s = (1.0 - nominal_kg / mass_kg) * length_s;
        burn->end_s -= lost_s;
        tell_limited(cycle, lost_s);
    }
}
