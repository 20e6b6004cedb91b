/* Whether a cycle searches, and what it does with the best plan. Each function ends with the search
 * finished, or else stored for the next call. */
#ifndef UT_DECISION_H
#define UT_DECISION_H

#include "guidance/cycle.h"

/* Goes on with the search that has been begun. Returns whether it has finished. */
bool ut_search_on(ut_cycle *cycle);

/* Tells when a miss comes to be beyond the tolerance, or within it again. */
void ut_judge_reach(ut_cycle *cycle, double miss_m);

/* Whether an escape manoeuvre is in force, or still being sought. If one is needed but not found,
 * guidance goes on with the sphere but without passive safety. */
bool ut_decide_escape(ut_cycle *cycle);

void ut_decide_station_keeping(ut_cycle *cycle);

/* In any mode but UT_WATCH. */
void ut_decide_transfer(ut_cycle *cycle);

#endif
