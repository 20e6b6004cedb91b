/* Turns a slot's mean thrust into a firing that the thruster can give. */
#ifndef UT_FIRING_H
#define UT_FIRING_H

#include "problem.h"

/* Shortens a burn that is weaker than the minimum thrust, about its middle, keeping its impulse.
 * One that would then be shorter than the shortest firing is turned off. */
void ut_firing_shorten(const ut_request *request, ut_burn *burn);

/* Brings the problem nearer to what the shortened burns really do, unless it is near enough.
 * *reshapes starts at 0, and counts the rounds that gave the slots their firings' effects. */
ut_change ut_firing_refine(ut_problem *problem, int *reshapes, const ut_slot *slots,
                           const ut_result *result, const ut_burn *burns);

#endif
