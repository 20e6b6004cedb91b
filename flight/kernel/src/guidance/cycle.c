#include "guidance/cycle.h"

void ut_tell(ut_cycle *cycle, int32_t kind, int32_t cause, double value)
{
    ut_report *report = cycle->report;
    /* MC/DC: no cycle has so many events. The limit guards the array. */
    if ((uint32_t)report->event_count < UT_MOST_EVENTS) {
        report->events[(uint32_t)report->event_count % UT_MOST_EVENTS] =
            (ut_event){kind, cause, value};
        report->event_count++; /* Eva: it is below that limit. */
    }
}

static void copy_burns(ut_cycle *cycle, const ut_candidate *from, ut_burn *to)
{
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 3.0 * from->slots.count + 10.0);
    for (int k = 0; k < ut_planned_slots(from); k++) {
        to[k] = from->burns[k];
    }
}

void ut_copy_candidate(ut_cycle *cycle, const ut_candidate *from, ut_candidate *to)
{
    to->request = from->request;
    to->rank = from->rank;
    to->keeping = from->keeping;
    to->avoided = from->avoided;
    ut_copy_slots(&from->slots, &to->slots);
    copy_burns(cycle, from, to->burns);
}

void ut_drop_idle_slots(ut_candidate *plan)
{
    int kept = 0;
    for (int k = 0; k < ut_planned_slots(plan); k++) {
        if (ut_fires(&plan->burns[k])) {
            /*@ assert kept < UT_CAPACITY; */ /* Eva: it is at most k. */
            plan->slots.at[kept] = plan->slots.at[k];
            plan->burns[kept++] = plan->burns[k];
        }
    }
    plan->slots.count = plan->request.slot_count = kept;
}

void ut_adopt_best(ut_cycle *cycle)
{
    const ut_candidate *best = &cycle->best;
    ut_in_force *plan = &cycle->guidance->plan;
    ut_copy_slots(&best->slots, &cycle->in_force);
    copy_burns(cycle, best, cycle->guidance->burns);
    plan->burn_count = ut_planned_slots(best);
    plan->has_plan = 1;
    cycle->overdue = false;
    plan->relaxation = best->rank.relaxation;
    cycle->guidance->search.adopted = 1;
    cycle->report->new_plan = 1;
    if (best->rank.source != (int32_t)UT_IN_FORCE) {
        cycle->report->new_slots = 1;
    }
}

void ut_stop_thrust(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    plan->burn_count = 0;
    plan->has_plan = plan->disturbed = cycle->report->new_plan = 1;
}
