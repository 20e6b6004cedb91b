#include "guidance/station_keeping.h"

#include "guidance/following.h"
#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/solve.h"
#include "guidance/windows.h"
#include "model/aims.h"

#define LEAD_ORBITS 1.25 /* one firing on either side of the orbit */
#define SHORTEST_ORBITS 3.0
#define HURRIED_TRIGGER 0.5
#define COAST_STEP 0.7        /* about the ratio of one share of the coast to the one before */
#define MOST_FIRING_SHARE 0.3 /* of the available time: firings that fill more are wasteful */
#define FIRING_SHARE 4e-3     /* the cost of a firing's wear, as a share of a cycle's delta-v */
#define PACE_ORBITS 0.27      /* the widest spacing of a grid that can still steer every element */
#define NOTICED_SHARE 0.02    /* of the box */
#define ARRIVED_M 0.2
#define MISS_WEIGHT 0.05
#define SAMPLES_AN_ORBIT 4.0
#define MOST_WINDOWS 16u

static ut_box box_of(const ut_cycle *cycle)
{
    const ut_plan_request *request = &cycle->request;
    ut_box box = {.free = (uint32_t)request->free,
                  .period_s = ut_period_s(cycle),
                  .drag_m_s2 = request->drag_m_s2,
                  .request = request};
    for (int i = 0; i < 6; i++) {
        box.centre_m[i] = request->target_m[i];
        box.half_m[i] = ut_has_bit(box.free, i) ? UT_UNBOUNDED_M : cycle->now->box_m[i];
        box.off_m[i] = request->roe_m[i] - request->target_m[i];
    }
    return box;
}

static void widen(const ut_box *box, const ut_frame *frame, ut_path *path, double time_s,
                  double *shares)
{
    double roe_m[6];
    ut_predict_to(frame, path, time_s, roe_m);
    for (int i = 0; i < 6; i++) {
        shares[i] = ut_max(shares[i], fabs(roe_m[i] - box->centre_m[i]) / box->half_m[i]);
    }
}

/* Writes each element's greatest excursion from now until a time, as a share of its half-width. */
static void find_shares(ut_cycle *cycle, const ut_box *box, ut_guess plan, double until_s,
                        double *shares)
{
    ut_plan_request request = cycle->request;
    const double now_s = ut_now_s(cycle);
    request.end_s = ut_max(ut_min(until_s, request.end_s), now_s);
    const ut_frame frame = ut_frame_of(cycle, &request);
    const double span_s = request.end_s - now_s;
    /* Eva: ut_clamp gives a limit for NaN. */
    const int steps = 1 + (int)ut_clamp(SAMPLES_AN_ORBIT * span_s / box->period_s, 0.0, 1e6);
    const bool covered =
        ut_afford(&cycle->budget.work, UT_EFFECT_WORK, 2.0 * (steps + 2.0 * plan.count + 4.0));
    ut_path even = ut_path_in(&frame, plan.burns, plan.count), ends = even;
    for (int i = 0; i < 6; i++) {
        shares[i] = 0.0;
    }
    for (int k = 0; covered && k <= steps; k++) {
        widen(box, &frame, &even, now_s + span_s * k / steps, shares);
    }
    for (int k = 0; covered && k < plan.count; k++) { /* Eva: a plan without burns has no count. */
        widen(box, &frame, &ends, ut_clamp(plan.burns[k].end_s, now_s, request.end_s), shares);
    }
    for (int k = 0; k < 2 * frame.model.burns.count && !ut_cut_off(cycle); k++) {
        const ut_known_burn burn = ut_known_burn_at(&frame.model.burns, k / 2);
        const double time_s = k % 2 != 0 ? burn.end_s : burn.start_s;
        if (ut_within(time_s, now_s, request.end_s)) {
            ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 3.0 + plan.count);
            ends = ut_path_in(&frame, plan.burns, plan.count);
            widen(box, &frame, &ends, time_s, shares);
        }
    }
}

/* On average, with the rests and the time in shadow. */
static double usable_accel_m_s2(const ut_cycle *cycle)
{
    const ut_timing *timing = &cycle->settings->timing;
    const double rest_s = ut_max(timing->rest_s, timing->warm_up_s);
    const double firing =
        timing->max_firing_s > 0.0 ? 1.0 / (1.0 + rest_s / timing->max_firing_s) : 1.0;
    const double duty = timing->max_duty > 0.0 ? ut_min(timing->max_duty, firing) : firing;
    return duty * (ut_has_sky(cycle) ? 0.6 : 1.0) * cycle->request.max_thrust_n /
           cycle->request.mass_kg;
}

/* How far ahead of a box exit the firings must begin. A weak thruster needs longer. */
static double lead_s(const ut_cycle *cycle, const ut_box *box)
{
    const double last_s = cycle->guidance->plan.keeping.lead_s;
    const double usual_s = last_s > 0.0 ? last_s : LEAD_ORBITS * box->period_s;
    return ut_max(ut_min(usual_s, 4.0 * box->period_s),
                  ut_min(ut_stopping_s(box, usable_accel_m_s2(cycle)), 15.0 * box->period_s));
}

/* Of the sphere and half of its margin. */
static bool coasts_clear(ut_cycle *cycle, double until_s)
{
    ut_plan_request idle = cycle->request;
    idle.end_s = until_s;
    idle.keep_out_m += 0.5 * idle.keep_out_margin_m;
    return cycle->request.keep_out_m == 0.0 || ut_keeps_out(cycle, idle, NULL, 0);
}

/* Writes how far a coast from a state ends from the box's centre. */
static void coast_from(ut_cycle *cycle, const double *roe_m, double drag_m_s2, double end_s,
                       double *off_m)
{
    ut_plan_request request = cycle->request;
    ut_copy(roe_m, request.roe_m, 6);
    request.drag_m_s2 = drag_m_s2;
    request.end_s = end_s;
    ut_coasted(cycle, &request, end_s, off_m);
    for (int i = 0; i < 6; i++) {
        off_m[i] -= request.target_m[i];
    }
}

static double longest_coast_s(ut_cycle *cycle, const ut_box *box)
{
    double drift_m[6];
    coast_from(cycle, box->centre_m, 0.0, ut_now_s(cycle) + box->period_s, drift_m);
    return ut_longest_coast_s(box, drift_m, usable_accel_m_s2(cycle));
}

/* Under strong radiation pressure there is no time to coast, and each cycle follows the last. */
static bool is_hurried(ut_cycle *cycle, const ut_box *box)
{
    return UT_ANY_ORBIT && longest_coast_s(cycle, box) < SHORTEST_ORBITS * box->period_s;
}

/* Whether a burn of the chief can still be followed from within the box. */
static bool has_room(ut_cycle *cycle, const ut_box *box, const ut_following *next, ut_guess due)
{
    const ut_box smaller = ut_box_before(box, next);
    ut_plan_request request = cycle->request;
    double shares[6] = {0.0};
    request.end_s = next->firing.start_s;
    const ut_frame frame = ut_frame_of(cycle, &request);
    ut_path path = ut_path_in(&frame, due.burns, due.count);
    bool within = true;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 10.0 + due.count);
    widen(&smaller, &frame, &path, request.end_s, shares);
    for (int i = 0; i < 6; i++) {
        within = within && shares[i] <= UT_BOX_TRIGGER + UT_BOX_SLACK;
    }
    return within || cycle->now->free_s + 0.5 * LEAD_ORBITS * box->period_s > next->due_s;
}

bool ut_box_is_held(ut_cycle *cycle)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    const ut_box box = box_of(cycle);
    const double now_s = ut_now_s(cycle), ahead_s = now_s + lead_s(cycle, &box);
    const ut_guess due = ut_burns_to_come(cycle);
    double shares[6];
    if (plan->disturbed != 0 && due.count > 0) {
        return false;
    }
    /* Eva: so many burns are left. */
    const double last_s = due.count > 0 ? due.burns[due.count - 1].end_s : now_s;
    const ut_following next = ut_next_following(cycle, usable_accel_m_s2(cycle));
    const bool following = plan->relaxation == UT_RELAXED_FOLLOWING && plan->disturbed == 0 &&
                           now_s < plan->keeping.end_s && (due.count > 0 || !next.endless);
    const bool hurried = is_hurried(cycle, &box), firing = following || (hurried && due.count > 0);
    const double seen_s = ahead_s + 0.3 * box.period_s;
    if (!following &&
        (now_s >= next.due_s || (seen_s >= next.due_s && !has_room(cycle, &box, &next, due)))) {
        return false;
    }
    const double until_s = firing ? last_s : ut_max(ut_min(seen_s, next.firing.start_s), last_s);
    const bool foreseen = firing || (plan->keeping.lead_s > 0.0 && ahead_s < plan->keeping.end_s);
    const double trigger = hurried && !firing ? HURRIED_TRIGGER : UT_BOX_TRIGGER;
    find_shares(cycle, &box, due, until_s, shares);
    for (int i = 0; i < 6; i++) {
        /* Once it is back, a cycle that began outside the box may not leave by the other side. */
        const bool back = plan->keeping.shares[i] > 1.0 && !firing && due.count == 0 &&
                          ut_bounded(box.off_m[i], UT_BOX_PLANNED * box.half_m[i]);
        const double expected = foreseen && !back ? plan->keeping.shares[i] + UT_BOX_SLACK : 0.0;
        if (shares[i] > ut_max(trigger, expected)) {
            return false;
        }
    }
    return due.count > 0 || coasts_clear(cycle, until_s);
}

/* Writes the trial's request. False if a longer coast has had the same one. */
static bool aim(ut_cycle *cycle, const ut_box *box, const ut_following *next,
                const ut_attempt *attempt)
{
    ut_plan_request *request = &cycle->trial.request;
    const double now_s = ut_now_s(cycle);
    const bool along_only = attempt->relaxation == UT_RELAXED_ALONG_TRACK_ONLY;
    double drift_m[6], coasted_m[6];
    *request = cycle->request;
    const double longest_s = ut_min(longest_coast_s(cycle, box), request->end_s - now_s);
    const double span_s = attempt->amount * longest_s;
    const bool hurried = is_hurried(cycle, box);
    const double shortest_s = (hurried ? LEAD_ORBITS : SHORTEST_ORBITS) * box->period_s;
    request->end_s = ut_max(now_s + ut_max(span_s, shortest_s),
                            cycle->now->free_s + (hurried ? LEAD_ORBITS : 2.5) * box->period_s);
    const bool cut = now_s < next->due_s && request->end_s > next->due_s;
    const ut_box aimed = cut ? ut_box_before(box, next) : *box;
    request->end_s = cut ? next->firing.start_s : request->end_s;
    coast_from(cycle, box->centre_m, 0.0, request->end_s, drift_m);
    coast_from(cycle, request->roe_m, request->drag_m_s2, request->end_s, coasted_m);
    const uint32_t free =
        ut_aim_in_box(&aimed, request->end_s - now_s, drift_m, coasted_m, request->target_m);
    request->free = (int32_t)(along_only ? ut_all_but_along_track() : free);
    ut_soften(request);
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

/* The plan whose firings fit in the fewest orbits: 1.25, 2.25, 4.25 and so on. Returns their span.
 */
static double plan_soonest(ut_cycle *cycle, double free_s, double last_s)
{
    ut_search *search = &cycle->guidance->search;
    const ut_result *result = &cycle->trial.rank.result;
    double least_m = cycle->now->box_m[0];
    for (int i = 1; i < 6; i++) {
        least_m = ut_min(least_m, cycle->now->box_m[i]);
    }
    for (;;) { /* bounded: by MOST_WINDOWS */
        const uint32_t window = (uint32_t)search->window % MOST_WINDOWS;
        const double orbits = (double)((uint32_t)1u << window) + LEAD_ORBITS - 1.0;
        const double end_s = ut_min(free_s + orbits * ut_period_s(cycle), last_s);
        plan_within(cycle, (ut_interval){free_s, end_s});
        const double available_m_s = usable_accel_m_s2(cycle) * (end_s - free_s);
        const bool serves = ut_flyable(&cycle->trial.rank) &&
                            result->miss_m <= UT_BOX_SLACK * least_m &&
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

/* In a window round the chief's burn. It is ranked by how far it strays, then and just after. */
static bool try_following(ut_cycle *cycle, const ut_box *box, const ut_following *next,
                          double width)
{
    ut_candidate *trial = &cycle->trial;
    const ut_interval window = ut_following_window(cycle, next, width);
    double shares[6], worst = 0.0;
    ut_aim_to_follow(cycle, next, window.end_s);
    plan_within(cycle, window);
    trial->keeping = (ut_keeping_cycle){window.end_s, LEAD_ORBITS * box->period_s, {0.0}};
    if (!ut_flyable(&trial->rank)) {
        return true;
    }
    ut_drop_idle_slots(trial);
    const ut_guess plan = ut_plan_of(trial);
    find_shares(cycle, box, plan, window.end_s, trial->keeping.shares);
    const double after_s = next->endless ? 0.0 : 0.5 * box->period_s;
    find_shares(cycle, box, plan, window.end_s + after_s, shares);
    for (int i = 0; i < 6; i++) {
        worst = ut_max(worst, ut_max(shares[i], trial->keeping.shares[i]));
    }
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = worst;
    trial->rank.shortfall = ut_max(worst - UT_BOX_TRIGGER - UT_BOX_SLACK, 0.0);
    return !ut_cut_off(cycle);
}

bool ut_try_keeping(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    const ut_search *search = &cycle->guidance->search;
    const ut_box box = box_of(cycle);
    const ut_following next = ut_next_following(cycle, usable_accel_m_s2(cycle));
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
    const bool followed =
        search->best.relaxation == UT_RELAXED_FOLLOWING && ut_flyable(&search->best);
    if (followed || !aim(cycle, &box, &next, attempt)) {
        return false;
    }
    trial->keeping = (ut_keeping_cycle){.end_s = trial->request.end_s};
    trial->keeping.lead_s = plan_soonest(cycle, free_s, ut_min(trial->request.end_s, last_s));
    if (!ut_flyable(&trial->rank)) {
        return true;
    }
    ut_drop_idle_slots(trial);
    const double soon_s = is_hurried(cycle, &box) ? 0.25 * box.period_s : lead_s(cycle, &box);
    find_shares(cycle, &box, UT_NO_GUESS, ut_now_s(cycle) + soon_s, unavoidable);
    find_shares(cycle, &box, ut_plan_of(trial), trial->request.end_s, trial->keeping.shares);
    for (int i = 0; i < 6; i++) {
        const double allowed = ut_max(unavoidable[i] + NOTICED_SHARE, UT_BOX_PLANNED);
        excess = ut_max(excess, trial->keeping.shares[i] - allowed);
    }
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = trial->rank.shortfall = excess / NOTICED_SHARE;
    return !ut_cut_off(cycle);
}
