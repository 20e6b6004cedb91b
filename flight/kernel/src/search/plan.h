/* One plan: validate, transcribe, solve, search, check. */
#ifndef UT_PLAN_H
#define UT_PLAN_H

#include "constraints/problem.h"

/* As ut_plan_burns. */
int32_t ut_find_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace);

#endif
