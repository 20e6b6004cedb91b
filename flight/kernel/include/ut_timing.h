/* unithrust switching times: when to fire, and the least delta-v that any steering could cost.
 *
 * This header is the whole contract, with the conventions and the promises of ut_guidance.h. Both
 * functions are re-entrant. They take a request as ut_plan_burns does, with the UT_FUEL planner,
 * but its slots are the thrust intervals: the times between the windows that forbid thrust.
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
    double spare_orbits;             /* the spacing of the correction slots; 0 for none */
    double firing_share;             /* of the delta-v: what one firing fewer is worth; to 1 */
} ut_timing;

typedef struct {
    int32_t status;     /* an enum ut_status: UT_OK, or why there are no slots */
    int32_t slot_count; /* to UT_CAPACITY */
    double delta_v_m_s; /* of the plan on them */
} ut_choice;

typedef struct {
    double delta_v_m_s; /* no thrust history within the intervals and their limits costs less */
    double lambda[6];   /* per metre: the primer vector is lambda' times an impulse's effect */
} ut_bound;

/* Chooses slots within intervals[slot_count], and returns choice->status. Give the slots to
 * ut_plan_burns: without correction slots, its plan leaves each turn its time and keeps the
 * hardware's limits. With them too, the slots keep to the duty and the longest firing, whatever is
 * planned on them. With passive safety, the sphere is left out of the choice.
 * The caller must check another plan's turns, and count the firings before the first interval.
 * Writes *choice and slots[UT_CAPACITY]. burns[UT_CAPACITY] and the workspace are scratch.
 * It makes at most UT_MOST_CHOICE_PLANS plans, and UT_MOST_PRIMER_PASSES passes over at most
 * UT_MOST_PRIMER_SAMPLES times and the intervals' ends. */
#define UT_MOST_CHOICE_PLANS 90
#define UT_MOST_PRIMER_PASSES 500
#define UT_MOST_PRIMER_SAMPLES 65536
int32_t ut_choose_slots(const ut_plan_request *request, const ut_thrust_slot *intervals,
                        const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                        ut_burn *burns, double *workspace);

/* A lower bound on the delta-v with continuous steering: a value of the dual problem, with the
 * error of its quadrature taken off. The sphere and the minimum thrust are left out. Returns
 * UT_OK, UT_INFEASIBLE if no steering reaches the target, or UT_BAD_REQUEST. */
int32_t ut_lower_bound(const ut_plan_request *request, const ut_thrust_slot *intervals,
                       ut_bound *bound);

/* The same two, for the structs of ut_released.h. */
int32_t ut_choose(const ut_request *request, const ut_slot *intervals, const ut_timing *timing,
                  ut_choice *choice, ut_slot *slots, ut_burn *burns, double *workspace);
int32_t ut_limit(const ut_request *request, const ut_slot *intervals, ut_bound *bound);

#ifdef __cplusplus
}
#endif

#endif
