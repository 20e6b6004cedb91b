/* The coasts take time from the burn arcs, so arcs are found for ever smaller shares of the thrust,
 * which widens them where that costs least. Each set is cut in a few ways, planned on, and the
 * cheapest is kept. */
#include "search/switching_times.h"

#include "constraints/hardware.h"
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

/* The stages of a ut_choice_progress. */
enum { BEGINNING, STEERING, CUTTING, MEASURING, PRUNING, CHOSEN };

typedef struct {
    ut_plan_request request;
    ut_steering steering;
    ut_layout layout;
    ut_result result;
    ut_burn *burns;
    double *workspace;
    ut_budget *budget;
    ut_choice_progress *at;
    int plans; /* of the step in hand */
} search;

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
    ut_slots slots = ut_slots_of(s->layout.slots, NULL);
    slots.rules = ut_rules_of(s->steering.problem);
    slots.others = ut_others_of(s->steering.problem);
    for (int trims = 0; trims < MOST_TRIMS; trims++) {
        s->request.slot_count = s->layout.count;
        s->plans++; /* Eva: a step makes only a few. */
        if (ut_find_plan(&s->request, &slots, &s->result, s->burns, s->workspace, s->budget) >
            UT_BEST_EFFORT) {
            break;
        }
        /* A roll can change with each plan. Guidance delays a slot that is left short of time. */
        const bool last = slots.rules != NULL && trims == MOST_TRIMS - 1;
        if (last || !ut_layout_trim(&s->layout, s->burns)) {
            const double miss_m = s->result.status == UT_OK ? 0.0 : s->result.miss_m;
            const double worn = 1.0 + s->layout.timing->firing_share * firings_of(s);
            return worn * s->result.delta_v_m_s + ut_miss_price_m_s(&s->request, miss_m);
        }
    }
    return UT_NO_PLAN_COST;
}

/* Makes the slots of a recipe, without those that do no more than its least. */
static double follow(search *s, const ut_recipe *how)
{
    ut_copy(how->lambda, s->steering.lambda, 6);
    ut_layout_arcs(&s->layout, how->cut_rad);
    if (s->request.keep_out_m > 0.0) {
        ut_layout_corrections(&s->layout, DETOUR_ORBITS);
    }
    const double cost = planned_cost(s);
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

static bool cut_off(const search *s) { return ut_out_of_work(&s->budget->work); }

/* Finds the primer vector for the next share of the thrust. */
static void steer(search *s)
{
    static const double shares[SHARES] = {0.97, 0.92, 0.85, 0.75, 0.6, 0.45, 0.3, 0.15};
    ut_choice_progress *at = s->at;
    ut_copy(at->tried.lambda, s->steering.lambda, 6);
    s->steering.smoothing = at->tried.smoothing;
    s->steering.passes = at->passes;
    at->reaches = ut_steering_solve(&s->steering, shares[(uint32_t)at->share % SHARES],
                                    ut_steering_step_s(&s->steering, STEPS_AN_ORBIT), GAP);
    ut_copy(s->steering.lambda, at->tried.lambda, 6);
    at->tried.smoothing = s->steering.smoothing;
    at->passes = s->steering.passes;
    at->cut = at->first_cut;
    at->cost_before = at->best.cost;
    at->last_cost = UT_NO_PLAN_COST;
    at->stage = cut_off(s) ? STEERING : CUTTING;
}

/* Tries the next cut of its arcs. False if no further one is worth trying. */
static bool try_cut(search *s)
{
    static const double cuts_rad[CUTS] = {0.22, 0.35, 0.6, 1.1, 2.5};
    ut_choice_progress *at = s->at;
    const int cut = (int)((uint32_t)at->cut % CUTS);
    /* MC/DC: the count of plans bounds the time. A search ends sooner when it stops gaining. */
    if (at->plans > SEARCH_PLANS - MOST_TRIMS) {
        return false;
    }
    s->plans = 0;
    at->tried.cut_rad = cuts_rad[cut];
    at->tried.cost = follow(s, &at->tried);
    if (cut_off(s)) {
        return true;
    }
    if (at->tried.cost < at->best.cost) {
        at->best = at->tried;
        at->first_cut = cut > 0 && at->cost_before < UT_NO_PLAN_COST ? cut - 1 : 0;
    }
    const bool gaining = at->tried.cost <= at->last_cost;
    at->plans += s->plans; /* Eva: a step makes only a few. */
    at->last_cost = at->tried.cost;
    at->cut = cut + 1;
    return gaining && at->cut < CUTS;
}

static void next_share(ut_choice_progress *at)
{
    const bool settled =
        at->best.cost < UT_NO_PLAN_COST && at->best.cost > 0.9995 * at->cost_before;
    const bool last = at->reaches == 0 || settled || (uint32_t)at->share >= SHARES - 1u;
    at->share = last ? 0 : at->share + 1; /* Eva: it is below the number of shares. */
    at->tried.smoothing = ut_min(25.0 * at->tried.smoothing, 1.0);
    at->stage = last ? MEASURING : STEERING;
}

static void measure_firings(search *s)
{
    (void)follow(s, &s->at->best);
    const int firings = firings_of(s);
    s->at->mean_m_s = s->result.delta_v_m_s / (firings > 0 ? firings : 1);
    s->at->stage = cut_off(s) ? MEASURING : PRUNING;
}

/* Leaves out the slots that do least, if that costs next to nothing. True if it does. */
static bool prune(search *s)
{
    static const double shares[MOST_PRUNINGS] = {0.999, 0.5, 0.15, 0.0}; /* of the mean firing */
    ut_choice_progress *at = s->at;
    const int pruning = (int)((uint32_t)at->pruning % MOST_PRUNINGS);
    ut_recipe fewer = at->best;
    fewer.least_m_s = shares[pruning] * at->mean_m_s;
    const bool taken = follow(s, &fewer) <= (1.0 + FEWER_FIRINGS_SHARE) * at->best.cost;
    if (!cut_off(s)) {
        at->best = taken ? fewer : at->best;
        at->pruning = pruning + 1;
        at->stage = taken || at->pruning == MOST_PRUNINGS ? CHOSEN : PRUNING;
    }
    return taken;
}

/* Takes the step at which the search stands. True once the layout has the chosen slots. */
static bool step(search *s)
{
    ut_choice_progress *at = s->at;
    switch (at->stage) {
    case STEERING:
        steer(s);
        return false;
    case CUTTING:
        if (!try_cut(s)) {
            next_share(at);
        }
        return false;
    case MEASURING:
        measure_firings(s);
        return false;
    case PRUNING:
        return prune(s);
    default:
        (void)follow(s, &at->best);
        return true;
    }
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
                      ut_burn *burns, double *workspace, ut_budget *budget)
{
    ut_problem problem;
    ut_choice_progress own = {.stage = BEGINNING};
    ut_choice_progress *at = budget->search != NULL ? &budget->search->choice : &own;
    *choice = (ut_choice){.status = UT_BAD_REQUEST};
    if (!(ut_problem_begin(&problem, request, intervals, &budget->work) &&
          request->planner == UT_FUEL && request->slot_count > 0 && ut_timing_valid(timing))) {
        return choice->status;
    }
    search s = {.request = trial_request(*request), .burns = burns, .workspace = workspace,
                .budget = budget, .at = at};
    s.layout = (ut_layout){&s.steering, timing, slots, 0, ut_longest_slot_s(ut_rules_of(&problem))};
    ut_steering_begin(&s.steering, &problem);
    s.steering.held_s = ut_held_s(&s.layout);
    if (at->stage == BEGINNING) {
        const ut_recipe none = {{0.0}, s.steering.smoothing, 0.0, -1.0, UT_NO_PLAN_COST};
        *at = (ut_choice_progress){.stage = STEERING, .tried = none, .best = none};
    }
    bool chosen = false;
    /* Bounded: each step moves on by a share, a cut or a pruning. */
    while (!chosen && !cut_off(&s) && (at->stage < MEASURING || at->best.cost < UT_NO_PLAN_COST)) {
        chosen = step(&s);
    }
    if (chosen && timing->spare_orbits > 0.0) {
        ut_layout_corrections(&s.layout, timing->spare_orbits);
    }
    if (chosen && !cut_off(&s)) {
        *choice = (ut_choice){UT_OK, s.layout.count, s.result.delta_v_m_s};
    } else {
        /* MC/DC: every recipe would have to run out of trims for the last plan to be a good one. */
        choice->status = s.result.status > UT_BEST_EFFORT ? s.result.status : UT_ITERATION_LIMIT;
    }
    return choice->status;
}
