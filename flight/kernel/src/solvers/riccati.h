/* The Newton step of the interior-point method, by a Riccati recursion.
 *
 * Each state is carried to the end of the plan, so the dynamics are y_(k+1) = y_k + G_k x_k. With
 * V the cost to go and l_k the barrier terms of slot k, both to second order,
 *
 *     V_k(y) = min over x of l_k(y, x) + V_(k+1)(y + G_k x).
 *
 * A backward pass leaves each x as an affine function of its state, and a forward pass applies
 * those. The work is linear in the number of slots. */
#ifndef UT_RICCATI_H
#define UT_RICCATI_H

#include "solvers/barrier.h"

/* Leaves the step in the columns' u, in the rows' slopes and in moved_m. False, with no step, if
 * rounding has made the Hessian indefinite. */
bool ut_riccati_step(ut_barrier_problem *barrier);

/* The forward pass alone, for a step that is already in the columns' u. */
void ut_propagate_step(ut_barrier_problem *barrier);

#endif
