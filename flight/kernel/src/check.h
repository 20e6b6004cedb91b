/* What the kernel accepts, and what it lets out. */
#ifndef UT_CHECK_H
#define UT_CHECK_H

#include "dynamics.h"

#define UT_REACHED_M 0.05

bool ut_orbit_valid(const ut_orbit *chief);

/* Whether a time is near enough to the epoch for ut_phase_of. */
bool ut_time_valid(const ut_orbit *chief, double time_s);

/* The part of a request that the dynamics read. */
bool ut_state_valid(const ut_request *request);

bool ut_request_valid(const ut_request *request, const ut_slot *slots);

/* ut_check, for a request that is known to be valid. */
bool ut_plan_valid(const ut_model *model, const ut_request *request, const ut_slot *slots,
                   const ut_result *result, const ut_burn *burns);

#endif
