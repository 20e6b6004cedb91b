#include "guidance/slot_limits.h"

#include "constraints/hardware.h"
#include "guidance/frame.h"

#define NOTICED_S 1e-3
#define MOST_THINNINGS 30

static double least_slot_s(const ut_cycle *cycle)
{
    return ut_max(cycle->request.min_thrust_n > 0.0 ? cycle->request.min_firing_s : 0.0, 1.0);
}

/* The most that the slots are open in any period. */
static double busiest_s(const ut_slot_list *slots, double period_s)
{
    const ut_thrust_slot *at = slots->at;
    double most_s = 0.0, open_s = 0.0;
    for (int k = 0, first = 0; k < ut_count(slots); k++) {
        const double since_s = at[k].end_s - period_s;
        open_s += ut_length_s(&at[k]);
        /* MC/DC: a slot ends within its own period, so the first condition only guards the array.
         */
        for (; first < k && at[first].end_s <= since_s; first++) {
            open_s -= ut_length_s(&at[first]);
        }
        /* Eva: the first is at most k. */
        most_s = ut_max(most_s, open_s - ut_max(since_s - at[first].start_s, 0.0));
    }
    return most_s;
}

void ut_thin_slots(ut_cycle *cycle, ut_slot_list *slots)
{
    const double period_s = ut_period_s(cycle),
                 most_s = cycle->settings->timing.max_duty * period_s;
    /* MC/DC: a few passes suffice. Their limit bounds the time. */
    for (int pass = 0; most_s > 0.0 && pass < MOST_THINNINGS && !ut_cut_off(cycle); pass++) {
        const double open_s = busiest_s(slots, period_s);
        ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 2.0 * slots->count);
        if (open_s <= most_s) {
            return;
        }
        const double share = most_s / open_s * (1.0 - 1e-4);
        for (int k = 0; k < ut_count(slots); k++) {
            slots->at[k].end_s = slots->at[k].start_s + share * ut_length_s(&slots->at[k]);
        }
    }
}

/* The latest end that the duty allows for a firing from a time, after the past firings and the
 * slots that are taken. Every period that ends within it must hold enough time off. */
static double duty_ends_s(ut_cycle *cycle, const ut_slot_list *taken, double time_s)
{
    const int fired = cycle->now->fired_count;
    double off_s = (1.0 - cycle->settings->timing.max_duty) * ut_period_s(cycle);
    for (int k = fired + ut_count(taken) - 1; k >= 0; k--) {
        /* Eva: the caller gives so many firings, and the slots follow them. */
        const ut_interval past = k < fired ? cycle->fired[k]
                                           : (ut_interval){taken->at[k - fired].start_s,
                                                           taken->at[k - fired].end_s};
        if (ut_cut_off(cycle) || time_s - past.end_s >= off_s) {
            break;
        }
        off_s -= ut_max(time_s - past.end_s, 0.0);
        time_s = past.start_s;
        ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 1.5);
    }
    return time_s - off_s + ut_period_s(cycle);
}

void ut_trim_slots(ut_cycle *cycle, ut_slot_list *slots)
{
    const ut_timing *timing = &cycle->settings->timing;
    ut_slot_list taken = {slots->at, 0};
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 3.0 * slots->count);
    for (int k = 0; k < ut_count(slots); k++) {
        const ut_thrust_slot slot = slots->at[k];
        double most_s =
            timing->max_firing_s > 0.0 ? slot.start_s + timing->max_firing_s : slot.end_s;
        if (timing->max_duty > 0.0) {
            most_s = ut_min(most_s, duty_ends_s(cycle, &taken, slot.start_s));
        }
        if (slot.end_s <= most_s + NOTICED_S) {
            (void)ut_append(&taken, slot.start_s, slot.end_s);
        } else if (most_s - slot.start_s >= least_slot_s(cycle)) {
            (void)ut_append(&taken, slot.start_s, most_s);
        }
    }
    slots->count = taken.count;
}

/* When the thruster has stopped, and how it is held. */
typedef struct {
    double off_s, rested_s;
    ut_attitude attitude;
} body;

static double ready_s(const ut_cycle *cycle, const body *now, double turn_rad)
{
    const double coast_s = ut_coast_s(&cycle->settings->timing, ut_min(turn_rad, UT_PI));
    return ut_max(now->off_s + coast_s, now->rested_s);
}

bool ut_delay_slots(ut_cycle *cycle, const ut_candidate *plan, double margin_rad,
                    ut_slot_list *delayed)
{
    /* If free_s is less than a coast away, the caller has had that much of the coast already. */
    const double off_s = ut_min(ut_now_s(cycle), cycle->now->free_s - cycle->coast_s);
    body now = {off_s, cycle->now->rested_s, ut_held_attitude(cycle->now)};
    const ut_rules *rules = ut_rules_in(cycle, NULL);
    bool changed = false;
    delayed->count = 0;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, plan->slots.count);
    for (int k = 0; k < ut_count(&plan->slots); k++) {
        ut_thrust_slot slot = plan->slots.at[k];
        const ut_burn *burn = &plan->burns[k];
        ut_attitude turned = now.attitude;
        const double turn_rad =
            ut_fires(burn) ? ut_turn_for(rules, plan->request.mass_kg, burn, &turned) : 0.0;
        if (ut_fires(burn) && slot.start_s < ready_s(cycle, &now, turn_rad) - NOTICED_S) {
            slot.start_s = ready_s(cycle, &now, turn_rad + margin_rad);
            changed = true;
            if (ut_length_s(&slot) < least_slot_s(cycle)) {
                continue;
            }
        }
        /*@ assert delayed->count < UT_CAPACITY; */ /* Eva: it is at most k. */
        delayed->at[delayed->count++] = slot;
        if (ut_fires(burn)) {
            now = (body){slot.end_s, slot.end_s + cycle->settings->timing.rest_s, turned};
        }
    }
    return changed && delayed->count > 0;
}
