/* When thrust is forbidden: in the given windows, and in the eclipses and contacts ahead. */
#ifndef UT_WINDOWS_H
#define UT_WINDOWS_H

#include "guidance/cycle.h"

static inline bool ut_has_sky(const ut_cycle *cycle)
{
    return cycle->settings->no_thrust_in_eclipse != 0 || cycle->settings->station_count > 0;
}

/* Works out the cycle's thrust intervals within a span, for a deputy that drifts to the request's
 * target. */
void ut_find_intervals(ut_cycle *cycle, const ut_plan_request *request, ut_interval span);

/* Cuts slots where those intervals have a gap. */
void ut_cut_to_intervals(ut_cycle *cycle, ut_slot_list *slots);

/* Cuts the next slots where the latest navigation puts an eclipse or a contact. True if it does. */
bool ut_cut_next_slots(ut_cycle *cycle, ut_slot_list *slots);

#endif
