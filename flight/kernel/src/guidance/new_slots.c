#include "guidance/new_slots.h"

#include "guidance/frame.h"
#include "guidance/planner.h"
#include "guidance/slot_limits.h"

#define LONGEST_GRID_ORBITS 0.3
#define UNEVEN 0.3    /* of a burn an orbit: a whole number would always fire at the same places */
#define SLIVER_S 10.0 /* a shorter slot is not laid, unless the burns are shorter */

/* Burns up to last_s, each followed by a gap. With a model, they are shortened by its time scale.
 * False if they do not all fit. */
static bool fill(ut_cycle *cycle, const ut_model *model, double burn_s, double gap_s, double last_s,
                 ut_slot_list *slots)
{
    const double least_s = ut_min(SLIVER_S, burn_s) - UT_ROUNDING_S;
    double start_s = cycle->intervals_span.start_s;
    bool fits = true;
    slots->count = 0;
    for (int k = 0; fits && k < ut_count(&cycle->intervals); k++) {
        const double end_s = ut_min(cycle->intervals.at[k].end_s, last_s);
        start_s = ut_max(start_s, cycle->intervals.at[k].start_s);
        while (fits && end_s - start_s >= least_s) { /* bounded: by the capacity */
            const double scale = model != NULL ? ut_time_scale(model, start_s, 0.0) : 1.0;
            const double off_s = ut_min(start_s + scale * burn_s, end_s);
            fits = ut_append(slots, start_s, off_s);
            start_s = off_s + gap_s;
        }
    }
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 2.0 * (slots->count + cycle->intervals.count));
    ut_thin_slots(cycle, slots);
    ut_trim_slots(cycle, slots);
    return fits;
}

void ut_lay_given_slots(ut_cycle *cycle, ut_slot_list *slots)
{
    const double last_s = cycle->intervals_span.end_s - cycle->coast_s;
    if (!fill(cycle, NULL, cycle->settings->burn_s, cycle->coast_s, last_s, slots)) {
        ut_lay_grid(cycle, cycle->settings->timing.rest_s, slots);
    }
}

/* The spacing of burns at which they are still long enough to fire, once the duty has shortened
 * them all. */
static double pace_for_duty_s(const ut_cycle *cycle, double least_s, double burn_s)
{
    const double duty_s = cycle->settings->timing.max_duty * ut_period_s(cycle);
    if (duty_s == 0.0 || least_s == 0.0) {
        return 0.0;
    }
    /* Eva: ut_clamp gives a limit for NaN. */
    const int most_an_orbit = (int)ut_clamp(duty_s / ut_min(least_s, burn_s), 1.0, 1e9);
    return ut_period_s(cycle) / (most_an_orbit - UNEVEN);
}

/* With short burns through each perigee. False if they do not all fit. */
static bool fill_finely(ut_cycle *cycle, double burn_s, double gap_s, double last_s,
                        ut_slot_list *slots)
{
    const ut_frame frame = ut_frame_of(cycle, &cycle->request);
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 4.0 + 0.1 * UT_CAPACITY);
    return fill(cycle, &frame.model, burn_s, gap_s, last_s, slots);
}

void ut_lay_grid(ut_cycle *cycle, double rest_s, ut_slot_list *slots)
{
    const ut_plan_request *request = &cycle->request;
    const ut_interval span = cycle->intervals_span;
    const double period_s = ut_period_s(cycle), most_s = cycle->settings->timing.max_firing_s;
    const double room = ut_max(UT_CAPACITY - cycle->intervals.count, ut_max(UT_CAPACITY / 8, 1.0));
    const double pace_s = (span.end_s - span.start_s) / room;
    const double least_gap_s = ut_max(cycle->coast_s, rest_s);
    const double least_s = request->min_thrust_n > 0.0 ? 2.0 * request->min_firing_s : 0.0;
    const double usual_s =
        ut_clamp(pace_s - least_gap_s, UT_GRID_ORBITS * period_s, LONGEST_GRID_ORBITS * period_s);
    const double wanted_s =
        ut_max(ut_min(usual_s, ut_longest_slot_s(ut_rules_in(cycle, NULL))), least_s);
    const double burn_s = most_s > 0.0 ? ut_min(wanted_s, most_s) : wanted_s;
    const double gap_s =
        ut_max(least_gap_s, ut_max(pace_s, pace_for_duty_s(cycle, least_s, burn_s)) - burn_s);
    /* It leaves a last coast before the end, which need not be a long rest. */
    const double last_coast_s = ut_min(cycle->coast_s, 0.5 * (span.end_s - span.start_s));
    const double last_s = span.end_s - last_coast_s;
    if (!(UT_ANY_ORBIT && fill_finely(cycle, burn_s, gap_s, last_s, slots))) {
        (void)fill(cycle, NULL, burn_s, gap_s, last_s, slots);
    }
}

void ut_reserve_thrust(ut_slot_list *slots, int first, ut_reserves reserves, double end_s)
{
    for (int k = 0; k < ut_count(slots); k++) {
        ut_thrust_slot *slot = &slots->at[k];
        const bool final = 0.5 * (slot->start_s + slot->end_s) > end_s - reserves.final_s;
        const double share = final ? ut_min(reserves.final_share, reserves.share) : reserves.share;
        slot->limit = k < first ? 1.0 : share;
    }
}

int32_t ut_lay_chosen_slots(ut_cycle *cycle, ut_reserves reserves, const ut_timing *timing)
{
    ut_candidate *trial = &cycle->trial;
    ut_slot_list *intervals = &cycle->spare.slots;
    const double end_s = cycle->intervals_span.end_s, final_s = end_s - reserves.final_s;
    ut_frame frame = ut_frame_of(cycle, &trial->request);
    ut_choice choice = {.status = UT_ITERATION_LIMIT};
    ut_copy_slots(&cycle->intervals, intervals);
    if (reserves.final_s > 0.0) { /* the interval in which the terminal reserve begins is split */
        ut_cut(intervals, (ut_interval){final_s, final_s}, 0.0, 1.0, &cycle->budget.work);
    }
    ut_reserve_thrust(intervals, 0, reserves, end_s);
    frame.request.slot_count = intervals->count;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 8.0 + 0.5 * intervals->count);
    if (!ut_cut_off(cycle)) {
        const ut_slots given = ut_slots_in(cycle, &frame, intervals->at);
        ut_ask_for_slots(&frame.request, &given, timing, &choice, trial->slots.at, trial->burns,
                         cycle->workspace, &cycle->budget);
    }
    trial->slots.count = choice.slot_count;
    ut_trim_slots(cycle, &trial->slots);
    return choice.status;
}
