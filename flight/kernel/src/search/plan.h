/* One plan: validate, transcribe, solve, search, check. */
#ifndef UT_PLAN_H
#define UT_PLAN_H

#include "search/transcription.h"

/* As ut_plan_burns. If the budget runs out, it gives the best plan that it has checked, or else
 * UT_ITERATION_LIMIT. */
int32_t ut_find_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace, ut_budget *budget);

#endif
