/* Cuts slots to what the hardware allows, so that no plan counts on what could not be fired. */
#ifndef UT_SLOT_LIMITS_H
#define UT_SLOT_LIMITS_H

#include "guidance/cycle.h"

/* Shortens all the slots by one factor, until no orbit is open for longer than the duty. */
void ut_thin_slots(ut_cycle *cycle, ut_slot_list *slots);

/* Trims them so that the duty and the longest firing hold, even if all fire after the past firings.
 */
void ut_trim_slots(ut_cycle *cycle, ut_slot_list *slots);

/* Writes a plan's slots, each delayed if its slew needs more time; it then gets that of margin_rad
 * more. False if none needs it, or none would be left. */
bool ut_delay_slots(ut_cycle *cycle, const ut_candidate *plan, double margin_rad,
                    ut_slot_list *delayed);

#endif
