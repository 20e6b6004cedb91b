#include "guidance/station_keeping.h"

#include "guidance/box_check.h"
#include "guidance/following.h"
#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/solve.h"
#include "guidance/windows.h"

#define COAST_STEP 0.7        /* about the ratio of one share of the coast to the one before */
#define MOST_FIRING_SHARE 0.3 /* of the available time: firings that fill more are wasteful */
#define FIRING_SHARE 4e-3     /* the cost of a firing's wear, as a share of a cycle's delta-v */
#define PACE_ORBITS 0.27      /* the widest spacing of a grid that can still steer every element */
#define NOTICED_SHARE 0.02    /* of the box */
#define ARRIVED_M 0.2
#define MISS_WEIGHT 0.05
#define GROWTH_SHARE 0.1 /* of the covariance margin, over a coast that is checked as it is flown */
#define MOST_WINDOWS 16u

/* Writes the trial's request. False if a longer coast has had the same one. */
static bool aim(ut_cycle *cycle, const ut_box *box, const ut_following *next,
                const ut_attempt *attempt)
{
    ut_plan_request *request = &cycle->trial.request;
    const double now_s = ut_now_s(cycle);
    const bool along_only = attempt->relaxation == UT_RELAXED_ALONG_TRACK_ONLY;
    double drift_m[6], coasted_m[6];
    *request = cycle->request;
    const double braking_s = ut_is_outside_along_track(box) ? UT_LEAD_ORBITS * box->period_s : 0.0;
    const double left_s = request->end_s - now_s - braking_s;
    const double longest_s = ut_min(ut_allowed_coast_s(cycle, box), left_s);
    const double span_s = attempt->amount * ut_min(longest_s, ut_arrival_s(box));
    const bool hurried = ut_is_hurried(cycle, box);
    const double shortest_s = (hurried ? UT_LEAD_ORBITS : UT_SHORTEST_ORBITS) * box->period_s;
    request->end_s = ut_max(now_s + ut_max(span_s, shortest_s),
                            cycle->now->free_s + (hurried ? UT_LEAD_ORBITS : 2.5) * box->period_s);
    const bool cut = now_s < next->due_s && request->end_s > next->due_s;
    const ut_box aimed = cut ? ut_box_before(box, next) : *box;
    request->end_s = cut ? next->firing.start_s : request->end_s;
    ut_coast_from(cycle, box->centre_m, 0.0, request->end_s, drift_m);
    ut_coast_from(cycle, request->roe_m, request->drag_m_s2, request->end_s, coasted_m);
    const uint32_t free =
        ut_aim_in_box(&aimed, request->end_s - now_s, drift_m, coasted_m, request->target_m);
    request->free = (int32_t)(along_only ? ut_all_but_along_track() : free);
    ut_soften(request);
    if (attempt->relaxation == UT_RELAXED_LESS_COVARIANCE_MARGIN) {
        request->spread_m_s *= GROWTH_SHARE;
        request->spread_m_s2 *= GROWTH_SHARE;
        return request->keep_out_m > 0.0;
    }
    if (along_only) {
        return (box->free | ut_all_but_along_track()) == ut_all_but_along_track();
    }
    return attempt->relaxation == UT_RELAXED_NOTHING || span_s > COAST_STEP * shortest_s;
}

static double cost_of(const ut_rank *rank)
{
    const double miss_m = rank->result.miss_m;
    return ut_flyable(rank) ? rank->result.delta_v_m_s + 0.5 * MISS_WEIGHT * miss_m * miss_m
                            : 1e100;
}

/* Its rests are lengthened, so that a low duty gives fewer firings and not shorter ones. */
static void lay_grid(ut_cycle *cycle)
{
    const ut_timing *timing = &cycle->settings->timing;
    const double usual_s = UT_GRID_ORBITS * timing->period_s;
    const double burn_s =
        timing->max_firing_s > 0.0 ? ut_min(usual_s, timing->max_firing_s) : usual_s;
    const double pace_s = ut_min(timing->max_duty > 0.0 ? burn_s / timing->max_duty : burn_s,
                                 PACE_ORBITS * timing->period_s);
    ut_lay_grid(cycle, ut_max(timing->rest_s, pace_s - burn_s), &cycle->trial.slots);
}

/* On chosen slots, or else on a grid if they miss and that does better. */
static void plan_within(ut_cycle *cycle, ut_interval window)
{
    ut_candidate *trial = &cycle->trial, *chosen = &cycle->spare;
    const ut_plan_request request = trial->request;
    ut_timing few_firings = cycle->settings->timing;
    bool has_chosen = false;
    few_firings.firing_share = FIRING_SHARE;
    ut_find_intervals(cycle, &request, window);
    if (!ut_times_chosen(cycle)) {
        ut_lay_given_slots(cycle, &trial->slots);
    } else {
        if (ut_lay_chosen_slots(cycle, UT_NO_RESERVES, &few_firings) == UT_OK) {
            (void)ut_cut_next_slots(cycle, &trial->slots);
            has_chosen = ut_solve_on_chosen_slots(cycle, UT_NO_GUESS) && ut_flyable(&trial->rank);
        }
        if (has_chosen && trial->rank.result.miss_m <= ARRIVED_M) {
            return;
        }
        if (has_chosen) {
            ut_copy_candidate(cycle, trial, chosen);
        }
        trial->request = request;
        lay_grid(cycle);
    }
    (void)ut_cut_next_slots(cycle, &trial->slots);
    ut_solve_candidate(cycle, trial, trial->slots.count, UT_NO_GUESS);
    if (has_chosen && cost_of(&chosen->rank) <= cost_of(&trial->rank)) {
        ut_copy_candidate(cycle, chosen, trial);
    }
}

static bool arrives(const ut_cycle *cycle)
{
    double least_m = cycle->now->box_m[0];
    for (int i = 1; i < 6; i++) {
        least_m = ut_min(least_m, cycle->now->box_m[i]);
    }
    return cycle->trial.rank.result.miss_m <= UT_BOX_SLACK * least_m;
}

/* The plan whose firings fit in the fewest orbits: 1.25, 2.25, 4.25 and so on. Returns their span.
 */
static double plan_soonest(ut_cycle *cycle, double free_s, double last_s)
{
    ut_search *search = &cycle->guidance->search;
    const ut_result *result = &cycle->trial.rank.result;
    for (;;) { /* bounded: by MOST_WINDOWS */
        const uint32_t window = (uint32_t)search->window % MOST_WINDOWS;
        const double orbits = (double)((uint32_t)1u << window) + UT_LEAD_ORBITS - 1.0;
        const double end_s = ut_min(free_s + orbits * ut_period_s(cycle), last_s);
        plan_within(cycle, (ut_interval){free_s, end_s});
        const double available_m_s = ut_usable_accel_m_s2(cycle) * (end_s - free_s);
        const bool serves = ut_flyable(&cycle->trial.rank) && arrives(cycle) &&
                            result->delta_v_m_s <= MOST_FIRING_SHARE * available_m_s;
        /* MC/DC: no coast lasts for so many windows. Their limit bounds the loop. */
        if (serves || end_s >= last_s || result->status == UT_NO_ANSWER || ut_cut_off(cycle) ||
            window == MOST_WINDOWS - 1u) {
            return end_s - free_s;
        }
        search->window = (int32_t)window + 1;
        search->choice = (ut_choice_progress){.stage = 0};
    }
}

/* Brakes round the time of arrival, since another coast would keep the deputy outside for long. If
 * the leg ends before that is over, it must first speed up. No other attempt can do better. */
static bool try_stopping(ut_cycle *cycle, const ut_box *box, double free_s, double last_s)
{
    ut_candidate *trial = &cycle->trial;
    const double lead_s = UT_LEAD_ORBITS * box->period_s;
    const double half_s = 0.5 * lead_s + ut_stopping_s(box, ut_usable_accel_m_s2(cycle));
    const double start_s = ut_max(ut_now_s(cycle) + ut_arrival_s(box) - half_s, free_s);
    const double end_s = start_s + 2.0 * half_s;
    const ut_interval window = {end_s < last_s ? start_s : free_s, ut_min(end_s, last_s)};
    double coasted_m[6];
    ut_coast_from(cycle, cycle->request.roe_m, cycle->request.drag_m_s2, window.end_s, coasted_m);
    trial->request = cycle->request;
    trial->request.end_s = window.end_s;
    trial->request.free = (int32_t)ut_aim_to_stop(box, coasted_m, trial->request.target_m);
    ut_soften(&trial->request);
    plan_within(cycle, window);
    trial->keeping = (ut_keeping_cycle){window.end_s + ut_lead_s(cycle, box), lead_s, {0.0}};
    if (!ut_flyable(&trial->rank)) {
        return true;
    }
    ut_drop_idle_slots(trial);
    ut_find_shares(cycle, box, ut_plan_of(trial), window.end_s, trial->keeping.shares);
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = trial->rank.shortfall = 0.0;
    return !ut_cut_off(cycle);
}

/* In a window round the chief's burn. It is ranked by how far it strays, then and just after. */
static bool try_following(ut_cycle *cycle, const ut_box *box, const ut_following *next,
                          double width)
{
    ut_candidate *trial = &cycle->trial;
    const ut_interval window = ut_following_window(cycle, next, width);
    double shares[6];
    ut_aim_to_follow(cycle, next, window.end_s);
    plan_within(cycle, window);
    trial->keeping = (ut_keeping_cycle){window.end_s, UT_LEAD_ORBITS * box->period_s, {0.0}};
    if (!ut_flyable(&trial->rank)) {
        return true;
    }
    ut_drop_idle_slots(trial);
    const ut_guess plan = ut_plan_of(trial);
    ut_find_shares(cycle, box, plan, window.end_s, trial->keeping.shares);
    const double after_s = next->endless ? 0.0 : 0.5 * box->period_s;
    ut_find_shares(cycle, box, plan, window.end_s + after_s, shares);
    const double worst = ut_max(ut_worst_share(shares), ut_worst_share(trial->keeping.shares));
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = worst;
    trial->rank.shortfall = ut_max(worst - UT_BOX_TRIGGER - UT_BOX_SLACK, 0.0);
    return !ut_cut_off(cycle);
}

/* When the leg ends too soon for the aim to be reached, the soft target spends any delta-v on the
 * miss. That is wasted if the plan in force holds the box as well until then. */
static bool is_futile(ut_cycle *cycle, const ut_box *box)
{
    const ut_candidate *trial = &cycle->trial;
    double shares[6];
    /* MC/DC: no seeded input has a conflict with a neighbour so near to the leg's end. */
    if (trial->request.end_s <= cycle->request.end_s || arrives(cycle) || cycle->conflicts) {
        return false;
    }
    const ut_guess due = ut_burns_to_come(cycle);
    const double as_well = ut_worst_share(trial->keeping.shares) + NOTICED_SHARE;
    ut_find_shares(cycle, box, due, cycle->request.end_s, shares);
    return ut_worst_share(shares) <= ut_min(as_well, UT_BOX_TRIGGER + UT_BOX_SLACK) &&
           ut_stays_clear(cycle, due, trial->request.end_s);
}

bool ut_try_keeping(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    const ut_search *search = &cycle->guidance->search;
    const ut_box box = ut_box_of(cycle);
    const ut_following next = ut_next_following(cycle, ut_usable_accel_m_s2(cycle));
    const bool follows = ut_now_s(cycle) >= next.due_s;
    const double delay_s = attempt->source == UT_HALF_ORBIT_ON ? 0.5 * box.period_s : 0.0;
    const double free_s = cycle->now->free_s + delay_s;
    const double last_s = follows ? cycle->request.end_s : ut_min(cycle->request.end_s, next.due_s);
    double unavoidable[6], excess = 0.0;
    if (free_s + cycle->coast_s >= last_s) {
        return false;
    }
    if (attempt->relaxation == UT_RELAXED_FOLLOWING) {
        return follows && try_following(cycle, &box, &next, attempt->amount);
    }
    if (search->best.relaxation == UT_RELAXED_FOLLOWING && ut_flyable(&search->best)) {
        return false;
    }
    const double near_s =
        UT_SHORTEST_ORBITS * box.period_s + ut_stopping_s(&box, ut_usable_accel_m_s2(cycle));
    if (attempt->relaxation == UT_RELAXED_NOTHING && ut_arrival_s(&box) < near_s) {
        return try_stopping(cycle, &box, free_s, last_s);
    }
    if (!aim(cycle, &box, &next, attempt)) {
        return false;
    }
    trial->keeping = (ut_keeping_cycle){.end_s = trial->request.end_s};
    trial->keeping.lead_s = plan_soonest(cycle, free_s, ut_min(trial->request.end_s, last_s));
    if (!ut_flyable(&trial->rank)) {
        return true;
    }
    ut_drop_idle_slots(trial);
    const double coasting_s = free_s + trial->keeping.lead_s + ut_lead_s(cycle, &box);
    if (attempt->relaxation == UT_RELAXED_LESS_COVARIANCE_MARGIN &&
        !ut_stays_clear(cycle, ut_plan_of(trial), coasting_s)) {
        return false;
    }
    const double soon_s = ut_is_hurried(cycle, &box) ? 0.25 * box.period_s : ut_lead_s(cycle, &box);
    ut_find_shares(cycle, &box, UT_NO_GUESS, ut_now_s(cycle) + soon_s, unavoidable);
    ut_find_shares(cycle, &box, ut_plan_of(trial), trial->request.end_s, trial->keeping.shares);
    if (is_futile(cycle, &box)) {
        return false;
    }
    for (int i = 0; i < 6; i++) {
        const double allowed = ut_max(unavoidable[i] + NOTICED_SHARE, UT_BOX_PLANNED);
        excess = ut_max(excess, trial->keeping.shares[i] - allowed);
    }
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = trial->rank.shortfall = excess / NOTICED_SHARE;
    return !ut_cut_off(cycle);
}
