/* Vectors of three doubles. No output may be one of the inputs, unless its function says so. */
#ifndef UT_VECTOR_H
#define UT_VECTOR_H

#include "numerics/arithmetic.h"

static inline void ut_cross(const double *a, const double *b, double *cross)
{
    cross[0] = a[1] * b[2] - a[2] * b[1];
    cross[1] = a[2] * b[0] - a[0] * b[2];
    cross[2] = a[0] * b[1] - a[1] * b[0];
}

/* The sum may be one of the inputs. */
static inline void ut_combine(double of_a, const double *a, double of_b, const double *b,
                              double *sum)
{
    for (int axis = 0; axis < 3; axis++) {
        sum[axis] = of_a * a[axis] + of_b * b[axis];
    }
}

/* Overwrites a vector with its direction, or with the first axis if it has none. */
static inline void ut_normalise(double *vector)
{
    const double length = ut_norm3(vector);
    for (int axis = 0; axis < 3; axis++) {
        vector[axis] = length > 1e-9 ? vector[axis] / length : axis == 0;
    }
}

/* Of a vector that is not zero, however short. */
static inline void ut_direction_of(const double *vector, double *direction)
{
    ut_combine(1.0 / ut_max(ut_norm3(vector), 1e-300), vector, 0.0, vector, direction);
}

/* Writes the unit vector across a unit axis that is nearest to another vector, or else any. */
static inline void ut_across(const double *axis, const double *vector, double *across)
{
    ut_combine(1.0, vector, -ut_dot3(axis, vector), axis, across);
    if (!(ut_dot3(across, across) > 1e-16 * ut_dot3(vector, vector))) {
        const bool polar = fabs(axis[2]) > 0.7;
        const double other[3] = {polar ? 1.0 : 0.0, 0.0, polar ? 0.0 : 1.0};
        ut_cross(other, axis, across);
    }
    const double per_length = 1.0 / ut_norm3(across);
    ut_combine(per_length, across, 0.0, axis, across);
}

static inline bool ut_is_unit(const double *x) { return ut_within(ut_dot3(x, x), 0.999, 1.001); }

#endif
