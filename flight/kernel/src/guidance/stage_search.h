/* The search that holds every slot's paths to the sphere at once. */
#ifndef UT_STAGE_SEARCH_H
#define UT_STAGE_SEARCH_H

#include "stage_rows.h"

#define UT_KEPT_STARTS 2

/* Tries the convex starts roughly, and keeps the most promising. Returns how many. `free_m_s` is
 * the delta-v without the sphere. The burns are scratch. */
int ut_stage_try_starts(const ut_staging *staging, double free_m_s, ut_result *result,
                        ut_burn *burns);

/* Improves the start that was kept at that rank, or the slots' guess for -1, until it gains
 * little. Writes its plan, and returns whether that is clear of the margin. */
bool ut_stage_finish(const ut_staging *staging, int rank, ut_result *result, ut_burn *burns);

#endif
