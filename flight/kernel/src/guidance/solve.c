#include "guidance/solve.h"

#include "guidance/encounters.h"
#include "guidance/planner.h"

#define MISS_WEIGHT 0.05 /* m/s for each square metre: it trades about 5 cm of miss for delta-v */
#define LEAST_MISS_WEIGHT 1e-4
#define SMALL_BIT_M_S 2e-3 /* a larger minimum impulse bit lowers the weight in proportion */

double ut_impulse_bit_of(const ut_plan_request *request)
{
    return request->min_thrust_n * request->min_firing_s / request->mass_kg;
}

bool ut_has_large_impulse_bit(const ut_plan_request *request)
{
    return ut_impulse_bit_of(request) > SMALL_BIT_M_S;
}

/* Whole firings are not spent on the last metre. */
void ut_soften(ut_plan_request *request)
{
    const double size = ut_max(ut_impulse_bit_of(request) / SMALL_BIT_M_S, 1.0);
    request->planner = UT_FUEL;
    request->miss_weight = ut_max(MISS_WEIGHT / size, LEAST_MISS_WEIGHT);
}

void ut_mean_thrusts(ut_cycle *cycle, ut_guess guess, const ut_slot_list *slots)
{
    int first = 0;
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 3.0 * (slots->count + guess.count));
    for (int k = 0; k < ut_count(slots); k++) {
        const ut_thrust_slot *slot = &slots->at[k];
        double *mean_n = &cycle->guess_rtn_n[3 * k];
        mean_n[0] = mean_n[1] = mean_n[2] = 0.0;
        /* Eva: a guess without burns has no count. */
        for (int j = first; j < guess.count && guess.burns[j].start_s < slot->end_s; j++) {
            const ut_burn *burn = &guess.burns[j];
            const double shared_s =
                ut_min(slot->end_s, burn->end_s) - ut_max(slot->start_s, burn->start_s);
            for (int axis = 0; shared_s > 0.0 && axis < 3; axis++) {
                mean_n[axis] += shared_s / ut_length_s(slot) * burn->thrust_rtn_n[axis];
            }
            first = j;
        }
    }
}

void ut_solve_candidate(ut_cycle *cycle, ut_candidate *candidate, int count, ut_guess guess)
{
    ut_result *result = &candidate->rank.result;
    candidate->request.slot_count = count;
    ut_frame frame = ut_frame_of(cycle, &candidate->request);
    frame.request.has_guess =
        guess.count > 0 && (frame.request.keep_out_m > 0.0 || ut_has_rules(cycle));
    if (frame.request.has_guess != 0) {
        ut_mean_thrusts(cycle, guess, &candidate->slots);
    }
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 10.0 + 0.5 * count);
    *result = (ut_result){.status = UT_ITERATION_LIMIT};
    if (ut_cut_off(cycle)) {
        return;
    }
    ut_slots slots = ut_slots_in(cycle, &frame, candidate->slots.at);
    slots.guess_rtn_n = frame.request.has_guess != 0 ? cycle->guess_rtn_n : NULL;
    UT_IF(UT_WITH_AVOIDANCE, ut_write_sides(cycle, &frame), (void)0);
    ut_ask_for_plan(&frame.request, &slots, result, candidate->burns, cycle->workspace,
                    &cycle->budget);
    cycle->others.row_count = 0; /* they hold about this frame alone */
    cycle->report->solves++; /* Eva: the table bounds the solves, and each has a cap. */
    cycle->report->iterations += result->iterations;
    if (!ut_cut_off(cycle) && frame.request.keep_out_m > 0.0) {
        cycle->guidance->search.starts = (ut_start_progress){.stage = 0};
    }
    for (int k = 0; cycle->far && ut_flyable(&candidate->rank) && k < ut_planned_slots(candidate);
         k++) {
        ut_from_reference(&frame.reference, candidate->burns[k].start_s, candidate->burns[k].roe_m);
    }
    ut_from_reference(&frame.reference, candidate->request.end_s, result->final_roe_m);
}

static bool is_safe_with_margin(ut_cycle *cycle, const ut_candidate *plan, double radius_m)
{
    ut_plan_request request = plan->request;
    request.keep_out_m = radius_m + request.keep_out_margin_m;
    return ut_keeps_out(cycle, request, plan->burns, ut_planned_slots(plan));
}

bool ut_solve_on_chosen_slots(ut_cycle *cycle, ut_guess guess)
{
    ut_candidate *trial = &cycle->trial;
    const double radius_m = trial->request.keep_out_m;
    if (trial->request.passive_s > 0.0 && ut_has_obstacles(cycle)) {
        trial->request.keep_out_m = 0.0;
        ut_solve_candidate(cycle, trial, trial->slots.count, UT_NO_GUESS);
        if (!(ut_flyable(&trial->rank) && is_safe_with_margin(cycle, trial, radius_m))) {
            cycle->guidance->search.unsafe_m_s = trial->rank.result.delta_v_m_s;
            return trial->rank.result.status == UT_NO_ANSWER;
        }
        trial->request.keep_out_m = radius_m;
    }
    ut_solve_candidate(cycle, trial, trial->slots.count, guess);
    return true;
}
