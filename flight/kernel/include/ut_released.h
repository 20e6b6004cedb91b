/* The released structs, whose layouts depend on the shape, and their functions. Each is an adapter
 * to its counterpart in ut_guidance.h or ut_timing.h, which documents every field. Include one of
 * those, and not this.
 *
 * Without passive safety, ut_request has no covariance margin. Use ut_plan_request for that. */
#ifndef UT_RELEASED_H
#define UT_RELEASED_H

#define UT_FREE 1e30 /* as a target, for UT_FUEL: that element is free */

/* A ut_thrust_slot, and its part of the guess. */
typedef struct {
    double start_s, end_s, limit;
#if UT_WITH_KEEP_OUT
    double guess_rtn_n[3];
#endif
} ut_slot;

/* The first fields of ut_plan_request. */
typedef struct {
    int32_t planner, slot_count, max_iterations, run_to_cap;
    ut_orbit chief;
    double roe_m[6], target_m[6];
    double end_s, max_thrust_n, mass_kg, drag_m_s2, gamma_first_rad, miss_weight;
    double keep_out_m, keep_out_margin_m, min_thrust_n, min_firing_s;
#if UT_WITH_PASSIVE_SAFETY
    double passive_s, safe_from_s, spread_m, spread_m_s, spread_m_s2;
#endif
} ut_request;

/* Completes a request that is zero but for a ut_request at its start. */
void ut_upgrade_request(ut_plan_request *request);

/* ut_plan_burns, ut_check_burns and ut_predict_path. */
int32_t ut_plan(const ut_request *request, const ut_slot *slots, ut_result *result,
                ut_burn *burns, double *workspace);
int32_t ut_check(const ut_request *request, const ut_slot *slots, const ut_result *result,
                 const ut_burn *burns);
int32_t ut_predict(const ut_request *request, const ut_burn *burns, int32_t count,
                   const double *times_s, ut_sample *samples);

#endif
