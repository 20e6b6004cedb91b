#include "guidance/avoidance.h"

#include "guidance/encounters.h"
#include "guidance/new_slots.h"
#include "guidance/solve.h"
#include "guidance/transfer.h"
#include "guidance/windows.h"

#define ALL_FREE 63
#define AFTER_ORBITS 1.5 /* for so long the plan keeps out of the spheres, until a return begins */
#define MISS_WEIGHT 1e-4 /* with every element free, it only sets how hard the half-spaces are */
#define FIRING_SHARE 4e-3
#define RELAXED_SOLVES 7u
#define MOST_SOLVES (RELAXED_SOLVES + 4u)
#define SETTLED 1e-3  /* of the radius: what turning the sides may still gain */
#define CHEAPER 0.995 /* than the best plan, for a side to be worth its last solves */
#define REACHED_SHARE 0.95
#define SPARE_BIT 1.1

static ut_guess best_so_far(const ut_cycle *cycle)
{
    const bool found = cycle->has_best && ut_flyable(&cycle->best.rank);
    return found ? ut_plan_of(&cycle->best) : ut_burns_to_come(cycle);
}

static double last_approach_s(const ut_cycle *cycle)
{
    double last_s = ut_now_s(cycle);
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        last_s = ut_max(last_s, cycle->conjunctions[j].time_s); /* Eva: there are so many. */
    }
    return last_s;
}

static ut_plan_request request_without_a_target(const ut_cycle *cycle)
{
    ut_plan_request request = cycle->request;
    request.end_s = last_approach_s(cycle) + AFTER_ORBITS * ut_period_s(cycle);
    request.free = ALL_FREE;
    request.miss_weight = MISS_WEIGHT;
    return request;
}

/* For the state at which the best plan so far ends. Returns an enum ut_status. */
static int32_t choose_slots(ut_cycle *cycle)
{
    ut_candidate *trial = &cycle->trial;
    const ut_plan_request request = trial->request;
    const ut_frame frame = ut_frame_of(cycle, &request);
    const ut_guess best = best_so_far(cycle);
    ut_path path = ut_path_in(&frame, best.burns, best.count);
    ut_timing few_firings = cycle->settings->timing;
    few_firings.firing_share = FIRING_SHARE;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 10.0 + best.count);
    ut_predict_to(&frame, &path, request.end_s, trial->request.target_m);
    trial->request.free = 0;
    trial->request.keep_out_m = 0.0;
    ut_soften(&trial->request);
    const int32_t status = ut_lay_chosen_slots(cycle, UT_NO_RESERVES, &few_firings);
    trial->request = request;
    return status;
}

/* Writes the trial's request and slots. A transfer keeps the slots that it was given. False if
 * there are none. */
static bool lay_out(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    const bool given = !ut_times_chosen(cycle) && !ut_keeps_station(cycle);
    trial->request = request_without_a_target(cycle);
    if (attempt->relaxation == UT_RELAXED_NOTHING) {
        trial->request = cycle->request;
        ut_soften(&trial->request);
    }
    if (given || attempt->source == UT_IN_FORCE) {
        trial->rank.source = (int32_t)UT_IN_FORCE;
        ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 2.0 * UT_CAPACITY);
        ut_copy_slots(&cycle->in_force, &trial->slots);
    } else {
        const bool spheres = trial->request.keep_out_m > 0.0 && attempt->source != UT_CHOSEN;
        const bool to_the_end = spheres || attempt->relaxation == UT_RELAXED_NOTHING;
        const double last_s = to_the_end ? trial->request.end_s : last_approach_s(cycle);
        ut_find_intervals(cycle, &trial->request,
                          (ut_interval){cycle->now->free_s, ut_min(last_s, cycle->request.end_s)});
        if (!ut_times_chosen(cycle)) {
            ut_lay_given_slots(cycle, &trial->slots);
        } else if (attempt->source != UT_CHOSEN) {
            ut_lay_grid(cycle, cycle->settings->timing.rest_s, &trial->slots);
        } else if (choose_slots(cycle) != UT_OK) {
            return false;
        }
        (void)ut_cut_next_slots(cycle, &trial->slots);
    }
    ut_reserve_thrust(&trial->slots, 0, UT_NO_RESERVES, trial->request.end_s);
    int count = 0;
    while (count < ut_count(&trial->slots) &&
           trial->slots.at[count].end_s <= trial->request.end_s) {
        count++;
    }
    trial->request.slot_count = count;
    return count > 0;
}

/* Start 0 takes the side of the best plan so far. The others take those to which thrust along the
 * track leads, forwards or backwards: one bit for the first conjunction, and one for the rest. */
static ut_side_of_disc first_side(ut_cycle *cycle, int index, uint32_t start, bool is_first)
{
    const ut_plan_request *request = &cycle->trial.request;
    const bool backwards = ut_has_bit(start - 1u, is_first ? 0 : 1);
    const ut_burn push = {.start_s = ut_now_s(cycle),
                          .end_s = request->end_s,
                          .thrust_rtn_n = {0.0, backwards ? -1.0 : 1.0, 0.0}};
    const ut_guess plan = start == 0u ? best_so_far(cycle) : (ut_guess){&push, 1};
    const ut_passing passing = ut_passing_of(cycle, index, request, plan);
    const ut_passing unmoved = {.moved = {0.0, 0.0}};
    return ut_side_towards(cycle, index, start == 0u ? passing.miss : passing.moved, &unmoved);
}

/* Turns each side to face the trial, and gives one to each conjunction that it newly enters. A side
 * that it has not got to stays. False if they have settled. */
static bool turn_sides(ut_cycle *cycle, uint32_t start)
{
    const ut_candidate *trial = &cycle->trial;
    ut_search *search = &cycle->guidance->search;
    bool turned = false;
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        ut_side_of_disc *side = &cycle->sides.at[j];
        if (ut_is_held(side)) {
            const ut_passing passing = ut_passing_of(cycle, j, &trial->request, ut_plan_of(trial));
            const ut_side_of_disc next = ut_side_towards(cycle, j, passing.miss, &passing);
            const double facing = ut_dot(next.normal, side->normal, 2);
            if (facing > 0.0) {
                turned = turned || fabs(side->radius - facing * next.radius) > SETTLED;
                *side = next;
            }
        } else if (ut_exposure(cycle, &trial->request, ut_plan_of(trial), 1u << (uint32_t)j,
                               false) > 0.0) {
            const bool is_first = ut_held_sides(&cycle->sides) == 0u;
            *side = first_side(cycle, j, start, is_first);
            search->most_sides = is_first && search->most_sides < 2 ? 1 : 2;
            turned = true;
        }
    }
    return turned;
}

/* Asks each side for so many times what the trial's burns give it, plus so many times what they
 * leave undone. */
static void move_sides(ut_cycle *cycle, double of_given, double of_undone)
{
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        ut_side_of_disc *side = &cycle->sides.at[j];
        const ut_passing passing =
            ut_passing_of(cycle, j, &cycle->trial.request, ut_plan_of(&cycle->trial));
        const double undone = side->radius - ut_dot(side->normal, passing.miss, 2);
        if (undone > -SETTLED) {
            side->radius += (of_given - 1.0) * ut_dot(side->normal, passing.moved, 2) +
                            (of_undone - 1.0) * undone;
        }
    }
}

static double exposure_of_trial(ut_cycle *cycle)
{
    return ut_exposure(cycle, &cycle->trial.request, ut_plan_of(&cycle->trial), UT_ALL_CONJUNCTIONS,
                       false);
}

static void solve_relaxed(ut_cycle *cycle)
{
    ut_candidate *trial = &cycle->trial;
    const ut_plan_request request = trial->request;
    trial->request.keep_out_m = trial->request.min_thrust_n = 0.0;
    ut_solve_candidate(cycle, trial, request.slot_count, UT_NO_GUESS);
    trial->request = request;
}

/* The last solves are asked for no more than can be done, and for no less than one firing. False if
 * they could not beat the best plan. */
static bool prepare_last_solves(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_search *search = &cycle->guidance->search;
    const double delta_v_m_s = cycle->trial.rank.result.delta_v_m_s;
    const double exposure = exposure_of_trial(cycle);
    const double bit_m_s = SPARE_BIT * ut_impulse_bit_of(&cycle->request);
    const bool has_rival = search->ranked != 0 && ut_flyable(&search->best);
    if (has_rival && (exposure > search->best.exposure + UT_SAME_EXPOSURE ||
                      (search->best.exposure == 0.0 &&
                       delta_v_m_s > CHEAPER * search->best.cost))) {
        return false;
    }
    if (attempt->relaxation == UT_RELAXED_PARTIAL_AVOIDANCE) {
        move_sides(cycle, 0.5, 0.0);
    } else if (exposure > 0.0 && cycle->request.keep_out_m > 0.0) {
        move_sides(cycle, REACHED_SHARE, 0.0);
    } else if (delta_v_m_s > 0.0 && delta_v_m_s < bit_m_s) {
        move_sides(cycle, bit_m_s / delta_v_m_s, 1.0);
    }
    /* Whole firings fall short by a little, which is made up for only where more can be done. */
    search->window = (int32_t)(exposure > 0.0 ? MOST_SOLVES - 1u : RELAXED_SOLVES);
    return true;
}

/* False if there is no side to try, or the work has run out. */
static bool find_sides(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_search *search = &cycle->guidance->search;
    /* Eva: the amounts of the table are small whole numbers. */
    const uint32_t start = (uint32_t)ut_clamp(attempt->amount, 0.0, 4.0);
    for (uint32_t solves = (uint32_t)search->window; solves < RELAXED_SOLVES; solves++) {
        solve_relaxed(cycle);
        if (ut_cut_off(cycle) || !ut_flyable(&cycle->trial.rank)) {
            return false;
        }
        if (solves + 1u == RELAXED_SOLVES || !turn_sides(cycle, start)) {
            return prepare_last_solves(cycle, attempt);
        }
        search->window = (int32_t)solves + 1;
    }
    return true;
}

static bool solve_in_full(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    if (attempt->relaxation == UT_RELAXED_NOTHING) {
        const ut_attempt transfer = {UT_RELAXED_NOTHING, (ut_source)trial->rank.source, 1.0};
        return ut_try_transfer(cycle, &transfer);
    }
    const ut_guess guess = attempt->source == UT_IN_FORCE ? ut_plan_in_force(cycle) : UT_NO_GUESS;
    if (attempt->source != UT_CHOSEN) {
        ut_solve_candidate(cycle, trial, ut_planned_slots(trial), guess);
    } else if (!ut_solve_on_chosen_slots(cycle, guess)) {
        return false;
    }
    if (ut_times_chosen(cycle)) {
        ut_make_time_to_turn(cycle);
    }
    trial->rank.reaches = trial->rank.affordable = 1;
    trial->rank.cost = trial->rank.result.delta_v_m_s;
    trial->keeping = (ut_keeping_cycle){trial->request.end_s, ut_period_s(cycle), {0.0}};
    return true;
}

static bool plan_on_sides(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    ut_search *search = &cycle->guidance->search;
    for (uint32_t solves = (uint32_t)search->window;; solves++) { /* bounded: by MOST_SOLVES */
        if (!solve_in_full(cycle, attempt)) {
            return false;
        }
        if (!ut_flyable(&trial->rank) || ut_cut_off(cycle) || solves >= MOST_SOLVES - 1u ||
            exposure_of_trial(cycle) == 0.0) {
            return true;
        }
        move_sides(cycle, 1.0, 2.5);
        search->window = (int32_t)solves + 1;
    }
}

bool ut_try_avoidance(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_search *search = &cycle->guidance->search;
    cycle->sides = search->window != 0 ? search->sides : (ut_sides){.at[0].radius = 0.0};
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 10.0);
    const bool made = lay_out(cycle, attempt) && find_sides(cycle, attempt) &&
                      plan_on_sides(cycle, attempt);
    search->sides = cycle->sides;
    cycle->trial.avoided = ut_held_sides(&cycle->sides);
    return made;
}
