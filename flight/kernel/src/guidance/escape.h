/* The escape manoeuvre: the cheapest burns from an unsafe coast to a passively safe one. */
#ifndef UT_ESCAPE_H
#define UT_ESCAPE_H

#include "guidance/cycle.h"

/* Whether a failure before the next firing could begin would enter the sphere. */
bool ut_coast_is_unsafe(ut_cycle *cycle);

/* Within so many slots; or for none, by the deadline of the escape that is under way. Writes the
 * trial and its rank. False if the attempt can give no plan, or repeats another. */
bool ut_try_escape(ut_cycle *cycle, const ut_attempt *attempt);

#endif
