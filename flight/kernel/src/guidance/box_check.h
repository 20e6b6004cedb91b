/* Predicts the path in the control box, and says when a station-keeping cycle is needed. */
#ifndef UT_BOX_CHECK_H
#define UT_BOX_CHECK_H

#include "guidance/cycle.h"
#include "guidance/guess.h"
#include "model/aims.h"

#define UT_LEAD_ORBITS 1.25 /* one firing on either side of the orbit */
#define UT_SHORTEST_ORBITS 3.0

ut_box ut_box_of(const ut_cycle *cycle);

/* Writes each element's greatest excursion from now until a time, as a share of its half-width. */
void ut_find_shares(ut_cycle *cycle, const ut_box *box, ut_guess plan, double until_s,
                    double *shares);

double ut_worst_share(const double *shares);

/* On average, with the rests and the time in shadow. */
double ut_usable_accel_m_s2(const ut_cycle *cycle);

/* How far ahead of a box exit the firings must begin. A weak thruster needs longer. */
double ut_lead_s(const ut_cycle *cycle, const ut_box *box);

/* Writes how far a coast from a state ends from the box's centre. */
void ut_coast_from(ut_cycle *cycle, const double *roe_m, double drag_m_s2, double end_s,
                   double *off_m);

/* The longest coast that the box allows. */
double ut_allowed_coast_s(ut_cycle *cycle, const ut_box *box);

/* Under strong radiation pressure there is no time to coast, and each cycle follows the last. */
bool ut_is_hurried(ut_cycle *cycle, const ut_box *box);

/* Whether the remaining firings, if any, hold the box until new ones could take effect. */
bool ut_box_is_held(ut_cycle *cycle);

#endif
