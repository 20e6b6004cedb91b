/* Solves problems that CVXPY solved when this bundle was generated, and compares the answers. */
#include <math.h>
#include <stdio.h>

#include "ut_guidance.h"

typedef struct {
    ut_plan_request request;
    const ut_thrust_slot *slots;
    int32_t status;
    double cvxpy_m_s, tolerance; /* CVXPY's delta-v, if the target is in reach */
    double exact_m_s;            /* the delta-v of this kernel on the generating computer */
} test_case;

#include "vectors.h"

static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

#ifdef WITH_NAVIGATION
/* From two pairs of states to the estimate that the generating computer had. */
static int navigation_passes(void)
{
    const ut_filter *filter = &navigation_case.filter;
    ut_estimate estimates[2];
    int good = 1, exact = 1;
    for (int k = 0; good && k < 2; k++) {
        ut_navigation navigation;
        good = ut_navigation_from_states(navigation_case.pairs[k].time_s,
                                         navigation_case.pairs[k].chief,
                                         navigation_case.pairs[k].deputy, &navigation) == UT_OK &&
               ut_filter_start(filter, &navigation, &estimates[k]) == UT_OK;
    }
    good = good &&
           ut_filter_predict(filter, &navigation_case.firing, estimates[1].chief.epoch_s,
                             &estimates[0]) == UT_OK &&
           ut_filter_update(filter, &estimates[1], &estimates[0]) == UT_OK;
    for (int i = 0; good && i < UT_STATES; i++) {
        const double error = estimates[0].state[i] - navigation_case.state[i];
        good = error <= 1e-6 && -error <= 1e-6;
        exact = exact && error == 0.0;
    }
    printf("%s: navigation, %s the generator's very bits\n", good ? "pass" : "FAIL",
           good && exact ? "with" : "without");
    return good;
}
#else
static int navigation_passes(void) { return 1; }
#endif

#if UT_WITH_CHOSEN_TIMES
#include "ut_timing.h"

/* Chooses slots for the first problem, and plans on them for no less than the lower bound. */
static int timing_passes(void)
{
    static ut_thrust_slot slots[UT_CAPACITY];
    ut_plan_request request = cases[0].request;
    const ut_thrust_slot whole = {.start_s = 0.0, .end_s = request.end_s, .limit = 1.0};
    const double a_m = request.chief.a_m;
    const double period_s = UT_ANY_ORBIT ? 3.147e-7 * a_m * sqrt(a_m) : 6000.0;
    const ut_timing timing = {.slew_rate_rad_s = 0.035, .safety_s = 10.0, .period_s = period_s};
    ut_choice choice;
    ut_bound bound = {0.0, {0.0}};
    ut_result result = {0};
    request.planner = UT_FUEL;
    request.slot_count = 1;
    request.max_thrust_n *= 2.0;
    int good =
        ut_lower_bound(&request, &whole, &bound) == UT_OK &&
        ut_choose_slots(&request, &whole, &timing, &choice, slots, burns, workspace) == UT_OK;
    request.slot_count = good ? choice.slot_count : 0;
    good = good && ut_plan_burns(&request, slots, NULL, &result, burns, workspace) == UT_OK &&
           result.delta_v_m_s >= bound.delta_v_m_s;
    printf("%s: chosen times, %.6f m/s for a lower bound of %.6f\n", good ? "pass" : "FAIL",
           result.delta_v_m_s, bound.delta_v_m_s);
    return good;
}
#else
static int timing_passes(void) { return 1; }
#endif

int main(void)
{
    const int count = (int)(sizeof cases / sizeof cases[0]);
    int passed = 0, exact = 0;
    for (int k = 0; k < count; k++) {
        const test_case *test = &cases[k];
        ut_result result;
        const int32_t status =
            ut_plan_burns(&test->request, test->slots, NULL, &result, burns, workspace);
        const double error = result.delta_v_m_s - test->cvxpy_m_s;
        const double allowed = test->tolerance * test->cvxpy_m_s;
        const int good = status == test->status &&
                         (status != UT_OK || (error <= allowed && -error <= allowed)) &&
                         ut_check_burns(&test->request, test->slots, &result, burns) == UT_OK;
        printf("%s: %d burns, status %d, %.6f m/s\n", good ? "pass" : "FAIL",
               (int)test->request.slot_count, (int)status, result.delta_v_m_s);
        passed += good;
        exact += result.delta_v_m_s == test->exact_m_s;
    }
    printf("%d of %d passed; %d have the generator's very bits\n", passed, count, exact);
    if (exact < count) {
        printf("for the same bits, compile with -ffp-contract=off and without fast-math\n");
    }
    return !timing_passes() || !navigation_passes() || passed != count;
}
