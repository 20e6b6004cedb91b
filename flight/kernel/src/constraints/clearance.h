/* Whether burns keep out of every obstacle. It knows no margin, no half-space and no solver. */
#ifndef UT_CLEARANCE_H
#define UT_CLEARANCE_H

#include "constraints/problem.h"

/* At all times, and after any loss of thrust if the request asks for passive safety. */
bool ut_is_clear(const ut_problem *problem, const ut_burn *burns);

#endif
