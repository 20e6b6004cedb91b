/* The last checks of a cycle, on the plan that it leaves in force. */
#ifndef UT_SAFEGUARDS_H
#define UT_SAFEGUARDS_H

#include "guidance/cycle.h"

/* Whether the deputy would drift into the sphere with its thruster off. */
bool ut_coast_enters(ut_cycle *cycle);

/* Says so, if it would. */
void ut_watch_coast(ut_cycle *cycle);

/* Whether the next few orbits of the plan in force would take half of a sphere's margin. Its
 * neighbours change their plans, so one that was clear need not stay so. */
bool ut_plan_conflicts(ut_cycle *cycle);

/* With passive safety: drops the next burn if it is from an earlier estimate and no longer safe,
 * and shortens it if it would not be safe at the full strength of a weak thruster. */
void ut_guard_next_burn(ut_cycle *cycle);

#endif
