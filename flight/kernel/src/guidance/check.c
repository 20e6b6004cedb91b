#include "check.h"

#include <string.h>

#include "closest_approach.h"
#include "request_ranges.h"
#include "target.h"
#include "thrust_polytope.h"

#define THRUST_TOLERANCE 1e-6 /* of the maximum */
#define AGREEMENT_M 1e-3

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
#if UT_WITH_QP
    ut_polytope polytope;
    const ut_polytope *limits = &polytope;
    (void)memset(&polytope, 0, sizeof polytope);
    if (request->planner == UT_QP) {
        ut_polytope_build(&polytope, request->gamma_first_rad);
    }
#else
    const ut_polytope *limits = NULL;
#endif
    double impulse_n_s = 0.0;
    for (int k = 0; k < request->slot_count; k++) {
        if (!burn_valid(request, limits, &slots[k], &burns[k])) {
            return false;
        }
        impulse_n_s += sqrt(ut_dot3(burns[k].thrust_rtn_n, burns[k].thrust_rtn_n)) *
                       (burns[k].end_s - burns[k].start_s);
    }
#if UT_KEEP_OUT_ROWS > 0
    if (!ut_keep_out_clear(model, request, burns)) {
        return false;
    }
#endif
    ut_path path = ut_path_begin(model, request, burns);
    ut_path_advance(&path, request->end_s);
    const double miss_m = ut_miss_m(request, path.roe_m);
    const double delta_v_m_s = impulse_n_s / request->mass_kg;
    return ut_distance6(path.roe_m, result->final_roe_m) <= AGREEMENT_M &&
           ut_bounded(result->miss_m - miss_m, AGREEMENT_M) &&
           ut_bounded(result->delta_v_m_s - delta_v_m_s, THRUST_TOLERANCE * delta_v_m_s) &&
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
