/* Which attitudes keep several body axes within their cones, and so which thrust directions do.
 *
 * Each rule alone allows a band of angles between the thrust and its cone's axis. Together they
 * must also agree on the roll about the thrust. With the roll as a phase, a rule holds where
 *
 *     slack = level + swing . (cos roll, sin roll) >= 0,
 *
 * and the slack is scaled to be an angle near the cone's surface. */
#ifndef UT_ATTITUDES_H
#define UT_ATTITUDES_H

#include "constraints/cones.h"
#include "ut_pointing.h"

/* The rules at one place: each body axis, and the cone in RTN that must hold it. */
typedef struct {
    double body_axes[UT_MOST_RULES][3];
    ut_cone cones[UT_MOST_RULES];
    int count;
    bool closed; /* a margin has left nothing of a cone */
    ut_work *work;
} ut_view;

/* Cones of thrust directions: two for each reference body, and a few for the conflicts of roll. */
#define UT_MOST_BOUNDS 12
typedef struct {
    ut_cone cones[UT_MOST_BOUNDS];
    int count;
} ut_bounds;

static inline int ut_bound_count(const ut_bounds *bounds)
{
    /*@ assert 0 <= bounds->count <= UT_MOST_BOUNDS; */ /* Eva: it grows only up to that. */
    return bounds->count;
}

/* The bands. Every allowed direction lies within them. */
void ut_bands_of(const ut_view *view, ut_bounds *bounds);

/* Writes an allowed direction, which is the nearest to another unless the rules conflict over the
 * roll: the search is then local. False if it finds none. */
bool ut_nearest_allowed(const ut_view *view, const double *wanted, double *direction,
                        ut_edge *edge);

/* Adds the half-space, if any, beyond which the rules would conflict near an allowed direction. */
void ut_bound_conflict(const ut_view *view, const double *direction, ut_bounds *bounds);

bool ut_allows(const ut_view *view, const double *direction);

/* Turns an attitude by the least angle to an allowed one with that thrust direction. If there is
 * none, it turns to the least bad one, and returns false. */
bool ut_turn_to(const ut_view *view, const double *direction, ut_attitude *attitude);

double ut_turn_between(const ut_attitude *a, const ut_attitude *b);

#endif
