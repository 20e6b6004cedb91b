/* One attempt to pass the conjunctions ahead. The unsafe misses of each are an ellipse, so this is
 * a successive convexification: it starts on one side, and turns each half-space to face the plan.
 * That is done without the sphere and the minimum thrust, which only the last solves have. */
#ifndef UT_AVOIDANCE_H
#define UT_AVOIDANCE_H

#include "guidance/cycle.h"

/* Writes the trial and its rank. False if the attempt can give no plan, or none that is better. */
bool ut_try_avoidance(ut_cycle *cycle, const ut_attempt *attempt);

#endif
