#include "guidance/transfer.h"

#include "constraints/terminal.h"
#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/slot_limits.h"
#include "guidance/solve.h"
#include "guidance/windows.h"
#include "model/aims.h"

#define CORRECTION_SHARE 0.2        /* of the thrust, for the burns within the terminal reserve */
#define LESSER_CORRECTION_SHARE 0.6
#define CORRECTION_SLOT_ORBITS 0.25 /* the spacing of the correction slots */
#define DETOUR_SLOT_ORBITS 0.05
#define LATE_S 12000.0              /* about two orbits */
#define LATE_FIRINGS 3
#define M_S_FOR_A_METRE 1.2e-3 /* the mean motion of the lowest orbit */
#define TURN_MARGINS 3
#define LESSER_COVARIANCE_SHARE 0.3

static ut_reserves reserves_of(const ut_cycle *cycle, int32_t relaxation)
{
    const double share = 1.0 - cycle->settings->thrust_reserve;
    switch (relaxation) {
    case UT_RELAXED_NOTHING:
        return (ut_reserves){share, CORRECTION_SHARE, cycle->settings->correction_s};
    case UT_RELAXED_LESS_TERMINAL_RESERVE:
        return (ut_reserves){share, LESSER_CORRECTION_SHARE, cycle->settings->correction_s};
    case UT_RELAXED_NO_TERMINAL_RESERVE:
        return (ut_reserves){share, 1.0, 0.0};
    default:
        return UT_NO_RESERVES;
    }
}

/* An intermediate target that the delta-v covers, since a truncated plan could drift into the
 * sphere. */
static void aim_part_way(ut_cycle *cycle, double share, double *target_m)
{
    const ut_result *whole = &cycle->guidance->search.best.result;
    const double part = share * ut_max(cycle->now->delta_v_m_s, 0.0) / whole->delta_v_m_s;
    ut_coasted(cycle, &cycle->request, cycle->request.end_s, target_m);
    for (int i = 0; i < 6; i++) {
        target_m[i] += part * (whole->final_roe_m[i] - target_m[i]);
    }
}

/* A first plan has a hard terminal constraint, and a replan of fuel a soft one. */
static ut_plan_request request_of(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_plan_request request = cycle->request;
    const int32_t relaxation = attempt->relaxation;
    const bool replan = cycle->guidance->plan.has_plan != 0 && request.planner == UT_FUEL;
    if (replan || relaxation == UT_RELAXED_SOFT_TARGET ||
        cycle->guidance->search.blocked != 0) {
        ut_soften(&request);
    }
    if (relaxation == UT_RELAXED_RETREAT) {
        ut_retreat_orbit(request.roe_m, request.keep_out_m + request.keep_out_margin_m,
                         request.target_m);
    } else if (relaxation == UT_RELAXED_PARTIAL_TRANSFER) {
        aim_part_way(cycle, attempt->amount, request.target_m);
    } else {
        const bool covariance_only =
            ut_within(relaxation, UT_RELAXED_LESS_COVARIANCE_MARGIN, UT_RELAXED_EARLY_ARRIVAL);
        const double share = covariance_only ? LESSER_COVARIANCE_SHARE : attempt->amount;
        request.keep_out_margin_m *= covariance_only ? 1.0 : share;
        request.spread_m *= share;
        request.spread_m_s *= share;
        request.spread_m_s2 *= share;
    }
    return request;
}

/* For the side on which to pass the sphere. */
static ut_guess guess_of(const ut_cycle *cycle, const ut_attempt *attempt)
{
    const int32_t relaxation = attempt->relaxation;
    if (relaxation == UT_RELAXED_COLD_START || relaxation == UT_RELAXED_RETREAT ||
        attempt->source == UT_AFRESH) {
        return UT_NO_GUESS;
    }
    const bool follows_on =
        ut_within(relaxation, UT_RELAXED_LESS_TERMINAL_RESERVE, UT_RELAXED_NO_RESERVE) &&
        cycle->has_best && ut_flyable(&cycle->best.rank);
    return follows_on ? ut_plan_of(&cycle->best) : ut_plan_in_force(cycle);
}

static void find_intervals(ut_cycle *cycle)
{
    const ut_interval span = {cycle->now->free_s, cycle->request.end_s};
    /* MC/DC: no other search of the same call has this end and another start. */
    if (cycle->intervals_span.end_s != span.end_s ||
        cycle->intervals_span.start_s != span.start_s) {
        ut_find_intervals(cycle, &cycle->request, span);
    }
}

/* A long drift applies only the thrust reserve: its correction slots make the final corrections. */
static int32_t choose_slots(ut_cycle *cycle, ut_source source, ut_reserves reserves)
{
    ut_timing timing = cycle->settings->timing;
    timing.spare_orbits = cycle->now->mode == UT_OPEN_LOOP ? 0.0 : CORRECTION_SLOT_ORBITS;
    timing.spare_orbits = source == UT_DETOUR ? DETOUR_SLOT_ORBITS : timing.spare_orbits;
    reserves.final_s = cycle->far ? 0.0 : reserves.final_s;
    find_intervals(cycle);
    return ut_lay_chosen_slots(cycle, reserves, &timing);
}

/* The slots of the best plan may no longer be at hand. A grid then stands for new ones. */
static ut_source source_of(const ut_cycle *cycle, ut_source asked)
{
    const ut_search *search = &cycle->guidance->search;
    const bool flyable = cycle->has_best && ut_flyable(&cycle->best.rank);
    if (asked == UT_AFRESH) {
        return ut_times_chosen(cycle) ? UT_GRID : UT_IN_FORCE;
    }
    if (asked != UT_OF_THE_BEST || flyable) {
        return asked;
    }
    return search->slots_due != 0 && search->adopted == 0 ? UT_GRID : UT_IN_FORCE;
}

/* Writes the trial's slots. Returns an enum ut_status. */
static int32_t lay_slots(ut_cycle *cycle, ut_source source, ut_reserves reserves)
{
    ut_candidate *trial = &cycle->trial;
    int32_t status = UT_OK;
    trial->rank.source = (int32_t)source;
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 2.0 * UT_CAPACITY);
    if (source == UT_OF_THE_BEST) {
        trial->rank.source = cycle->best.rank.source;
        ut_copy_slots(&cycle->best.slots, &trial->slots);
    } else if (source == UT_IN_FORCE) {
        ut_copy_slots(&cycle->in_force, &trial->slots);
        if (cycle->guidance->search.slots_due != 0 && ut_has_sky(cycle)) {
            find_intervals(cycle);
            ut_cut_to_intervals(cycle, &trial->slots);
        }
    } else {
        if (source != UT_GRID) {
            status = choose_slots(cycle, source, reserves);
        } else {
            find_intervals(cycle);
            ut_lay_grid(cycle, cycle->settings->timing.rest_s, &trial->slots);
        }
        (void)ut_cut_next_slots(cycle, &trial->slots);
    }
    /* The next burn has the full thrust: the reserves were kept for it. */
    ut_reserve_thrust(&trial->slots, 1, reserves, cycle->request.end_s);
    return status;
}

/* The planner's local search can miss the firing set that is in force. */
static void close_idle_slots(ut_cycle *cycle, ut_slot_list *slots)
{
    ut_mean_thrusts(cycle, ut_plan_in_force(cycle), slots);
    for (int k = 0; k < ut_count(slots); k++) {
        slots->at[k].limit = ut_norm3(&cycle->guess_rtn_n[3 * k]) > 0.0 ? 1.0 : 0.0;
    }
}

/* That search can also miss a way round the sphere that it finds with less time. */
static void close_late_slots(const ut_cycle *cycle, double share, ut_slot_list *slots)
{
    const double last_s = ut_now_s(cycle) + share * (cycle->request.end_s - ut_now_s(cycle));
    for (int k = 0; k < ut_count(slots); k++) {
        slots->at[k].limit = slots->at[k].end_s > last_s ? 0.0 : slots->at[k].limit;
    }
}

static bool reaches(const ut_rank *rank) { return rank->result.status <= UT_BEST_EFFORT; }

/* A replan's slews differ a little; the last margin covers any slew. */
void ut_make_time_to_turn(ut_cycle *cycle)
{
    static const double margins_rad[TURN_MARGINS] = {0.05, 0.3, 4.0};
    ut_candidate *trial = &cycle->trial, *later = &cycle->spare;
    for (int k = 0; k < TURN_MARGINS && ut_flyable(&trial->rank) &&
                    ut_delay_slots(cycle, trial, margins_rad[k], &later->slots);
         k++) {
        later->request = trial->request;
        later->rank = trial->rank;
        ut_solve_candidate(cycle, later, later->slots.count, ut_plan_of(trial));
        /* MC/DC: the seeded inputs delay no plan that is proven to miss. */
        if (!ut_flyable(&later->rank) || (reaches(&trial->rank) && !reaches(&later->rank))) {
            return;
        }
        ut_copy_candidate(cycle, later, trial);
    }
}

/* The delta-v and the price of the miss. With a large minimum impulse bit, late firings are worth
 * having, since only they can correct the final errors; and a change of the firings must gain. */
static double cost_of(const ut_cycle *cycle, const ut_candidate *plan)
{
    ut_plan_request soft = cycle->request;
    const ut_result *result = &plan->rank.result;
    const double bit_m_s = ut_impulse_bit_of(&soft);
    int late = 0;
    ut_soften(&soft);
    double miss_m_s = result->status == UT_OK ? 0.0 : ut_miss_price_m_s(&soft, result->miss_m);
    if (!ut_has_large_impulse_bit(&soft) || cycle->guidance->plan.has_plan == 0) {
        return result->delta_v_m_s + miss_m_s;
    }
    for (int k = 0; k < ut_planned_slots(plan) && late < LATE_FIRINGS; k++) {
        late += plan->burns[k].start_s > soft.end_s - LATE_S && ut_fires(&plan->burns[k]);
    }
    if (plan->rank.relaxation == UT_RELAXED_SAME_FIRINGS) {
        /* With time to spare, later plans correct the miss for about this much. */
        const double correction_m_s = LATE_FIRINGS * bit_m_s + M_S_FOR_A_METRE * result->miss_m;
        const bool has_time = soft.end_s - ut_now_s(cycle) >= 3.0 * LATE_S;
        miss_m_s = (has_time ? ut_min(miss_m_s, correction_m_s) : miss_m_s) + 0.25 * bit_m_s;
    }
    return result->delta_v_m_s + miss_m_s + 0.5 * (LATE_FIRINGS - late) * bit_m_s;
}

/* False for a first plan that misses by too much, if it has been let off its target or has not had
 * all its time: that proves nothing. But among neighbours it goes as far as they let it, which
 * makes room for them in turn. */
static bool rank_trial(ut_cycle *cycle)
{
    ut_rank *rank = &cycle->trial.rank;
    ut_result *result = &rank->result;
    const bool first = cycle->guidance->plan.has_plan == 0;
    if (!ut_flyable(rank)) {
        return true;
    }
    /* MC/DC: the seeded inputs may leave no retreat to fly. The tests of the fallbacks fly one. */
    if (rank->relaxation == UT_RELAXED_RETREAT || rank->relaxation == UT_RELAXED_PARTIAL_TRANSFER) {
        result->miss_m = ut_miss_m(&cycle->request, result->final_roe_m);
    }
    const bool within = result->miss_m <= cycle->now->tolerance_m;
    if (first && within && result->status == UT_INFEASIBLE) {
        result->status = UT_BEST_EFFORT;
    }
    rank->reaches = reaches(rank);
    rank->affordable = result->delta_v_m_s <= cycle->now->delta_v_m_s;
    rank->shortfall = result->miss_m / (0.5 * UT_NEAR_MISS_M);
    rank->cost = cost_of(cycle, &cycle->trial);
    return within || !first ||
           ((rank->relaxation != UT_RELAXED_SOFT_TARGET || ut_has_neighbours(cycle)) &&
            rank->relaxation != UT_RELAXED_EARLY_ARRIVAL);
}

bool ut_try_transfer(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    const ut_source source = source_of(cycle, attempt->source);
    const ut_guess guess = guess_of(cycle, attempt);
    trial->request = request_of(cycle, attempt);
    trial->rank.result.status = lay_slots(cycle, source, reserves_of(cycle, attempt->relaxation));
    if (trial->rank.result.status != UT_OK) {
        return trial->rank.result.status == UT_NO_ANSWER;
    }
    if (attempt->relaxation == UT_RELAXED_SAME_FIRINGS) {
        close_idle_slots(cycle, &trial->slots);
    }
    if (attempt->relaxation == UT_RELAXED_EARLY_ARRIVAL) {
        close_late_slots(cycle, attempt->amount, &trial->slots);
    }
    if (source != UT_CHOSEN) {
        ut_solve_candidate(cycle, trial, trial->slots.count, guess);
    } else if (!ut_solve_on_chosen_slots(cycle, guess)) {
        return false;
    }
    if (ut_times_chosen(cycle) && cycle->now->mode != UT_TRY) {
        ut_make_time_to_turn(cycle);
    }
    return rank_trial(cycle);
}
