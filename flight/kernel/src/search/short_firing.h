/* Turns a slot's mean thrust into a firing that the thruster can give. */
#ifndef UT_SHORT_FIRING_H
#define UT_SHORT_FIRING_H

#include "solvers/subproblem.h"

/* Shortens a burn that is weaker than the minimum thrust, about its middle, keeping its impulse.
 * One that would then be shorter than the shortest firing is turned off, or rounded up to it. */
void ut_shorten(const ut_plan_request *request, const ut_subproblem *convex, ut_burn *burn);

#endif
