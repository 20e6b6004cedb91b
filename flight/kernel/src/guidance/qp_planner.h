/* The planner of least control energy. */
#ifndef UT_QP_PLANNER_H
#define UT_QP_PLANNER_H

#include "problem.h"

/* As ut_solve_convex. */
int32_t ut_qp_solve(ut_problem *problem, bool resume);

#endif
