/* The convex problem, by whichever planner the request names. */
#ifndef UT_CONVEX_H
#define UT_CONVEX_H

#include "problem.h"

/* Leaves the plan in the columns' x, and returns UT_OK, UT_INFEASIBLE, UT_ITERATION_LIMIT or
 * UT_CHECK_FAILED. With `resume` it goes on from its last solution, after a small change of the
 * goal. */
int32_t ut_solve_convex(ut_problem *problem, bool resume);

/* Leaves the problem soft, and solved for the closest reachable state. */
void ut_solve_closest(ut_problem *problem);

/* Solves a fresh problem, and says whether the target is in reach. If not, it goes on to the
 * closest reachable state. */
int32_t ut_solve_first(ut_problem *problem);

/* Writes the burns for the columns' x, or for no thrust, and what they lead to. */
void ut_write_plan(const ut_problem *problem, const ut_slot *slots, bool thrusting,
                   ut_result *result, ut_burn *burns);

#endif
