/* Which slots fire, for a thruster whose least firing moves the orbit by metres. */
#ifndef UT_FIRING_SET_H
#define UT_FIRING_SET_H

#include "problem.h"

/* The delta-v of the least firing, or 0 if it is too small to matter. */
double ut_least_firing_m_s(const ut_problem *problem);

/* Takes the fuel problem as solved. Leaves it solved with a few slots open, each of which fires
 * at least the least firing. False if that fails. */
bool ut_firing_set_choose(ut_problem *problem, const ut_slot *slots);

#endif
