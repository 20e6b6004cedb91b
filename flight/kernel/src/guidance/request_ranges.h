/* What the kernel accepts. */
#ifndef UT_REQUEST_RANGES_H
#define UT_REQUEST_RANGES_H

#include "dynamics.h"

/* The part of a request that the dynamics read. */
bool ut_state_valid(const ut_request *request);

bool ut_request_valid(const ut_request *request, const ut_slot *slots);

#endif
