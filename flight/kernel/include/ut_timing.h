/* unithrust switching times: when to fire, and the least delta-v that any steering could cost.
 *
 * This header is the whole contract, with the conventions and the promises of ut_guidance.h. Both
 * functions are re-entrant. They take a request as ut_plan does, with the UT_FUEL planner, but
 * its slots are the "stretches" in which thrust is allowed at all: the time between the windows.
 */
#ifndef UT_TIMING_H
#define UT_TIMING_H

#include "ut_guidance.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What the hardware needs between firings, and allows of them. Times are up to 1e7. */
typedef struct {
    double slew_rate_rad_s;          /* 1e-6 to 1e3 */
    double slew_acceleration_rad_s2; /* 1e-9 to 1e3, or 0 for no limit */
    double safety_s;                 /* from the end of a firing to the start of the next slew */
    double settling_s;               /* from the end of a slew to its firing */
    double warm_up_s;                /* before a firing; it overlaps the slew and the settling */
    double rest_s;                   /* the least time between firings */
    double max_firing_s;             /* 0 for no limit */
    double max_duty;                 /* the greatest share of any period_s, to 1; 0 for no limit */
    double period_s;                 /* of the orbit, from 1e3 */
    double spare_orbits;             /* the spacing of slots kept for corrections; 0 for none */
    double firing_share;             /* of the delta-v: what one firing fewer is worth; to 1 */
} ut_timing;

typedef struct {
    int32_t status;     /* an enum ut_status: UT_OK, or why there are no slots */
    int32_t slot_count; /* to UT_CAPACITY */
    double delta_v_m_s; /* of the plan on them */
} ut_choice;

typedef struct {
    double delta_v_m_s; /* no thrust history within the stretches and their limits costs less */
    double lambda[6];   /* per metre: the primer vector is lambda' times an impulse's effect */
} ut_bound;

/* Chooses slots within stretches[slot_count], and returns choice->status. Give the slots to
 * ut_plan: without spare ones, its plan leaves each turn its time and keeps the hardware's limits.
 * With passive safety, the sphere is left out of the choice.
 * With spares too, the slots keep to the duty and the longest firing, whatever is planned on them.
 * The caller must check another plan's turns, and count the firings before the first stretch.
 * Writes *choice and slots[UT_CAPACITY]. burns[UT_CAPACITY] and the workspace are scratch.
 * It makes at most UT_MOST_CHOICE_PLANS plans, and UT_MOST_PRIMER_PASSES passes over at most
 * UT_MOST_PRIMER_SAMPLES times and the stretches' ends. */
#define UT_MOST_CHOICE_PLANS 90
#define UT_MOST_PRIMER_PASSES 500
#define UT_MOST_PRIMER_SAMPLES 65536
int32_t ut_choose(const ut_request *request, const ut_slot *stretches, const ut_timing *timing,
                  ut_choice *choice, ut_slot *slots, ut_burn *burns, double *workspace);

/* The least delta-v with continuous steering, from below: a value of the dual problem, with the
 * error of its quadrature taken off. The sphere and the minimum thrust are left out. Returns
 * UT_OK, UT_INFEASIBLE if no steering reaches the target, or UT_BAD_REQUEST. */
int32_t ut_limit(const ut_request *request, const ut_slot *stretches, ut_bound *bound);

#ifdef __cplusplus
}
#endif

#endif
