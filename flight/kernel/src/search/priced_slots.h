/* Slots for as much of one element as thrust can give at a price. */
#ifndef UT_PRICED_SLOTS_H
#define UT_PRICED_SLOTS_H

#include "search/transcription.h"
#include "ut_timing.h"

typedef struct {
    int element;   /* which the request leaves free */
    double per_s;  /* the delta-v that a metre more of it is worth: its multiplier */
} ut_price_of;

/* With the multiplier of that element fixed, continuous steering is on or off, and never throttled.
 * Lays slots[UT_CAPACITY] on its arcs, within the request's own, which are the thrust intervals.
 * Writes their number to *choice, and returns what they give of the element at full thrust. */
double ut_find_priced_slots(const ut_plan_request *request, const ut_slots *intervals,
                            const ut_timing *timing, ut_price_of price, ut_choice *choice,
                            ut_thrust_slot *slots, ut_budget *budget);

#endif
