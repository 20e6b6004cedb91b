/* Least delta-v under rows on every slot's own state, which are too many for the dual method.
 *
 * The cost, the thrust limits, the rows and the miss are all smoothed by a barrier of one width,
 * and Newton's method follows the minimum as that narrows. A row or the target may be missed, at a
 * price, so that every problem has a solution. */
#ifndef UT_STAGE_NEWTON_H
#define UT_STAGE_NEWTON_H

#include "stage_sweep.h"

/* Moves the columns' x, which are within their limits, as the width goes from one value to the
 * other. Keeps lacking_m[6], of the target, and the rows' values up to date. */
void ut_stage_solve(ut_problem *problem, double *lacking_m, double from_m_s, double to_m_s);

/* Moves each column's x by its u, and keeps the same up to date. */
void ut_stage_move(ut_problem *problem, double *lacking_m);

#endif
