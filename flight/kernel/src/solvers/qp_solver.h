/* The subproblem of least control energy, which is Problem 2 of Mahfouz et al., a quadratic
 * program:
 *
 *     minimise    sum_k |x_k|^2 / 2
 *     subject to  the rows of subproblem.h,  x_k in limit_k times the polytope.
 *
 * OSQP needs thousands of iterations near the edge of feasibility, and more to see that a problem
 * is beyond it. So dual_newton.h goes first: it proves infeasibility, or gives OSQP a start that it
 * usually finds optimal at once. */
#ifndef UT_QP_SOLVER_H
#define UT_QP_SOLVER_H

#include "solvers/subproblem.h"

/* As ut_solve_convex. */
int32_t ut_qp_solve(ut_subproblem *convex, bool resume);

#endif
