/* The constraints that are not convex: keep-out and the minimum thrust. */
#ifndef UT_SEARCH_H
#define UT_SEARCH_H

#include "search/transcription.h"

/* Takes the plan without those constraints, and its status. Writes the best plan that it finds
 * with them, and returns that plan's status, or why there is none. */
int32_t ut_search_plan(const ut_iterate *iterate, int32_t status);

#endif
