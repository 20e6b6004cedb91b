/* The functions of ut_released.h. */
#include "guidance/released.h"

#include <string.h>

#include "constraints/check.h"
#include "search/plan.h"

void ut_upgrade_request(ut_plan_request *request)
{
    uint32_t free = 0u;
    for (uint32_t i = 0u; i < 6u; i++) {
        free |= request->target_m[i] == UT_FREE ? 1u << i : 0u;
    }
    request->free = (int32_t)free;
    request->has_guess = UT_WITH_KEEP_OUT;
}

ut_plan_request ut_released_request(const ut_request *request)
{
    ut_plan_request whole = {.planner = 0};
    (void)memcpy((void *)&whole, request, sizeof *request);
    ut_upgrade_request(&whole);
    return whole;
}

int32_t ut_plan(const ut_request *request, const ut_slot *slots, ut_result *result, ut_burn *burns,
                double *workspace)
{
    const ut_plan_request whole = ut_released_request(request);
    const ut_slots given = ut_released_slots(slots);
    ut_budget budget = UT_NO_BUDGET;
    return ut_find_plan(&whole, &given, result, burns, workspace, &budget);
}

int32_t ut_check(const ut_request *request, const ut_slot *slots, const ut_result *result,
                 const ut_burn *burns)
{
    const ut_plan_request whole = ut_released_request(request);
    const ut_slots given = ut_released_slots(slots);
    return ut_check_plan(&whole, &given, result, burns);
}

int32_t ut_predict(const ut_request *request, const ut_burn *burns, int32_t count,
                   const double *times_s, ut_sample *samples)
{
    const ut_plan_request whole = ut_released_request(request);
    return ut_predict_path(&whole, burns, count, times_s, samples);
}
