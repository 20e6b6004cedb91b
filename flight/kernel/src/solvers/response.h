/* The thrust with which each slot answers its primer vector p:
 *
 *     x = argmin over the thrust set of cost(x) - p . x.
 *
 * Each function writes x and its derivative into every column, adds the rows' sums to `reached`,
 * and returns the cost. */
#ifndef UT_RESPONSE_H
#define UT_RESPONSE_H

#include "solvers/subproblem.h"

/* Along p, at the level clamp((|p| - 1) / ramp, 0, limit). */
double ut_fuel_respond(ut_subproblem *convex, double *reached);

/* The projection of p on the polytope. */
double ut_qp_respond(ut_subproblem *convex, double *reached);

static inline void ut_column_off(ut_column *column)
{
    column->x[0] = column->x[1] = column->x[2] = column->alpha = column->beta = 0.0;
}

#endif
