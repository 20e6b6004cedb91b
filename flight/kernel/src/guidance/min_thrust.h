/* Turns a slot's mean thrust into a firing that the thruster can give. */
#ifndef UT_MIN_THRUST_H
#define UT_MIN_THRUST_H

#include "problem.h"

/* Shortens a burn that is weaker than the minimum thrust, about its middle, keeping its impulse.
 * One that would then be shorter than the shortest firing is turned off, or rounded up to it. */
void ut_min_thrust_shorten(const ut_problem *problem, ut_burn *burn);

/* Brings the problem nearer to what the shortened burns really do, unless it is near enough.
 * *reshapes starts at 0, and counts the rounds that gave the slots their firings' effects. */
ut_change ut_min_thrust_refine(ut_problem *problem, int *reshapes, const ut_slot *slots,
                               const ut_result *result, const ut_burn *burns);

#endif
