/* Plans a small change of inclination, and prints its burns. */
#include <stdio.h>

#include "ut_guidance.h"

#define SLOTS (UT_CAPACITY < 16 ? UT_CAPACITY : 16)
#define BURN_S 1500.0
#define COAST_S 100.0

static ut_thrust_slot slots[SLOTS];
static ut_burn burns[SLOTS];
static double workspace[UT_WORKSPACE_DOUBLES];

int main(void)
{
    const ut_plan_request request = {
        .planner = UT_WITH_FUEL ? UT_FUEL : UT_QP,
        .slot_count = SLOTS,
        .chief = {.epoch_s = 0.0, .a_m = 6828e3, .u_rad = 0.0, .i_rad = 1.36},
        .roe_m = {0.0, 500.0, 0.0, 0.0, 0.0, 0.0},
        .target_m = {0.0, 500.0, 0.0, 0.0, 4.0 * SLOTS, 0.0},
        .end_s = SLOTS * (BURN_S + COAST_S),
        .max_thrust_n = 7e-3,
        .mass_kg = 200.0,
    };
    for (int k = 0; k < SLOTS; k++) {
        const double start_s = k * (BURN_S + COAST_S);
        slots[k] = (ut_thrust_slot){.start_s = start_s, .end_s = start_s + BURN_S, .limit = 1.0};
    }

    ut_result result;
    const int32_t status = ut_plan_burns(&request, slots, NULL, &result, burns, workspace);
    if (status > UT_INFEASIBLE) {
        printf("no plan: status %d\n", (int)status);
        return 1;
    }
    printf("status %d, delta-v %.4f m/s, miss %.3f m\n", (int)status, result.delta_v_m_s,
           result.miss_m);
    for (int k = 0; k < SLOTS; k++) {
        const double *thrust_n = burns[k].thrust_rtn_n;
        printf("%7.0f to %7.0f s: %7.3f %7.3f %7.3f mN\n", burns[k].start_s, burns[k].end_s,
               1e3 * thrust_n[0], 1e3 * thrust_n[1], 1e3 * thrust_n[2]);
    }
    return 0;
}
