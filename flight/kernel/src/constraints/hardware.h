/* What the thruster and the wheels need between firings. */
#ifndef UT_HARDWARE_H
#define UT_HARDWARE_H

#include "constraints/rules.h"
#include "ut_timing.h"

bool ut_timing_valid(const ut_timing *timing);

/* Of two directions. */
double ut_angle_between(const double *a, const double *b);

/* Turns an attitude to that of a firing, which has its predicted state, and returns the angle.
 * Without rules the body does not roll, and its x axis is all that counts. */
double ut_turn_for(const ut_rules *rules, double mass_kg, const ut_burn *burn,
                   ut_attitude *attitude);

/* From the end of a firing to the start of the next: the time to plan, then to turn and to settle,
 * or to warm up. The thruster's rest is not in it. */
double ut_coast_s(const ut_timing *timing, double turn_rad);

#endif
