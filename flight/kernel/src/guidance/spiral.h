/* A spiral raises or lowers the orbit in cycles of a few orbits. Each does as much as the thruster
 * can without waste, and more only if the time that is left demands it. Drag is less higher up, and
 * helps more lower down, so the sooner is the cheaper either way. */
#ifndef UT_SPIRAL_H
#define UT_SPIRAL_H

#include "guidance/solve.h"

/* The orbits that are left before its last few. */
double ut_early_orbits(const ut_cycle *cycle);

/* Writes need_m[6]: what thrust must still change after some burns, as seen at the leg's end. */
void ut_spiral_need(ut_cycle *cycle, ut_guess due, double *need_m);

/* The height that full thrust gives in an orbit. */
double ut_climb_an_orbit_m(const ut_cycle *cycle);

/* One attempt at a cycle. Its rank's shortfall is what the whole leg would lack at the cycle's
 * rate, and its cost what that leg would take. False if there is no time to fire in. */
bool ut_try_spiral(ut_cycle *cycle, const ut_attempt *attempt);

#endif
