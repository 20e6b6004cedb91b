/* The two questions that guidance asks of a planner. planner.c has the kernel answer them. A
 * program that plans on another computer links its own answers in place of that file. */
#ifndef UT_PLANNER_H
#define UT_PLANNER_H

#include "search/transcription.h"
#include "ut_timing.h"

/* As ut_plan_burns. */
void ut_ask_for_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace, ut_budget *budget);

/* As ut_choose_slots. */
void ut_ask_for_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace, ut_budget *budget);

#endif
