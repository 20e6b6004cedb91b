/* Solves problems that CVXPY solved when this bundle was generated, and compares the answers. */
#include <stdio.h>

#include "ut_guidance.h"

typedef struct {
    ut_request request;
    const ut_slot *slots;
    int32_t status;
    double cvxpy_m_s, tolerance; /* CVXPY's delta-v, if the target is in reach */
    double exact_m_s;            /* the delta-v of this kernel on the generating computer */
} test_case;

#include "vectors.h"

static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

int main(void)
{
    const int count = (int)(sizeof cases / sizeof cases[0]);
    int passed = 0, exact = 0;
    for (int k = 0; k < count; k++) {
        const test_case *test = &cases[k];
        ut_result result;
        const int32_t status = ut_plan(&test->request, test->slots, &result, burns, workspace);
        const double error = result.delta_v_m_s - test->cvxpy_m_s;
        const double allowed = test->tolerance * test->cvxpy_m_s;
        const int good = status == test->status &&
                         (status != UT_OK || (error <= allowed && -error <= allowed)) &&
                         ut_check(&test->request, test->slots, &result, burns) == UT_OK;
        printf("%s: %d burns, status %d, %.6f m/s\n", good ? "pass" : "FAIL",
               (int)test->request.slot_count, (int)status, result.delta_v_m_s);
        passed += good;
        exact += result.delta_v_m_s == test->exact_m_s;
    }
    printf("%d of %d passed; %d have the generator's very bits\n", passed, count, exact);
    if (exact < count) {
        printf("for the same bits, compile with -ffp-contract=off and without fast-math\n");
    }
    return passed != count;
}
