/* A keep-out zone: an obstacle, with the margin that a plan aims for beyond its radius. */
#ifndef UT_ZONES_H
#define UT_ZONES_H

#include "constraints/scanner.h"

/* A margin in all directions, and a share of the covariance margin along the track. */
typedef struct {
    double clearance_m, spread_share;
} ut_margin;

typedef struct {
    const ut_problem *problem;
    ut_obstacle obstacle;
    ut_margin start, end; /* what the start and the target leave, which no plan can change */
} ut_zone;

typedef struct {
    ut_zone at[UT_MOST_OBSTACLES];
    int count;
} ut_zones;

/* The arcs of a plan in order, from its first slot on, each with its covariance margin. */
typedef struct {
    const ut_zone *zone;
    ut_path path;
    double arc_rad;
    int slot, index, count; /* `arc` is the index-th of so many in that slot */
    ut_arc arc;
    ut_margin margin; /* of that slot */
} ut_arcs;

/* One for each obstacle. A problem without slots has none. */
void ut_find_zones(const ut_problem *problem, ut_zones *zones);

/* Whether a coast that must be passively safe enters the obstacle before the first slot. */
bool ut_unsafe_from_the_start(const ut_zone *zone);

/* At a time on a slot's arcs: the range that a half-space aims for, and that which is accepted.
 * The first is a little more, so that the relinearisation ends. */
double ut_aimed_range_m(const ut_zone *zone, int slot, double time_s);
double ut_accepted_range_m(const ut_zone *zone, int slot, double time_s);

/* No range that is aimed for is greater. */
double ut_zone_extent_m(const ut_zone *zone);

ut_arcs ut_arcs_of(const ut_zone *zone, const ut_burn *burns, ut_resolution resolution);

/* Moves on to the next arc, the first included. False after the last, or if the work has run out.
 */
bool ut_next_arc(ut_arcs *arcs);

/* Takes the minima of the slot before, and writes those of all the arcs of the next. */
void ut_scan_slot(ut_arcs *arcs, ut_resolution resolution, double within_m, ut_minima *minima);

/* Moves on to a later slot, and takes its whole burn as one arc. */
void ut_whole_slot(ut_arcs *arcs, int slot);

/* Whether every arc of the burns keeps the range that is accepted at its start, in every zone. */
bool ut_keeps_margins(const ut_zones *zones, const ut_burn *burns);

/* That to whose satellite the burns come nearest. */
const ut_zone *ut_deepest_zone(const ut_zones *zones, const ut_burn *burns);

#endif
