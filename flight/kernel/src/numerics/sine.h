/* Sine and cosine. Those of the C libraries differ in their last bits. */
#ifndef UT_SINE_H
#define UT_SINE_H

#include "numerics/arithmetic.h"

typedef struct {
    double cos, sin;
} ut_phase;

/* For |angle| up to 1e6. */
ut_phase ut_phase_of(double angle_rad);

/* The phase of the sum of two angles. */
static inline ut_phase ut_turned(ut_phase a, ut_phase by)
{
    return (ut_phase){a.cos * by.cos - a.sin * by.sin, a.sin * by.cos + a.cos * by.sin};
}

#endif
