/* The search for the plan to fly: one ordered table of attempts, and one ranking of their plans. */
#ifndef UT_RELAXATIONS_H
#define UT_RELAXATIONS_H

#include "guidance/cycle.h"

/* Forgets any other search. */
void ut_begin_search(ut_cycle *cycle, ut_task task);

/* Goes on through the table. False if the work runs out first. The best plan's rank is in the
 * search, and the plan itself in the cycle if this call has found it. */
bool ut_continue_search(ut_cycle *cycle);

#endif
