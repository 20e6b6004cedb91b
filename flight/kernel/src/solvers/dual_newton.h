/* A damped semismooth Newton method on the Lagrange dual of the subproblem:
 *
 *     maximise    q(lambda) = lambda . goal - softness |lambda|^2 / 2
 *                             + sum_k weight_k min over x of (cost(x) - primer_k . x)
 *     subject to  lambda_j >= 0 for the half-spaces.
 *
 * The gradient of q is the residual of the rows. With J_k the derivative of slot k's response and
 * A_k its part of the rows, a step solves the Levenberg-Marquardt equations
 *
 *     (sum_k weight_k A_k J_k A_k' + softness I + mu Gram) step = residual,
 *
 * and a line search follows. The work of an iteration is linear in the number of slots. */
#ifndef UT_DUAL_NEWTON_H
#define UT_DUAL_NEWTON_H

#include "solvers/dual.h"

/* Takes a whole Newton step from the present response. One iteration. */
void ut_dual_full_step(ut_subproblem *convex);

/* Searches along a Newton step for a higher point, within the iteration cap. */
void ut_dual_step(ut_subproblem *convex);

#endif
