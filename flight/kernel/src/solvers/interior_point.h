/* Least delta-v under half-spaces on every slot's own state, which are too many for the dual:
 *
 *     minimise    sum_k weight_k |x_k| + terminal(r) + row_price sum_kj max(0, -c_kj)
 *     subject to  y_(k+1) = y_k + G_k x_k,  r = goal - y_N,
 *                 c_kj = a_kj . (y_k, x_k) + b_kj,
 *                 x_k in the thrust set of slot k.
 *
 * terminal(r) is miss_weight |r|^2 / 2. Where the target is demanded it is UT_MISS_PRICE |r|, an
 * exact penalty like that of the rows, so that every problem has a solution. The row's price stays
 * far above the miss's: the target gives way long before an obstacle does.
 *
 * The method is a primal-dual interior-point method, whose Newton equations are solved by a Riccati
 * recursion, as Rao, Wright and Rawlings did for model predictive control. */
#ifndef UT_INTERIOR_POINT_H
#define UT_INTERIOR_POINT_H

#include "solvers/barrier.h"

/* Moves the columns' x, which are strictly within their thrust sets, along the central path. mu
 * goes from first_mu down to a share of the cost, of which the caller estimates the delta-v. Keeps
 * the residual and the rows' values up to date. */
void ut_interior_point_solve(ut_barrier_problem *barrier, double first_mu, double share,
                             double delta_v_m_s);

/* Moves each column's x by its u, and keeps the same up to date. */
void ut_interior_point_move(ut_barrier_problem *barrier);

/* In m/s for each metre, for a solve that starts from the present miss. */
double ut_row_price(const ut_barrier_problem *barrier);

/* terminal(r), in m/s. */
double ut_terminal_cost(const ut_barrier_problem *barrier);

#endif
