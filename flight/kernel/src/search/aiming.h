/* Pointing rules, by successive convexification. The directions that the rules allow a slot are not
 * a convex set. So the slot is given a convex part of them round one direction, its aim, and the
 * aim follows the plan. */
#ifndef UT_AIMING_H
#define UT_AIMING_H

#include "search/transcription.h"

/* Aims each slot at its x, on the path of the iterate's burns from roe_m[6]. An idle slot is aimed
 * at its primer vector if by_primer, and otherwise as before. Returns whether the burns obey the
 * rules. If `narrows`, each slot that does not gets a narrower set and a wider margin. */
bool ut_aim_slots(const ut_iterate *iterate, const double *roe_m, bool by_primer, bool narrows);

/* Takes that narrowing back, for another start. */
void ut_widen_slots(const ut_subproblem *convex);

/* As ut_solve_first, under the rules. UT_INFEASIBLE is then no proof. */
int32_t ut_solve_aimed(const ut_iterate *iterate);

#endif
