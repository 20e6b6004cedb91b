/* Counts the timer's ticks for what a cycle of the app asks of the kernel outside ut_guide. */
#include "board.h"
#include "ut_navigation.h"

enum { BURNS = 32 };

static const ut_filter filter = {20.0, {1, 1, 1, 1, 1, 1}, 1e-3, 0.03, 1e-7, 1e-3, 1e-8,
                                 .far_m = 2e4};
static const ut_elements chief = {UT_ANY_ORBIT ? 4.5e7 : 6.9e6, 1.0, UT_ANY_ORBIT ? 0.85 : 0.007,
                                  -0.007, 1.7, 2.0};
static const double far_m[6] = {900.0, 3e6, 100.0, 200.0, 300.0, 400.0};

/* A long drift, with twice the calls of a cycle without faults, and then some for its trials. */
static int navigate(const double *chief_state, const double *deputy_state)
{
    const ut_firing firing = {10.0, 500.0, {1e-3, 2e-3, 3e-3}};
    ut_navigation fix;
    ut_estimate measured, estimate;
    ut_comparison comparison;
    ut_elements later;
    ut_reference reference;
    int failed = ut_navigation_from_states(0.0, chief_state, deputy_state, &fix);
    failed |= ut_filter_start(&filter, &fix, &estimate);
    for (int k = 1; k <= 4; k++) {
        failed |= ut_filter_start(&filter, &fix, &measured);
        failed |= ut_filter_predict(&filter, &firing, 200.0 * k, &measured);
        failed |= ut_filter_predict(&filter, &firing, 200.0 * k, &estimate);
        failed |= ut_filter_compare(&filter, &measured, &estimate, &comparison);
        failed |= ut_filter_doubt(1.0, 1.0, &estimate);
        failed |= ut_elements_after(&fix.chief, 200.0, &later);
        failed |= ut_drift_reference(&estimate.chief, far_m, 0.0, 1e6, &reference);
    }
    return failed | ut_filter_update(&filter, &measured, &estimate);
}

int main(void)
{
    static ut_burn burns[BURNS];
    static ut_sample samples[BURNS];
    const ut_plan_request request = {
        .chief = {0.0, chief.a_m, 1.0, 1.7}, .mass_kg = 20.0, .drag_m_s2 = 1e-7, .slot_count = BURNS,
        .ellipse.ex = 0.85 * UT_ANY_ORBIT, .radiation.accel_m_s2 = 1e-8 * UT_ANY_ORBIT};
    double states[2][6], times_s[BURNS];
    ut_elements deputy;
    int failed = ut_deputy_from_roe(&chief, far_m, &deputy);
    failed |= ut_state_from_elements(&chief, states[0]);
    failed |= ut_state_from_elements(&deputy, states[1]);
    for (int k = 0; k < BURNS; k++) {
        times_s[k] = 1e5 * (k + 1);
        burns[k] = (ut_burn){times_s[k], times_s[k] + 9e4, .thrust_rtn_n = {1e-3, 2e-3, 3e-3}};
    }
    const uint32_t began = board_ticks();
    failed |= navigate(states[0], states[1]);
    const uint32_t navigated = board_ticks();
    failed |= ut_predict_path(&request, burns, BURNS, times_s, samples);
    printf("%d %d", (int)(navigated - began), (int)((board_ticks() - navigated) / BURNS + 1));
    return failed;
}
