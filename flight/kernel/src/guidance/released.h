/* From the structs of ut_released.h to the kernel's own. */
#ifndef UT_RELEASED_ADAPTERS_H
#define UT_RELEASED_ADAPTERS_H

#include "constraints/problem.h"

ut_plan_request ut_released_request(const ut_request *request);

/* With keep-out, the guess follows each slot's own three values. */
static inline ut_slots ut_released_slots(const ut_slot *slots)
{
    const double *first = (const double *)slots;
    return (ut_slots){first, UT_WITH_KEEP_OUT ? &first[3] : NULL, UT_WITH_KEEP_OUT ? 6 : 3, NULL,
                      NULL};
}

#endif
