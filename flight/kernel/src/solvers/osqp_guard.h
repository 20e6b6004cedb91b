/* The only caller of OSQP, the operator splitting (ADMM) solver of Stellato et al. It takes the
 * problem of qp_solver.h as
 *
 *     minimise x' x / 2  subject to  lower <= A x <= upper,
 *
 * where A has the rows, whitened by their Gram matrix, and then the sides of each polytope. */
#ifndef UT_OSQP_GUARD_H
#define UT_OSQP_GUARD_H

#include "solvers/subproblem.h"

/* Runs the generated OSQP solver from the present response, and takes its answer. */
int32_t ut_osqp_solve(ut_subproblem *convex);

#endif
