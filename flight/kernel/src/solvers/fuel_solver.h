/* The subproblem of least delta-v, which is a second-order cone program:
 *
 *     minimise    sum_k weight_k |x_k|
 *     subject to  the rows of subproblem.h,  |x_k| <= limit_k.
 *
 * Its solution is that of Lawden's primer vector theory: full thrust along the primer vector where
 * that is longer than one, and none where it is shorter. The dual is not smooth at that jump, so
 * ramp |x_k|^2 / 2 is added to the cost (Moreau-Yosida regularisation), and dual_newton.h solves
 * it. The ramp is narrowed until the dual of the exact problem certifies the delta-v:
 *
 *     delta-v >= lambda . goal - sum_k weight_k limit_k max(0, |primer_k| - 1).  */
#ifndef UT_FUEL_SOLVER_H
#define UT_FUEL_SOLVER_H

#include "solvers/subproblem.h"

/* As ut_solve_convex. */
int32_t ut_fuel_solve(ut_subproblem *convex, bool resume);

/* A delta-v below which no plan meets the rows. */
double ut_fuel_dual_bound(const ut_subproblem *convex);

#endif
