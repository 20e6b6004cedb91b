/* The planner of least delta-v. */
#ifndef UT_FUEL_PLANNER_H
#define UT_FUEL_PLANNER_H

#include "problem.h"

/* As ut_solve_convex. */
int32_t ut_fuel_solve(ut_problem *problem, bool resume);

/* A delta-v below which no plan meets the rows. */
double ut_fuel_lower_bound(const ut_problem *problem);

#endif
