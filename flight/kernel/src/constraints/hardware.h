/* What the thruster and the wheels need between firings. */
#ifndef UT_HARDWARE_H
#define UT_HARDWARE_H

#include "numerics/arithmetic.h"
#include "ut_timing.h"

bool ut_timing_valid(const ut_timing *timing);

/* Of two directions. */
double ut_angle_between(const double *a, const double *b);

/* From the end of a firing to the start of the next: the time to plan, then to turn and to settle,
 * or to warm up. The thruster's rest is not in it. */
double ut_coast_s(const ut_timing *timing, double turn_rad);

#endif
