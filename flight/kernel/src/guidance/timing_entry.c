/* The functions of ut_timing.h. */
#include <string.h>

#include "guidance/released.h"
#include "search/switching_times.h"
#include "solvers/lower_bound.h"

int32_t ut_choose_slots(const ut_plan_request *request, const ut_thrust_slot *intervals,
                        const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                        ut_burn *burns, double *workspace)
{
    const ut_slots given = ut_slots_of(intervals, NULL);
    ut_budget budget = UT_NO_BUDGET;
    return ut_find_slots(request, &given, timing, choice, slots, burns, workspace, &budget);
}

int32_t ut_lower_bound(const ut_plan_request *request, const ut_thrust_slot *intervals,
                       ut_bound *bound)
{
    const ut_slots given = ut_slots_of(intervals, NULL);
    return ut_find_lower_bound(request, &given, bound);
}

/* The slots are chosen close together in the caller's array, and then spaced out from the last. */
int32_t ut_choose(const ut_request *request, const ut_slot *intervals, const ut_timing *timing,
                  ut_choice *choice, ut_slot *slots, ut_burn *burns, double *workspace)
{
    const ut_plan_request whole = ut_released_request(request);
    const ut_slots given = ut_released_slots(intervals);
    ut_thrust_slot *packed = (ut_thrust_slot *)slots;
    ut_budget budget = UT_NO_BUDGET;
    const int32_t status =
        ut_find_slots(&whole, &given, timing, choice, packed, burns, workspace, &budget);
    for (int k = choice->slot_count - 1; k >= 0; k--) {
        ut_slot slot = {.limit = 0.0};
        (void)memcpy(&slot, (const void *)&packed[k], sizeof packed[k]);
        (void)memcpy(&slots[k], &slot, sizeof slot);
    }
    return status;
}

int32_t ut_limit(const ut_request *request, const ut_slot *intervals, ut_bound *bound)
{
    const ut_plan_request whole = ut_released_request(request);
    const ut_slots given = ut_released_slots(intervals);
    return ut_find_lower_bound(&whole, &given, bound);
}
