/* The Newton step of the dual, where the half-spaces' multipliers must not turn negative. */
#ifndef UT_ACTIVE_SET_H
#define UT_ACTIVE_SET_H

#include "solvers/dual.h"

/* Solves hessian * direction = residual with the inactive rows held at zero, and any others whose
 * multiplier would turn negative. */
void ut_active_set_solve(const ut_subproblem *convex, const ut_symmetric *hessian,
                         double *direction);

#endif
