/* The coasts take time from the burn arcs, so arcs are found for ever smaller shares of the thrust,
 * which widens them where that costs least. Each set is cut in a few ways, planned on, and the
 * cheapest is kept. */
#include "search/switching_times.h"

#include "constraints/terminal.h"
#include "search/incumbent.h"
#include "search/plan.h"
#include "search/slot_layout.h"

#define STEPS_AN_ORBIT 48.0
#define GAP 1e-3
#define SHARES 8
#define CUTS 5
#define MOST_TRIMS 3
#define MOST_PRUNINGS 4
#define FEWER_FIRINGS_SHARE 3e-4 /* of the delta-v: what fewer slots may cost */
#define SEARCH_PLANS (UT_MOST_CHOICE_PLANS - (2 * MOST_PRUNINGS + 2) * MOST_TRIMS)
#define DETOUR_ORBITS 0.1 /* the primer knows no sphere, so a detour needs correction slots */

typedef struct {
    ut_plan_request request;
    ut_steering steering;
    ut_layout layout;
    ut_result result;
    ut_burn *burns;
    double *workspace;
    int plans;
} search;

/* Enough to make the same slots again. */
typedef struct {
    ut_steering steering;
    double cut_rad, least_m_s, cost;
} recipe;

static bool timing_valid(const ut_timing *timing)
{
    const double accel = timing->slew_acceleration_rad_s2;
    const double times_s[5] = {timing->safety_s, timing->settling_s, timing->warm_up_s,
                               timing->rest_s, timing->max_firing_s};
    bool valid = ut_within(timing->slew_rate_rad_s, 1e-6, 1e3) &&
                 (accel == 0.0 || ut_within(accel, 1e-9, 1e3)) &&
                 ut_within(timing->max_duty, 0.0, 1.0) && ut_within(timing->period_s, 1e3, 1e7) &&
                 ut_within(timing->spare_orbits, 0.0, 1e7) &&
                 ut_within(timing->firing_share, 0.0, 1.0);
    for (int k = 0; k < 5; k++) {
        valid = valid && ut_within(times_s[k], 0.0, 1e7);
    }
    return valid;
}

static double impulse_m_s(const search *s, int k)
{
    return ut_impulse_n_s(&s->burns[k]) / s->request.mass_kg;
}

static int firings_of(const search *s)
{
    int firings = 0;
    for (int k = 0; k < s->layout.count; k++) {
        firings += impulse_m_s(s, k) > 0.0; /* Eva: at most one for each slot. */
    }
    return firings;
}

/* Of a plan on the slots, once they are trimmed to what that plan needs. */
static double planned_cost(search *s)
{
    const ut_slots slots = ut_slots_of(s->layout.slots, NULL);
    for (int trims = 0; trims < MOST_TRIMS; trims++) {
        s->request.slot_count = s->layout.count;
        s->plans++;
        if (ut_find_plan(&s->request, &slots, &s->result, s->burns, s->workspace) >
            UT_BEST_EFFORT) {
            break;
        }
        if (!ut_layout_trim(&s->layout, s->burns)) {
            const double miss_m = s->result.status == UT_OK ? 0.0 : s->result.miss_m;
            const double worn = 1.0 + s->layout.timing->firing_share * firings_of(s);
            return worn * s->result.delta_v_m_s + ut_miss_price_m_s(&s->request, miss_m);
        }
    }
    return UT_NO_PLAN_COST;
}

/* Makes the slots of a recipe, without those that do no more than its least. */
static double follow(search *s, const recipe *how)
{
    s->steering = how->steering;
    ut_layout_arcs(&s->layout, how->cut_rad);
    if (s->request.keep_out_m > 0.0) {
        ut_layout_corrections(&s->layout, DETOUR_ORBITS);
    }
    const double cost = planned_cost(s);
    /* MC/DC: only a recipe that has planned once is pruned, so its cost is just a guard. */
    if (how->least_m_s < 0.0 || cost == UT_NO_PLAN_COST) {
        return cost;
    }
    int kept = 0;
    for (int k = 0; k < s->layout.count; k++) {
        if (impulse_m_s(s, k) > how->least_m_s) {
            /*@ assert kept < UT_CAPACITY; */ /* Eva: it is at most k, so slots are whole. */
            s->layout.slots[kept++] = s->layout.slots[k];
        }
    }
    s->layout.count = kept;
    return planned_cost(s);
}

static recipe cheapest(search *s)
{
    static const double shares[SHARES] = {0.97, 0.92, 0.85, 0.75, 0.6, 0.45, 0.3, 0.15};
    static const double cuts_rad[CUTS] = {0.22, 0.35, 0.6, 1.1, 2.5};
    const double step_s = ut_steering_step_s(&s->steering, STEPS_AN_ORBIT);
    recipe best = {s->steering, 0.0, -1.0, UT_NO_PLAN_COST}, tried = best;
    int first_cut = 0;
    for (int k = 0; k < SHARES; k++) {
        const bool reaches = ut_steering_solve(&tried.steering, shares[k], step_s, GAP);
        const double best_before = best.cost;
        double last_cost = UT_NO_PLAN_COST;
        /* MC/DC: the count of plans bounds the time. A search ends sooner when it stops gaining. */
        for (int j = first_cut; j < CUTS && s->plans + MOST_TRIMS <= SEARCH_PLANS; j++) {
            tried.cut_rad = cuts_rad[j];
            tried.cost = follow(s, &tried);
            if (tried.cost < best.cost) {
                best = tried;
                first_cut = j > 0 && best_before < UT_NO_PLAN_COST ? j - 1 : 0;
            }
            if (tried.cost > last_cost) {
                break;
            }
            last_cost = tried.cost;
        }
        if (!reaches || (best.cost < UT_NO_PLAN_COST && best.cost > 0.9995 * best_before)) {
            break;
        }
        tried.steering.smoothing = ut_min(25.0 * tried.steering.smoothing, 1.0);
    }
    return best;
}

/* Leaves out the slots that do least, while that costs next to nothing. */
static recipe pruned(search *s, recipe best)
{
    static const double shares[MOST_PRUNINGS] = {0.999, 0.5, 0.15, 0.0}; /* of the mean firing */
    (void)follow(s, &best);
    const int firings = firings_of(s);
    const double mean_m_s = s->result.delta_v_m_s / (firings > 0 ? firings : 1);
    /* MC/DC: the last share drops only idle slots, which can cost nothing but rounding. */
    for (int k = 0; k < MOST_PRUNINGS; k++) {
        recipe fewer = best;
        fewer.least_m_s = shares[k] * mean_m_s;
        if (follow(s, &fewer) <= (1.0 + FEWER_FIRINGS_SHARE) * best.cost) {
            return fewer;
        }
    }
    (void)follow(s, &best);
    return best;
}

/* Too many plans are made here for any to have the multi-start search, which passive safety needs
 * and a given cap leaves out. */
static ut_plan_request trial_request(ut_plan_request request)
{
    request.keep_out_m = request.passive_s > 0.0 ? 0.0 : request.keep_out_m;
    if (request.keep_out_m > 0.0 && request.max_iterations == 0) {
        request.max_iterations = UT_MAX_ITERATIONS;
    }
    return request;
}

int32_t ut_find_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace)
{
    ut_problem problem;
    *choice = (ut_choice){.status = UT_BAD_REQUEST};
    if (!(ut_problem_begin(&problem, request, intervals) && request->planner == UT_FUEL &&
          request->slot_count > 0 && timing_valid(timing))) {
        return choice->status;
    }
    search s = {.request = trial_request(*request), .burns = burns, .workspace = workspace};
    s.layout = (ut_layout){&s.steering, timing, slots, 0};
    ut_steering_begin(&s.steering, &problem);
    const recipe best = cheapest(&s);
    if (best.cost == UT_NO_PLAN_COST) {
        /* MC/DC: every recipe would have to run out of trims for the last plan to be a good one. */
        choice->status = s.result.status > UT_BEST_EFFORT ? s.result.status : UT_ITERATION_LIMIT;
        return choice->status;
    }
    (void)pruned(&s, best);
    if (timing->spare_orbits > 0.0) {
        ut_layout_corrections(&s.layout, timing->spare_orbits);
    }
    *choice = (ut_choice){UT_OK, s.layout.count, s.result.delta_v_m_s};
    return choice->status;
}
