/* The keep-out constraint, linearised. At one time on one path, with p the position about the
 * obstacle and a unit normal, it is the half-space
 *
 *     normal . p - |normal_T| spread >= aimed range,
 *
 * which touches the zone and lies wholly outside it. Every solver gets its rows from these. */
#ifndef UT_HALF_SPACE_H
#define UT_HALF_SPACE_H

#include "constraints/zones.h"
#include "numerics/vector.h"

typedef struct {
    double time_s;
    double gradient[6]; /* by the state at that time */
    double value_m;     /* the left side less the right, for the present burns */
    double stop_s;      /* until when the slot's mean thrust acts on it; no later slot does */
} ut_half_space;

/* At an approach on one of a slot's arcs. */
ut_half_space ut_half_space_of(const ut_zone *zone, const ut_burn *burns, int slot,
                               const ut_approach *at, const double *normal);

/* Writes the normal that faces the approach. A tilted one turns along the track, the more the
 * deeper the approach is: that is mostly the way out of the covariance margin. */
void ut_outward(const ut_zone *zone, const ut_burn *burns, const ut_approach *at, bool tilted,
                double *normal);

#endif
