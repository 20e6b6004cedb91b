/* Makes up for what shortening the burns to the minimum thrust does to the plan. */
#ifndef UT_MIN_THRUST_H
#define UT_MIN_THRUST_H

#include "search/transcription.h"

/* Brings the subproblem nearer to what the iterate's firings really do, unless it is near enough.
 * *reshapes starts at 0, and counts the iterations that gave the slots their firings' effects. */
ut_change ut_correct_firings(const ut_iterate *iterate, int *reshapes);

#endif
