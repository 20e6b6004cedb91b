/* The line search of the dual Newton method. */
#ifndef UT_LINE_SEARCH_H
#define UT_LINE_SEARCH_H

#include "solvers/dual.h"

/* Moves the point along a direction to where the dual is higher and nearly level, within the
 * iteration cap. The damping follows how the whole step fared. */
void ut_line_search(ut_subproblem *convex, const double *direction);

#endif
