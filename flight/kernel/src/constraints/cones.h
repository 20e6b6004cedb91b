/* Circular cones of directions, and the direction within several that is nearest to a vector. */
#ifndef UT_CONES_H
#define UT_CONES_H

#include "numerics/sine.h"
#include "numerics/vector.h"
#include "numerics/work.h"

/* It is convex if its half-angle is at most a right angle. */
typedef struct {
    double axis[3];
    ut_phase half;
} ut_cone;

/* Where a projection lies on the boundary, its derivative is I - normal normal' + slide tangent
 * tangent'. Within, all are zero. */
typedef struct {
    double normal[3], tangent[3], slide;
} ut_edge;

/* Within a cone: the sine of a direction's angle from the surface, or 1 past a right angle. */
double ut_depth_within(const ut_cone *cone, const double *direction);

/* Writes the direction within all of cones[count] that is nearest to another. False if there is
 * none. */
bool ut_nearest_within(const ut_cone *cones, int count, const double *wanted, ut_work *work,
                       double *direction, ut_edge *edge);

/* Overwrites a vector with its part along a direction, or with zero if that is against it. Returns
 * its squared length. */
static inline double ut_keep_along(const double *direction, double *vector)
{
    const double along = ut_max(ut_dot3(direction, vector), 0.0);
    ut_combine(along, direction, 0.0, direction, vector);
    return along * along;
}

#endif
