/* From measured states of two satellites to a filtered estimate, and on to a plan. */
#include <stdio.h>

#include "ut_guidance.h"
#include "ut_navigation.h"

#define SLOTS (UT_CAPACITY < 16 ? UT_CAPACITY : 16)
#define BURN_S 1500.0
#define COAST_S 100.0
#define MASS_KG 200.0
#define GATE 50.0 /* chi-square: chance alone passes it 5e-9 of the time */

/* Synthetic, with noise: the deputy is 500 m ahead of the chief. Inertial, in m and m/s. */
static const struct {
    double time_s, chief[6], deputy[6];
} measurements[] = {
    {-220.0,
     {4073445.98, 3405494.54, 4293077.51, -4861.76033, -1401.77999, 5725.07890},
     {4073127.44, 3405402.75, 4293452.74, -4862.09394, -1402.05922, 5724.72632}},
    {-160.0,
     {3772795.40, 3313789.74, 4626638.70, -5156.14435, -1653.88110, 5389.47067},
     {3772457.93, 3313681.75, 4626991.54, -5156.45359, -1654.15272, 5389.09077}},
    {-100.0,
     {3455175.16, 3207179.90, 4939330.92, -5427.20661, -1898.42900, 5029.71208},
     {3454818.85, 3207055.53, 4939660.02, -5427.48955, -1898.69175, 5029.30658}},
};

static const ut_filter filter = {
    .mass_kg = MASS_KG,
    .roe_m = {1.0, 1.0, 1.0, 1.0, 1.0, 1.0},
    .thrust_scale = 0.03,
    .ripple_share = 1e-4,
};

static ut_thrust_slot slots[SLOTS];
static ut_burn burns[SLOTS];
static double workspace[UT_WORKSPACE_DOUBLES];

static int measure(unsigned k, ut_estimate *measured)
{
    ut_navigation navigation;
    return ut_navigation_from_states(measurements[k].time_s, measurements[k].chief,
                                     measurements[k].deputy, &navigation) == UT_OK &&
           ut_filter_start(&filter, &navigation, measured) == UT_OK;
}

/* False if the measurement is bad, or an outlier. The estimate then stays on its prediction. */
static int take_in(unsigned k, ut_estimate *estimate)
{
    static const ut_firing none = {0.0, 0.0, {0.0, 0.0, 0.0}};
    ut_estimate measured;
    ut_comparison comparison;
    return ut_filter_predict(&filter, &none, measurements[k].time_s, estimate) == UT_OK &&
           measure(k, &measured) &&
           ut_filter_compare(&filter, &measured, estimate, &comparison) == UT_OK &&
           comparison.chi_square <= GATE && ut_filter_update(&filter, &measured, estimate) == UT_OK;
}

/* A small change of inclination. */
static int32_t plan(const ut_estimate *estimate, ut_result *result)
{
    ut_plan_request request = {
        .planner = UT_WITH_FUEL ? UT_FUEL : UT_QP,
        .slot_count = SLOTS,
        .chief = estimate->chief,
        .target_m = {0.0, 500.0, 0.0, 0.0, 4.0 * SLOTS, 0.0},
        .end_s = SLOTS * (BURN_S + COAST_S),
        .max_thrust_n = 7e-3,
        .mass_kg = MASS_KG / estimate->state[UT_THRUST_SCALE],
        .drag_m_s2 = estimate->state[UT_DRAG],
    };
    for (int i = 0; i < 6; i++) {
        request.roe_m[i] = estimate->state[i];
    }
#if UT_ANY_ORBIT
    request.ellipse = estimate->ellipse;
#endif
    for (int k = 0; k < SLOTS; k++) {
        const double start_s = k * (BURN_S + COAST_S);
        slots[k] = (ut_thrust_slot){.start_s = start_s, .end_s = start_s + BURN_S, .limit = 1.0};
    }
    return ut_plan_burns(&request, slots, NULL, result, burns, workspace);
}

int main(void)
{
    static ut_estimate estimate;
    if (!measure(0, &estimate)) {
        printf("the first states describe no orbit\n");
        return 1;
    }
    for (unsigned k = 1; k < sizeof measurements / sizeof measurements[0]; k++) {
        if (!take_in(k, &estimate)) {
            printf("measurement %d is rejected\n", (int)k);
        }
    }
    const double *roe_m = estimate.state;
    printf("estimate: %.2f %.2f %.2f %.2f %.2f %.2f m\n", roe_m[0], roe_m[1], roe_m[2], roe_m[3],
           roe_m[4], roe_m[5]);

    ut_result result;
    const int32_t status = plan(&estimate, &result);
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
