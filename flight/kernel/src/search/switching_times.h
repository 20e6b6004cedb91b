/* Chooses when to fire, from the primer vector of continuous steering. */
#ifndef UT_SWITCHING_TIMES_H
#define UT_SWITCHING_TIMES_H

#include "search/transcription.h"
#include "ut_timing.h"

/* As ut_choose_slots. If the budget runs out there are no slots yet, and another call goes on. */
int32_t ut_find_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace, ut_budget *budget);

#endif
