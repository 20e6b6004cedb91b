#include "guidance/spiral.h"

#include "constraints/terminal.h"
#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/slot_limits.h"
#include "guidance/transfer.h"
#include "guidance/windows.h"
#include "model/rise.h"
#include "search/priced_slots.h"

#define MOST_ORBITS 4
#define MOST_CLIMB_SHARE 0.002 /* of the semi-major axis, in a cycle that is not pressed for time */
#define LINEAR_CLIMB_SHARE 0.01
#define USUAL_SHARE 0.25 /* of the time: what the eclipses of a low orbit leave for pairs of arcs */
#define UNHURRIED_SHARE 0.87 /* of the slots: at the first price, the arcs' ends are unsure */
#define MENDING_SHARE 0.25 /* of a cycle's climb: so much of the other elements it may put right */
#define WASTE 0.015 /* under the price: a dearer plan has had too little room to steer */
#define AHEAD 1.02       /* of the rate that would just arrive */
#define NOISE_SHARE 0.6  /* of the tolerance */
#define LATER_SHARE 0.03 /* of the thrust, in the time that is left */
#define TYPICAL_SHARE 0.8
#define SPARE_ORBITS 1.0 /* at the end, for the last corrections */
#define SHORTEST_FIRING_S 0.1
#define CORRECTION_SLOT_ORBITS 0.25
#define PRICES 32u
#define LEAST_EXCESS 0.03
#define PRICE_GROWTH 1.17 /* of the excess: the last price is five times the least */

double ut_early_orbits(const ut_cycle *cycle)
{
    const double left_s = cycle->request.end_s - cycle->now->free_s;
    return ut_max(left_s / ut_period_s(cycle) - MOST_ORBITS, 0.0);
}

void ut_spiral_need(ut_cycle *cycle, ut_guess due, double *need_m)
{
    ut_plan_request request = cycle->request;
    double final_m[6], dry_m[6];
    cycle->climb_m = 0.0;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 2.0 * (10.0 + due.count));
    const ut_frame frame = ut_frame_of(cycle, &request);
    ut_path path = ut_path_in(&frame, due.burns, due.count);
    ut_predict_to(&frame, &path, request.end_s, final_m);
    request.drag_m_s2 = 0.0;
    const ut_frame dry = ut_frame_of(cycle, &request);
    path = ut_path_in(&dry, due.burns, due.count);
    ut_predict_to(&dry, &path, request.end_s, dry_m);
    ut_terminal_residual(&request, final_m, need_m);
    const double rise_m = ut_rise_m(&request.chief, dry_m[UT_HEIGHT], request.target_m[UT_HEIGHT],
                                    dry_m[UT_HEIGHT] - final_m[UT_HEIGHT]);
    /* To overshoot costs twice. So what may be noise is left, while there is time for it later. */
    const double later_m = LATER_SHARE * ut_early_orbits(cycle) * ut_climb_an_orbit_m(cycle);
    const double left_m = ut_min(NOISE_SHARE * cycle->now->tolerance_m, later_m);
    need_m[UT_HEIGHT] = rise_m - ut_clamp(rise_m, -left_m, left_m);
}

double ut_climb_an_orbit_m(const ut_cycle *cycle)
{
    const ut_plan_request *request = &cycle->request;
    const ut_model model = ut_model_of(request);
    return request->max_thrust_n / request->mass_kg * 2.0 * UT_PI / model.n /
           ut_rise_price_per_s(&model);
}

/* What one cycle sets out to do. */
typedef struct {
    ut_interval span;
    double need_m[6];
    double height_m;   /* the size of that need */
    double of_the_rest; /* the cycle's share of the time in which the leg can still fire */
    bool typical;       /* whether the caller's windows leave about as much of it as of the rest */
    double price_per_s; /* the least, with the sign of the need */
} task;

/* The time within a span that the caller's windows leave. */
static double open_s(ut_cycle *cycle, double start_s, double end_s)
{
    double sum_s = end_s - start_s;
    const bool covered = ut_afford(&cycle->budget.work, UT_ENTRY_WORK, cycle->now->window_count);
    for (int j = 0; covered && j < cycle->now->window_count; j++) {
        /* Eva: the caller gives so many windows. */
        const ut_interval window = cycle->windows[j];
        sum_s -= ut_max(ut_min(window.end_s, end_s) - ut_max(window.start_s, start_s), 0.0);
    }
    return ut_max(sum_s, 0.0);
}

/* Whole orbits, so that its arcs come in pairs: the fewest that would finish, or a few. */
static task task_of(ut_cycle *cycle)
{
    const ut_plan_request *request = &cycle->request;
    const ut_model model = ut_model_of(request);
    const double period_s = 2.0 * UT_PI / model.n, free_s = cycle->now->free_s;
    task t = {.price_per_s = ut_rise_price_per_s(&model)};
    ut_spiral_need(cycle, UT_NO_GUESS, t.need_m);
    t.height_m = fabs(t.need_m[UT_HEIGHT]);
    t.price_per_s *= t.need_m[UT_HEIGHT] < 0.0 ? -1.0 : 1.0;
    const double wanted_m = ut_min(sqrt(ut_dot(t.need_m, t.need_m, 6)) / USUAL_SHARE,
                                   MOST_CLIMB_SHARE * request->chief.a_m);
    /* Eva: ut_clamp gives a limit for NaN. */
    const int orbits =
        1 + (int)ut_clamp(wanted_m / ut_climb_an_orbit_m(cycle), 0.0, MOST_ORBITS - 1.0);
    const double end_s = free_s + orbits * period_s;
    const bool last = end_s + 0.5 * period_s >= request->end_s;
    t.span = (ut_interval){free_s, last ? request->end_s : end_s};
    const double last_s = ut_max(request->end_s - SPARE_ORBITS * period_s, t.span.end_s);
    const double own_s = open_s(cycle, free_s, t.span.end_s), all_s = open_s(cycle, free_s, last_s);
    t.of_the_rest = own_s / ut_max(all_s, 1.0);
    t.typical = own_s * (last_s - free_s) >= TYPICAL_SHARE * all_s * (t.span.end_s - free_s);
    return t;
}

/* Writes the trial's request: for a climb, with at least the same share of the rest of the need. */
static void aim(ut_cycle *cycle, const task *t, double climb_m)
{
    ut_plan_request *request = &cycle->trial.request;
    const ut_plan_request unforced = {.chief = cycle->request.chief,
                                      .ellipse = cycle->request.ellipse};
    const ut_model model = ut_model_of(&unforced);
    const double share = climb_m < t->height_m ? climb_m / t->height_m : 1.0;
    double rest_m[6];
    ut_copy(t->need_m, rest_m, 6);
    rest_m[UT_HEIGHT] = 0.0;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 3.0);
    ut_coast(&model, cycle->request.end_s, t->span.end_s, rest_m);
    const double mended = MENDING_SHARE * climb_m / ut_max(sqrt(ut_dot(rest_m, rest_m, 6)), 1e-9);
    cycle->climb_m = 0.5 * share * t->need_m[UT_HEIGHT];
    *request = cycle->request;
    request->end_s = t->span.end_s;
    request->free = (int32_t)ut_holding_eccentricity((uint32_t)request->free);
    ut_coasted(cycle, request, request->end_s, request->target_m);
    for (int i = 0; i < 6; i++) {
        request->target_m[i] += ut_clamp(mended, share, 1.0) * rest_m[i];
    }
    request->target_m[UT_HEIGHT] += share * t->need_m[UT_HEIGHT];
}

/* Lays the trial's slots for a price, and returns the height that they can give. */
static double lay_slots(ut_cycle *cycle, double price_per_s, bool corrects)
{
    ut_candidate *trial = &cycle->trial;
    ut_slot_list *open = &cycle->spare.slots;
    ut_timing timing = cycle->settings->timing;
    ut_frame frame = ut_frame_of(cycle, &trial->request);
    ut_choice choice;
    timing.spare_orbits = corrects ? CORRECTION_SLOT_ORBITS : 0.0;
    ut_copy_slots(&cycle->intervals, open);
    if (!ut_times_chosen(cycle)) {
        ut_lay_given_slots(cycle, open);
    }
    ut_reserve_thrust(open, 0, UT_NO_RESERVES, trial->request.end_s);
    const uint32_t height = (uint32_t)1u << (uint32_t)UT_HEIGHT;
    frame.request.slot_count = open->count;
    frame.request.free = (int32_t)((uint32_t)frame.request.free | height);
    const ut_slots given = ut_slots_in(cycle, &frame, open->at);
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 10.0 + 0.5 * open->count);
    const double most_m =
        ut_find_priced_slots(&frame.request, &given, &timing, (ut_price_of){UT_HEIGHT, price_per_s},
                             &choice, trial->slots.at, &cycle->budget);
    trial->slots.count = choice.slot_count;
    if (!ut_times_chosen(cycle)) {
        ut_copy_slots(open, &trial->slots);
    }
    return ut_max(price_per_s < 0.0 ? -most_m : most_m, 0.0);
}

/* Over the least. */
static double price_of(uint32_t step)
{
    double excess = LEAST_EXCESS;
    for (uint32_t k = 0u; k < step; k++) {
        excess *= PRICE_GROWTH;
    }
    return 1.0 + excess;
}

typedef struct {
    double climb_m;
    double most_m; /* that its slots could give */
    double price;  /* over the least */
} stride;

/* Finds the least price at which a share of the slots keeps up with the time: it tries the first,
 * and then bisects. The search keeps how many are known to be too low, and how many high enough. */
static stride lay_slots_in_time(ut_cycle *cycle, const task *t, double guess_m, double used)
{
    ut_search *search = &cycle->guidance->search;
    const double a_m = cycle->request.chief.a_m;
    const double pace_m = ut_min(AHEAD * t->of_the_rest, 1.0) * t->height_m;
    const bool corrects = guess_m >= t->height_m || cycle->request.keep_out_m > 0.0;
    for (;;) { /* bounded: each pass halves the prices that are left */
        const uint32_t too_low = (uint32_t)search->window % PRICES;
        const uint32_t enough = (uint32_t)search->window / PRICES % PRICES;
        const uint32_t last = PRICES - 1u - enough;
        const uint32_t step = too_low == 0u ? 0u : (too_low + last) / 2u;
        const double price = price_of(step);
        const double most_m =
            ut_min(lay_slots(cycle, price * t->price_per_s, corrects), LINEAR_CLIMB_SHARE * a_m);
        /* MC/DC: no seeded call has both a hurry and a cycle that windows mostly cover. */
        const bool keeps_up = used * most_m >= pace_m || !t->typical;
        if (too_low >= last || (keeps_up && step == too_low) || ut_cut_off(cycle)) {
            const double easy_m = ut_min(UNHURRIED_SHARE * used * most_m, MOST_CLIMB_SHARE * a_m);
            const double wanted_m = ut_max(pace_m, step == 0u ? ut_min(t->height_m, easy_m) : 0.0);
            return (stride){ut_min(wanted_m, used * most_m), most_m, price};
        }
        const uint32_t known =
            keeps_up ? too_low + PRICES * (PRICES - 1u - step) : step + 1u + PRICES * enough;
        search->window = (int32_t)known;
        search->choice = (ut_choice_progress){.stage = 0};
    }
}

/* As if the whole leg were flown in such cycles, and each one's miss made good. */
static void rank_trial(ut_cycle *cycle, const task *t, stride s)
{
    ut_rank *rank = &cycle->trial.rank;
    const double price_per_s = fabs(t->price_per_s);
    const double cycles = s.climb_m < t->height_m ? t->height_m / ut_max(s.climb_m, 1e-9) : 1.0;
    const double cost_m_s = rank->result.delta_v_m_s + price_per_s * rank->result.miss_m;
    /* MC/DC: no seeded call finishes a cycle that windows mostly cover. */
    const double reach_m = t->typical ? s.most_m / ut_max(t->of_the_rest, 1e-9) : t->height_m;
    rank->affordable = cost_m_s <= (s.price - WASTE) * price_per_s * s.climb_m;
    rank->reaches = 1;
    rank->shortfall = ut_max(t->height_m - reach_m, 0.0);
    rank->cost = cycles * cost_m_s;
}

bool ut_try_spiral(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_candidate *trial = &cycle->trial;
    const task t = task_of(cycle);
    const double orbits = (t.span.end_s - t.span.start_s) / ut_period_s(cycle);
    const double guess_m = ut_min(2.0 * USUAL_SHARE * orbits * ut_climb_an_orbit_m(cycle),
                                  MOST_CLIMB_SHARE * cycle->request.chief.a_m);
    stride s = {attempt->amount * guess_m, t.height_m, price_of(PRICES)};
    aim(cycle, &t, s.climb_m);
    ut_find_intervals(cycle, &trial->request, t.span);
    if (cycle->intervals.count == 0) {
        return false;
    }
    if (attempt->source == UT_CHOSEN) {
        s = lay_slots_in_time(cycle, &t, guess_m, attempt->amount);
        aim(cycle, &t, s.climb_m);
    } else if (ut_times_chosen(cycle)) {
        ut_lay_grid(cycle, cycle->settings->timing.rest_s, &trial->slots);
    } else {
        ut_lay_given_slots(cycle, &trial->slots);
    }
    (void)ut_cut_next_slots(cycle, &trial->slots);
    ut_trim_slots(cycle, &trial->slots);
    ut_reserve_thrust(&trial->slots, 0, UT_NO_RESERVES, t.span.end_s);

    /* Of equal costs, full thrust takes the fewest hours. */
    ut_plan_request *request = &trial->request;
    request->min_firing_s = request->min_thrust_n > 0.0 ? request->min_firing_s : SHORTEST_FIRING_S;
    request->min_thrust_n = request->max_thrust_n;
    ut_soften(request);
    ut_solve_candidate(cycle, trial, trial->slots.count, UT_NO_GUESS);
    if (ut_times_chosen(cycle)) {
        ut_make_time_to_turn(cycle);
    }
    if (ut_flyable(&trial->rank)) {
        ut_drop_idle_slots(trial);
    }
    trial->keeping = (ut_keeping_cycle){.end_s = t.span.end_s};
    rank_trial(cycle, &t, s);
    return !ut_cut_off(cycle);
}
