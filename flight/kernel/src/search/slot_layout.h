/* From the primer vector to slots that the hardware can fly. */
#ifndef UT_SLOT_LAYOUT_H
#define UT_SLOT_LAYOUT_H

#include "solvers/steering.h"
#include "ut_timing.h"

#define UT_ARC_THRESHOLD 0.997 /* a little under one, so that a short arc has some width */

typedef struct {
    const ut_steering *steering;
    const ut_timing *timing;
    ut_thrust_slot *slots;
    int count;
    double pointed_s; /* ut_longest_slot_s */
} ut_layout;

/* For the steering's held_s: half of a usual slot under pointing rules. */
static inline double ut_held_s(const ut_layout *layout)
{
    return 0.35 * ut_min(layout->pointed_s, layout->timing->period_s);
}

/* Puts slots on the burn arcs, in which the primer vector is about one or longer.
 * Each is cut into slots in which it turns by at most cut_rad, with each coast as long as its own
 * turn needs. */
void ut_layout_arcs(ut_layout *layout, double cut_rad);

/* Adds short correction slots where a half turn fits on either side, about so many orbits apart. */
void ut_layout_corrections(ut_layout *layout, double spacing_orbits);

/* Trims the slots wherever a plan on them turns further than its coast allows, or passes the duty.
 * False if there is nothing to trim. */
bool ut_layout_trim(ut_layout *layout, const ut_burn *burns);

#endif
