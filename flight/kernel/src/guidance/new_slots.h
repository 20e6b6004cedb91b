/* Lays new slots within the cycle's thrust intervals. All keep to the hardware's limits. */
#ifndef UT_NEW_SLOTS_H
#define UT_NEW_SLOTS_H

#include "guidance/cycle.h"

#define UT_GRID_ORBITS 0.1

/* The shares of the thrust that a plan may count on. */
typedef struct {
    double share;
    double final_share, final_s; /* in the last so many seconds */
} ut_reserves;

#define UT_NO_RESERVES ((ut_reserves){1.0, 1.0, 0.0})

/* Of the settings' own length. If they are too many for the kernel, a grid. */
void ut_lay_given_slots(ut_cycle *cycle, ut_slot_list *slots);

/* Burns of a tenth of an orbit, at least rest_s apart. If they are too many for the kernel, they
 * are made longer, and then spaced further apart. */
void ut_lay_grid(ut_cycle *cycle, double rest_s, ut_slot_list *slots);

/* Chooses the switching times for the trial's request, and writes its slots. `timing` says what
 * else is wanted of them. Returns an enum ut_status. It overwrites the spare candidate. */
int32_t ut_lay_chosen_slots(ut_cycle *cycle, ut_reserves reserves, const ut_timing *timing);

/* Sets each slot's limit, from the first one on. */
void ut_reserve_thrust(ut_slot_list *slots, int first, ut_reserves reserves, double end_s);

#endif
