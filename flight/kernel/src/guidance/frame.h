/* The orbit about which a request is planned: the chief's, or on a long drift the reference orbit
 * of ut_navigation.h. The chief's sphere is then out of reach, and is left out. */
#ifndef UT_FRAME_H
#define UT_FRAME_H

#include "guidance/cycle.h"
#include "guidance/guess.h"
#include "model/aims.h"

typedef struct {
    ut_plan_request request; /* about that orbit */
    ut_reference reference;
    ut_model model;
} ut_frame;

/* That reference orbit. On a spiral, it lies midway through a cycle's climb. False if there is
 * none. */
bool ut_drift_orbit_of(const ut_cycle *cycle, const ut_plan_request *request,
                       ut_reference *reference);

/* The request's chief is valid. If a long drift has no reference orbit, it is left as it is. */
ut_frame ut_frame_of(const ut_cycle *cycle, const ut_plan_request *request);

/* The pointing rules, or null, for paths about that orbit; without a frame, about the chief. They
 * hold until the next call. */
const ut_rules *ut_rules_in(const ut_cycle *cycle, const ut_frame *frame);

/* With those rules, and the other satellites. */
ut_slots ut_slots_in(const ut_cycle *cycle, const ut_frame *frame, const ut_thrust_slot *slots);

/* From the request's state, through burns[count]. */
ut_path ut_path_in(const ut_frame *frame, const ut_burn *burns, int count);

/* Advances such a path, and writes its elements about the chief. */
void ut_predict_to(const ut_frame *frame, ut_path *path, double time_s, double *roe_m);

/* Writes where a coast from the request's state is at a time. */
void ut_coasted(ut_cycle *cycle, const ut_plan_request *request, double time_s, double *roe_m);

/* Whether the request's path keeps out of every sphere, with burns[count]. False if the work runs
 * out. */
bool ut_keeps_out(ut_cycle *cycle, ut_plan_request request, const ut_burn *burns, int count);

/* The same from the cycle's state until a time, with the covariance margin and half of the fixed
 * one. */
bool ut_stays_clear(ut_cycle *cycle, ut_guess plan, double until_s);

#endif
