/* A change of the semi-major axis, as far as a spiral needs to know what the elements mean. */
#ifndef UT_RISE_H
#define UT_RISE_H

#include "model/orbits.h"

#define UT_HEIGHT UT_DA /* the element that it changes */

/* Whether a mask of free elements is that of a spiral. */
bool ut_can_spiral(uint32_t free);

/* The same mask, with the eccentricity vector held. */
uint32_t ut_holding_eccentricity(uint32_t free);

/* The least delta-v for a metre of height that keeps the eccentricity. */
double ut_rise_price_per_s(const ut_model *model);

/* How far thrust is to raise the deputy from from_m, so that it ends at to_m after a coast. At its
 * present height the drag would take lost_m in that time. The drag is unsure, so the rise is the
 * least that is sure to be needed. */
double ut_rise_m(const ut_orbit *chief, double from_m, double to_m, double lost_m);

/* The orbit through the request's deputy, but so much above it. False if there is none. */
bool ut_reference_above(const ut_plan_request *request, double above_m, ut_reference *reference);

#endif
