/* The constraints that are not convex: the keep-out sphere and the minimum thrust. */
#ifndef UT_CONSTRAINT_SEARCH_H
#define UT_CONSTRAINT_SEARCH_H

#include "problem.h"

/* Takes the convex problem as solved, with its verdict and its plan. Solves again until what is
 * flown meets the constraints, and writes the best such plan. Returns the verdict, or
 * UT_NO_CLEAR_PATH. */
int32_t ut_constraint_search(ut_problem *problem, const ut_slot *slots, int32_t verdict,
                             ut_result *result, ut_burn *burns);

#endif
