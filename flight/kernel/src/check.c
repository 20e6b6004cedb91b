#include "check.h"

#include "keep_out.h"
#include "polytope.h"

#define THRUST_TOLERANCE 1e-6 /* of the maximum */
#define AGREEMENT_M 1e-3

static bool bounded(double x, double size) { return ut_within(x, -size, size); }

static bool roe_valid(const double *roe_m)
{
    bool valid = true;
    for (int i = 0; i < 6; i++) {
        valid = valid && bounded(roe_m[i], 1e7);
    }
    return valid;
}

bool ut_orbit_valid(const ut_orbit *chief)
{
    return bounded(chief->epoch_s, 1e10) && ut_within(chief->a_m, 6.4e6, 1e8) &&
           bounded(chief->u_rad, 1e3) && ut_within(chief->i_rad, 0.0, UT_PI);
}

bool ut_time_valid(const ut_orbit *chief, double time_s)
{
    return bounded(time_s - chief->epoch_s, 1e8);
}

bool ut_state_valid(const ut_request *request)
{
    return ut_orbit_valid(&request->chief) && roe_valid(request->roe_m) &&
           request->slot_count >= 0 && ut_within(request->mass_kg, 1e-3, 1e7) &&
           bounded(request->drag_m_s2, 1e-2);
}

static bool options_valid(const ut_request *request)
{
    const bool planner = (UT_WITH_QP && request->planner == UT_QP) ||
                         (UT_WITH_FUEL && request->planner == UT_FUEL);
    return planner && request->max_iterations >= 0 &&
           request->max_iterations <= UT_MAX_ITERATIONS &&
           (uint32_t)request->run_to_cap <= 1u && bounded(request->gamma_first_rad, 1e3) &&
           (request->miss_weight == 0.0 || ut_within(request->miss_weight, 1e-6, 1e3)) &&
           ut_within(request->keep_out_m, 0.0, UT_KEEP_OUT_ROWS ? 1e6 : 0.0) &&
           ut_within(request->keep_out_margin_m, 0.0, 1e6) &&
           ut_within(request->min_thrust_n, 0.0, UT_WITH_MIN_THRUST ? request->max_thrust_n : 0.0) &&
           ut_within(request->min_firing_s, 0.0, 1e6);
}

bool ut_request_valid(const ut_request *request, const ut_slot *slots)
{
    if (!(ut_state_valid(request) && options_valid(request) && roe_valid(request->target_m) &&
          request->slot_count <= UT_CAPACITY && ut_within(request->max_thrust_n, 1e-9, 1e4) &&
          ut_time_valid(&request->chief, request->end_s))) {
        return false;
    }
    double earliest_s = request->chief.epoch_s;
    for (int k = 0; k < request->slot_count; k++) {
        if (!(slots[k].start_s >= earliest_s && slots[k].end_s - slots[k].start_s >= 1e-3 &&
              ut_within(slots[k].limit, 0.0, 1.0))) {
            return false;
        }
#if UT_KEEP_OUT_ROWS
        if (!(ut_dot3(slots[k].guess_rtn_n, slots[k].guess_rtn_n) <= 3e10)) {
            return false;
        }
#endif
        earliest_s = slots[k].end_s;
    }
    return earliest_s <= request->end_s;
}

/* The slot's limit holds for the thrust averaged over the slot. */
static bool burn_valid(const ut_request *request, const ut_polytope *polytope, const ut_slot *slot,
                       const ut_burn *burn)
{
    const double size_n = sqrt(ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n));
    const double length_s = burn->end_s - burn->start_s;
    if (!(burn->start_s >= slot->start_s && length_s > 0.0 && burn->end_s <= slot->end_s &&
          size_n <= 2.0 * request->max_thrust_n)) {
        return false;
    }
    if (size_n == 0.0) {
        return true;
    }
    if (UT_WITH_MIN_THRUST && request->min_thrust_n > 0.0 &&
        !(ut_within(size_n, request->min_thrust_n * (1.0 - THRUST_TOLERANCE),
                    request->max_thrust_n * (1.0 + THRUST_TOLERANCE)) &&
          length_s >= request->min_firing_s * (1.0 - THRUST_TOLERANCE))) {
        return false;
    }
    const double scale = length_s / ((slot->end_s - slot->start_s) * request->max_thrust_n);
#if UT_WITH_QP
    if (request->planner == UT_QP) {
        const double *thrust = burn->thrust_rtn_n;
        const double x[3] = {scale * thrust[0], scale * thrust[1], scale * thrust[2]};
        int side;
        double sign;
        return ut_polytope_excess(polytope, slot->limit, x, &side, &sign) <= THRUST_TOLERANCE;
    }
#else
    (void)polytope;
#endif
    return scale * size_n <= slot->limit + THRUST_TOLERANCE;
}

bool ut_plan_valid(const ut_model *model, const ut_request *request, const ut_slot *slots,
                   const ut_result *result, const ut_burn *burns)
{
    const ut_polytope *limits = 0;
#if UT_WITH_QP
    ut_polytope polytope;
    if (request->planner == UT_QP) {
        ut_polytope_build(&polytope, request->gamma_first_rad);
        limits = &polytope;
    }
#endif
    double impulse_n_s = 0.0;
    for (int k = 0; k < request->slot_count; k++) {
        if (!burn_valid(request, limits, &slots[k], &burns[k])) {
            return false;
        }
        impulse_n_s += sqrt(ut_dot3(burns[k].thrust_rtn_n, burns[k].thrust_rtn_n)) *
                       (burns[k].end_s - burns[k].start_s);
    }
#if UT_KEEP_OUT_ROWS
    if (!ut_keep_out_clear(model, request, burns)) {
        return false;
    }
#endif
    ut_flight flight = ut_flight_begin(model, request, burns);
    ut_flight_advance(&flight, request->end_s);
    const double miss_m = ut_distance6(flight.roe_m, request->target_m);
    const double delta_v_m_s = impulse_n_s / request->mass_kg;
    return ut_distance6(flight.roe_m, result->final_roe_m) <= AGREEMENT_M &&
           bounded(result->miss_m - miss_m, AGREEMENT_M) &&
           bounded(result->delta_v_m_s - delta_v_m_s, THRUST_TOLERANCE * delta_v_m_s) &&
           (result->status != UT_OK || miss_m <= UT_REACHED_M);
}

int32_t ut_check(const ut_request *request, const ut_slot *slots, const ut_result *result,
                 const ut_burn *burns)
{
    if (!ut_request_valid(request, slots)) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(&request->chief);
    return ut_plan_valid(&model, request, slots, result, burns) ? UT_OK : UT_CHECK_FAILED;
}
