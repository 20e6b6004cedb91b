/* When a conjunction takes over from the leg's own guidance, and when that goes on. */
#ifndef UT_AVOIDANCE_DECISION_H
#define UT_AVOIDANCE_DECISION_H

#include "guidance/cycle.h"

/* Whether the box or the target is set aside, until a closest approach has passed. If not, the
 * leg's own plans are held to the sides that have been chosen. */
bool ut_conjunction_takes_over(ut_cycle *cycle);

/* Searches for another plan, if that in force passes too near or is due to be checked. */
void ut_decide_avoidance(ut_cycle *cycle, bool taken_over);

#endif
