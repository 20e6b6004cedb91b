/* The independent check of a plan. It flies the burns, and knows no solver, margin or search. */
#ifndef UT_CHECK_H
#define UT_CHECK_H

#include "constraints/problem.h"

/* As ut_check_burns. */
int32_t ut_check_plan(const ut_plan_request *request, const ut_slots *slots,
                      const ut_result *result, const ut_burn *burns);

/* All of it but ut_is_clear, for a problem that is known to be valid. */
bool ut_burns_valid(const ut_problem *problem, const ut_result *result, const ut_burn *burns);

#endif
