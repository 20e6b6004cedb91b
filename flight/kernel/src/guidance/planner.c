#include "guidance/planner.h"

#include "search/plan.h"
#include "search/switching_times.h"

void ut_ask_for_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace, ut_budget *budget)
{
    (void)ut_find_plan(request, slots, result, burns, workspace, budget);
}

void ut_ask_for_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace, ut_budget *budget)
{
    *choice = (ut_choice){.status = UT_BAD_REQUEST};
    (void)request, (void)intervals, (void)timing, (void)slots, (void)burns, (void)workspace,
        (void)budget;
    (void)UT_IF(UT_WITH_CHOSEN_TIMES,
                ut_find_slots(request, intervals, timing, choice, slots, burns, workspace, budget),
                0);
}
