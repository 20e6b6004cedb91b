/* codegen --capacity 16 --planners fuel --passive-safety --min-thrust --chosen-times
 *
 * Uses what that release added to ut_guidance.h, and ut_timing.h and ut_navigation.h. Structs are
 * filled by position, which holds their order. */
#include <stdio.h>

#include "ut_navigation.h"
#include "ut_timing.h"

static ut_slot slots[UT_CAPACITY];
static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

int main(void)
{
    const ut_orbit chief = {0.0, 6828e3, 0.5, 1.36};
    ut_request r = {UT_FUEL, 1, 0, 0, chief, {0, 0, 0, 300, 0, 300}, {0, 200, 0, 340, 0, UT_FREE},
                    22000.0, 7e-3, 200.0, 1e-8, 0.0, 0.0, 100.0, 5.0, 1e-3, 2.0,
                    12000.0, -1e10, 8.0, 1e-3, 1e-9};
    printf("shape %d %d %d %d %d\n", UT_WITH_CHOSEN_TIMES, UT_WITH_PASSIVE_SAFETY, UT_KEEP_OUT_ROWS,
           UT_BURNS_MAY_OVERLAY, UT_SMALL_FUEL_WORK);
    printf("sizes %d %d %d %d\n", (int)sizeof(ut_request), (int)sizeof(ut_slot),
           (int)sizeof(ut_burn), (int)sizeof(ut_result));
    printf("passive %g %g %g %g %g\n", r.passive_s, r.safe_from_s, r.spread_m, r.spread_m_s,
           r.spread_m_s2);

    const ut_slot whole = {100.0, 22000.0, 1.0, {0.0, 0.0, 0.0}};
    const ut_timing timing = {0.035, 0.0, 10.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5615.0, 0.25, 0.0};
    ut_bound bound;
    ut_choice choice;
    const int32_t bounded = ut_limit(&r, &whole, &bound);
    printf("limit %d %a %a\n", bounded, bound.delta_v_m_s, bound.lambda[5]);
    const int32_t chosen = ut_choose(&r, &whole, &timing, &choice, slots, burns, workspace);
    printf("choose %d %d %a\n", chosen, choice.slot_count, choice.delta_v_m_s);
    for (int k = 0; k < choice.slot_count; k++) {
        printf("slot %a %a %g %g\n", slots[k].start_s, slots[k].end_s, slots[k].limit,
               slots[k].guess_rtn_n[1]);
    }

    ut_result result;
    r.slot_count = choice.slot_count;
    const int32_t status = ut_plan(&r, slots, &result, burns, workspace);
    printf("plan %d %a %a\n", status, result.delta_v_m_s, result.miss_m);
    printf("check %d\n", ut_check(&r, slots, &result, burns));

    const ut_filter filter = {200.0, {1, 1, 1, 1, 1, 1}, 1e-3, 0.03, 1e-8, 1e-4, 1e-9, 100.0};
    const ut_navigation first = {0.0, {6828e3, 0.5, 1e-3, 0.0, 1.36, 0.2}, {5, 900, 0, 300, 0, 300}};
    const ut_firing firing = {10.0, 200.0, {0.0, 7e-3, 0.0}};
    ut_estimate estimate;
    const int32_t started = ut_filter_start(&filter, &first, &estimate);
    const int32_t predicted = ut_filter_predict(&filter, &firing, 600.0, &estimate);
    printf("filter %d %d %a %a\n", started, predicted, estimate.state[1], estimate.covariance[2][2]);
    return 0;
}
