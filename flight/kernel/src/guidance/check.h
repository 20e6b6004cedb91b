/* What the kernel lets out. The check knows no solver. */
#ifndef UT_CHECK_H
#define UT_CHECK_H

#include "dynamics.h"

#define UT_REACHED_M 0.05

/* ut_check, for a request that is known to be valid. */
bool ut_plan_valid(const ut_model *model, const ut_request *request, const ut_slot *slots,
                   const ut_result *result, const ut_burn *burns);

#endif
