#include "guidance/planner.h"

#include "search/plan.h"
#include "search/switching_times.h"

void ut_ask_for_plan(const ut_plan_request *request, const ut_thrust_slot *slots,
                     const double *guess_rtn_n, ut_result *result, ut_burn *burns,
                     double *workspace, ut_budget *budget)
{
    const ut_slots given = ut_slots_of(slots, request->has_guess != 0 ? guess_rtn_n : NULL);
    (void)ut_find_plan(request, &given, result, burns, workspace, budget);
}

void ut_ask_for_slots(const ut_plan_request *request, const ut_thrust_slot *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace, ut_budget *budget)
{
    const ut_slots given = ut_slots_of(intervals, NULL);
    *choice = (ut_choice){.status = UT_BAD_REQUEST};
    (void)request, (void)given, (void)timing, (void)slots, (void)burns, (void)workspace,
        (void)budget;
    (void)UT_IF(UT_WITH_CHOSEN_TIMES,
                ut_find_slots(request, &given, timing, choice, slots, burns, workspace, budget), 0);
}
