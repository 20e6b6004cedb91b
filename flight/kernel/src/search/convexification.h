/* Successive convexification on the dual solvers. Each iteration linearises the keep-out constraint
 * at the plan's closest approaches, or corrects the subproblem for the minimum thrust, and solves
 * it again. That goes on until the plan keeps its margins and its cost stops falling. */
#ifndef UT_CONVEXIFICATION_H
#define UT_CONVEXIFICATION_H

#include "constraints/zones.h"
#include "search/incumbent.h"

/* From the plan without constraints. Returns whether an obstacle is in the way. */
bool ut_convexify(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                  ut_incumbent *best);

#endif
