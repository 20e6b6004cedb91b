#include "guidance/windows.h"

#include "guidance/frame.h"
#include "navigation/sky.h"

#define PLANNING_RAD 5e-3 /* more margin, so that what is planned far ahead is seldom cut */
#define SLIVER_S 10.0     /* what a cut leaves of a slot is dropped if it is shorter */
#define LEAST_INTERVAL_S 1.0

/* The start of the first entry that ends after a time, or that time if it lies within one. */
static double next_open_s(ut_cycle *cycle, const ut_slot_list *list, double time_s, double never_s)
{
    double open_s = never_s;
    for (int k = ut_count(list) - 1; k >= 0 && list->at[k].end_s > time_s; k--) {
        open_s = ut_max(list->at[k].start_s, time_s);
        ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 0.5);
    }
    return open_s;
}

/* Of the Sun if there is no station. Where the search fails, thrust is forbidden. */
static void cut_windows_of(ut_cycle *cycle, const ut_station *station, ut_lookout lookout,
                           bool slots, ut_slot_list *list)
{
    ut_work *work = &cycle->budget.work;
    const ut_sun *sun = station == NULL ? &cycle->settings->sun : NULL;
    /* Bounded: each turn passes a window, which takes a second or more. */
    while (lookout.start_s < lookout.end_s) {
        double window_s[2] = {lookout.start_s, lookout.end_s};
        (void)ut_next_window(sun, station, &lookout, work, window_s);
        if (window_s[0] < window_s[1]) {
            ut_cut(list, (ut_interval){window_s[0], window_s[1]}, slots ? cycle->coast_s : 0.0,
                   slots ? SLIVER_S : LEAST_INTERVAL_S, work);
        }
        lookout.start_s = next_open_s(cycle, list, window_s[1], lookout.end_s);
    }
}

static void cut_sky(ut_cycle *cycle, const double *roe_m, ut_interval span, bool slots,
                    ut_slot_list *list)
{
    const ut_settings *settings = cycle->settings;
    ut_lookout lookout = {
        .epoch_s = ut_now_s(cycle),
        .start_s = span.start_s,
        .end_s = span.end_s,
        .margin_rad = settings->sky_margin_rad + (slots ? 0.0 : PLANNING_RAD),
    };
    ut_charge(&cycle->budget.work, UT_SKY_WORK, 1.0);
    /* If it fails, that leaves no orbit at all. */
    (void)ut_deputy_of(&cycle->now->chief, roe_m, cycle->request.ellipse.equatorial, &lookout.mean);
    if (settings->no_thrust_in_eclipse != 0) {
        cut_windows_of(cycle, NULL, lookout, slots, list);
    }
    for (int j = 0; j < settings->station_count && list->count > 0; j++) {
        const bool spent = ut_cut_off(cycle);
        /* Eva: the caller gives so many stations. */
        cut_windows_of(cycle, &cycle->stations[j], lookout, slots, list);
        if (spent) { /* that has cut the whole span */
            return;
        }
    }
}

void ut_find_intervals(ut_cycle *cycle, const ut_plan_request *request, ut_interval span)
{
    ut_work *work = &cycle->budget.work;
    ut_slot_list *list = &cycle->intervals;
    const double end_span_s = 0.5 * UT_CAPACITY * ut_period_s(cycle);
    ut_reference reference;
    double roe_m[6];
    list->count = 0;
    cycle->intervals_span = span;
    if (span.end_s - span.start_s >= LEAST_INTERVAL_S) {
        (void)ut_append(list, span.start_s, span.end_s);
    }
    for (int j = 0; j < cycle->now->window_count && !ut_cut_off(cycle); j++) {
        /* Eva: the caller gives so many windows. */
        ut_cut(list, cycle->windows[j], 0.0, LEAST_INTERVAL_S, work);
    }
    if (!ut_has_sky(cycle)) {
        return;
    }
    /* The list has no room for the eclipses in the middle of a very long drift. */
    const ut_interval middle = {span.start_s + end_span_s, span.end_s - end_span_s};
    if (middle.start_s < middle.end_s) {
        ut_cut(list, middle, 0.0, LEAST_INTERVAL_S, work);
    }
    ut_copy(request->roe_m, roe_m, 6);
    if (ut_spirals(cycle)) { /* it flies between its present orbit and that of the drift */
        cut_sky(cycle, roe_m, span, false, list);
    }
    /* MC/DC: a request that has been checked has a reference orbit. */
    if (ut_drift_orbit_of(cycle, request, &reference)) {
        ut_to_drift_height(&reference, roe_m);
    }
    cut_sky(cycle, roe_m, span, false, list);
}

void ut_cut_to_intervals(ut_cycle *cycle, ut_slot_list *slots)
{
    const ut_slot_list *open = &cycle->intervals;
    ut_interval gap = cycle->intervals_span;
    for (int k = 0; k <= ut_count(open) && !ut_cut_off(cycle); k++) {
        const bool last = k == open->count;
        /* Eva: all but the last are within the list. */
        gap.end_s = last ? cycle->intervals_span.end_s : open->at[k].start_s;
        if (gap.start_s < gap.end_s) {
            ut_cut(slots, gap, cycle->coast_s, SLIVER_S, &cycle->budget.work);
        }
        gap.start_s = last ? gap.end_s : open->at[k].end_s;
    }
}

static double open_time_s(ut_cycle *cycle, const ut_slot_list *slots)
{
    double sum_s = 0.0;
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, slots->count);
    for (int k = 0; k < ut_count(slots); k++) {
        sum_s += ut_length_s(&slots->at[k]);
    }
    return sum_s;
}

bool ut_cut_next_slots(ut_cycle *cycle, ut_slot_list *slots)
{
    const double now_s = ut_now_s(cycle), period_s = ut_period_s(cycle);
    if (!ut_has_sky(cycle) || slots->count == 0 ||
        slots->at[0].start_s > now_s + cycle->coast_s + 0.5 * period_s) {
        return false;
    }
    const double before_s = open_time_s(cycle, slots);
    cut_sky(cycle, cycle->request.roe_m, (ut_interval){now_s, slots->at[0].end_s + period_s}, true,
            slots);
    return open_time_s(cycle, slots) < before_s;
}
