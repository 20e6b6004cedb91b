/* One attempt at a transfer to the leg's target. */
#ifndef UT_TRANSFER_H
#define UT_TRANSFER_H

#include "guidance/cycle.h"

#define UT_NEAR_MISS_M 0.5 /* a plan that misses by more gives up a reserve */

/* Writes the trial and its rank. False if the attempt can give no plan. */
bool ut_try_transfer(ut_cycle *cycle, const ut_attempt *attempt);

/* Chosen slots leave time only for the slews of the plan that they were chosen for. Where the
 * trial needs a longer slew, that slot is delayed and the plan is made again. */
void ut_make_time_to_turn(ut_cycle *cycle);

#endif
