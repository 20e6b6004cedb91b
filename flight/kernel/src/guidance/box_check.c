#include "guidance/box_check.h"

#include "guidance/following.h"
#include "guidance/frame.h"
#include "guidance/solve.h"
#include "guidance/windows.h"

#define HURRIED_TRIGGER 0.5
#define SAMPLES_AN_ORBIT 4.0

ut_box ut_box_of(const ut_cycle *cycle)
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

void ut_find_shares(ut_cycle *cycle, const ut_box *box, ut_guess plan, double until_s,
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

double ut_worst_share(const double *shares)
{
    double worst = 0.0;
    for (int i = 0; i < 6; i++) {
        worst = ut_max(worst, shares[i]);
    }
    return worst;
}

double ut_usable_accel_m_s2(const ut_cycle *cycle)
{
    const ut_timing *timing = &cycle->settings->timing;
    const double rest_s = ut_max(timing->rest_s, timing->warm_up_s);
    const double firing =
        timing->max_firing_s > 0.0 ? 1.0 / (1.0 + rest_s / timing->max_firing_s) : 1.0;
    const double duty = timing->max_duty > 0.0 ? ut_min(timing->max_duty, firing) : firing;
    return duty * (ut_has_sky(cycle) ? 0.6 : 1.0) * cycle->request.max_thrust_n /
           cycle->request.mass_kg;
}

double ut_lead_s(const ut_cycle *cycle, const ut_box *box)
{
    const double last_s = cycle->guidance->plan.keeping.lead_s;
    const double usual_s = last_s > 0.0 ? last_s : UT_LEAD_ORBITS * box->period_s;
    return ut_max(ut_min(usual_s, 4.0 * box->period_s),
                  ut_min(ut_stopping_s(box, ut_usable_accel_m_s2(cycle)), 15.0 * box->period_s));
}

void ut_coast_from(ut_cycle *cycle, const double *roe_m, double drag_m_s2, double end_s,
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

double ut_allowed_coast_s(ut_cycle *cycle, const ut_box *box)
{
    double drift_m[6];
    ut_coast_from(cycle, box->centre_m, 0.0, ut_now_s(cycle) + box->period_s, drift_m);
    return ut_longest_coast_s(box, drift_m, ut_usable_accel_m_s2(cycle));
}

bool ut_is_hurried(ut_cycle *cycle, const ut_box *box)
{
    return UT_ANY_ORBIT && ut_allowed_coast_s(cycle, box) < UT_SHORTEST_ORBITS * box->period_s;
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
    return within || cycle->now->free_s + 0.5 * UT_LEAD_ORBITS * box->period_s > next->due_s;
}

bool ut_box_is_held(ut_cycle *cycle)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    const ut_box box = ut_box_of(cycle);
    const double now_s = ut_now_s(cycle), ahead_s = now_s + ut_lead_s(cycle, &box);
    const ut_guess due = ut_burns_to_come(cycle);
    double shares[6];
    if (plan->disturbed != 0 && due.count > 0) {
        return false;
    }
    /* Eva: so many burns are left. */
    const double last_s = due.count > 0 ? due.burns[due.count - 1].end_s : now_s;
    const ut_following next = ut_next_following(cycle, ut_usable_accel_m_s2(cycle));
    const bool following = plan->relaxation == UT_RELAXED_FOLLOWING && plan->disturbed == 0 &&
                           now_s < plan->keeping.end_s && (due.count > 0 || !next.endless);
    const bool hurried = ut_is_hurried(cycle, &box);
    const bool firing = following || (hurried && due.count > 0);
    const double seen_s = ahead_s + 0.3 * box.period_s;
    if (!following &&
        (now_s >= next.due_s || (seen_s >= next.due_s && !has_room(cycle, &box, &next, due)))) {
        return false;
    }
    if (due.count == 0 && now_s + ut_arrival_s(&box) < seen_s) {
        return false;
    }
    const double until_s = firing ? last_s : ut_max(ut_min(seen_s, next.firing.start_s), last_s);
    const bool foreseen = firing || (plan->keeping.lead_s > 0.0 && ahead_s < plan->keeping.end_s);
    const double trigger = hurried && !firing ? HURRIED_TRIGGER : UT_BOX_TRIGGER;
    ut_find_shares(cycle, &box, due, until_s, shares);
    for (int i = 0; i < 6; i++) {
        /* Once it is back, a cycle that began outside the box may not leave by the other side. */
        const bool back = plan->keeping.shares[i] > 1.0 && !firing && due.count == 0 &&
                          ut_bounded(box.off_m[i], UT_BOX_PLANNED * box.half_m[i]);
        const double expected = foreseen && !back ? plan->keeping.shares[i] + UT_BOX_SLACK : 0.0;
        if (shares[i] > ut_max(trigger, expected)) {
            return false;
        }
    }
    return due.count > 0 || ut_stays_clear(cycle, UT_NO_GUESS, until_s);
}
