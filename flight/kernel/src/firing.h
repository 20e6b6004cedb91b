/* Turns a slot's mean thrust into a firing that the thruster can give. */
#ifndef UT_FIRING_H
#define UT_FIRING_H

#include "problem.h"

/* Shortens a burn that is weaker than the minimum thrust, about its middle, keeping its impulse.
 * One that would then be shorter than the shortest firing is turned off. */
void ut_firing_shorten(const ut_request *request, ut_burn *burn);

/* Moves the goal by what the shortened burns miss. Returns false if they miss by little. */
bool ut_firing_refine(ut_problem *problem, const ut_result *result, const ut_burn *burns);

#endif
