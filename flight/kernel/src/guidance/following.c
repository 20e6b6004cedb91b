#include "guidance/following.h"

#include "guidance/solve.h"

#define NOTICE_ORBITS 0.75 /* more than lies between two cycles, and time to go round an eclipse */
#define LONGEST_ORBITS 1.0
#define SPARE_THRUST 1.3
#define LEAST_SHARE 0.1 /* of the box, and of the thrust */
#define NEVER_S 1e30

static ut_following following_of(ut_cycle *cycle, const ut_known_burn *burn, double accel_m_s2)
{
    const ut_model model = ut_model_of(&cycle->request);
    const double longest_s = LONGEST_ORBITS * ut_period_s(cycle);
    const double length_s = burn->end_s - burn->start_s;
    const double share = ut_norm3(burn->accel_rtn_m_s2) / accel_m_s2, ratio = ut_max(share, 1.0);
    const double early_s = 0.5 * (ratio - 1.0) * length_s;
    ut_following following = {.firing = {burn->start_s - early_s, burn->end_s + early_s}};
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 4.0);
    following.due_s = following.firing.start_s - NOTICE_ORBITS * ut_period_s(cycle);
    following.throttle = ut_clamp(SPARE_THRUST * share, LEAST_SHARE, 1.0);
    following.endless = length_s > longest_s;
    if (following.endless) {
        following.firing.start_s = ut_max(following.firing.start_s, ut_now_s(cycle));
        following.firing.end_s = following.firing.start_s + longest_s;
    }
    ut_add_thrust(&model, burn->start_s, burn->end_s, burn->end_s, 0.5 * (1.0 - 1.0 / ratio),
                  burn->accel_rtn_m_s2, following.swing_m);
    return following;
}

ut_following ut_next_following(ut_cycle *cycle, double accel_m_s2)
{
    const ut_known_burns burns = ut_chief_burns(&cycle->others);
    for (int k = 0; k < burns.count; k++) {
        const ut_known_burn burn = ut_known_burn_at(&burns, k);
        /* MC/DC: the seeded calls have no burn after the end of their leg. */
        if (burn.end_s > ut_now_s(cycle) && burn.start_s < cycle->request.end_s) {
            return following_of(cycle, &burn, accel_m_s2);
        }
    }
    return (ut_following){.firing = {NEVER_S, NEVER_S}, .due_s = NEVER_S};
}

ut_box ut_box_before(const ut_box *box, const ut_following *following)
{
    ut_box smaller = *box;
    for (int i = 0; i < 6; i++) {
        smaller.half_m[i] =
            ut_max(box->half_m[i] - fabs(following->swing_m[i]), LEAST_SHARE * box->half_m[i]);
    }
    return smaller;
}

ut_interval ut_following_window(const ut_cycle *cycle, const ut_following *following, double width)
{
    const ut_interval firing = following->firing;
    const double half_s = width * (0.5 * (firing.end_s - firing.start_s) + 0.5 * cycle->coast_s);
    const double middle_s = 0.5 * (firing.start_s + firing.end_s);
    const double start_s = ut_max(middle_s - half_s, cycle->now->free_s);
    return (ut_interval){start_s, ut_min(start_s + 2.0 * half_s, cycle->request.end_s)};
}

/* Through a burn without end, no other cycle would bring it back to the centre. */
void ut_aim_to_follow(ut_cycle *cycle, const ut_following *following, double end_s)
{
    ut_plan_request *request = &cycle->trial.request;
    *request = cycle->request;
    request->end_s = end_s;
    request->max_thrust_n =
        ut_max(following->throttle * request->max_thrust_n, request->min_thrust_n);
    if (!following->endless) {
        const ut_model coasting = ut_model_of(request);
        ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 6.0);
        ut_copy(request->roe_m, request->target_m, 6);
        ut_coast(&coasting, ut_now_s(cycle), end_s, request->target_m);
    }
    ut_soften(request);
}
