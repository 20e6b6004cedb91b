#include "request_ranges.h"

#include "target.h"

static bool roe_valid(const double *roe_m)
{
    bool valid = true;
    for (int i = 0; i < 6; i++) {
        valid = valid && ut_bounded(roe_m[i], 1e7);
    }
    return valid;
}

static bool target_valid(const ut_request *request)
{
#ifdef UT_FREE
    bool valid = true;
    for (int i = 0; i < 6; i++) {
        valid = valid && (ut_is_free(request, i) || ut_bounded(request->target_m[i], 1e7));
    }
    return valid;
#else
    return roe_valid(request->target_m);
#endif
}

bool ut_state_valid(const ut_request *request)
{
    return ut_orbit_valid(&request->chief) && roe_valid(request->roe_m) &&
           request->slot_count >= 0 && ut_within(request->mass_kg, 1e-3, 1e7) &&
           ut_bounded(request->drag_m_s2, 1e-2);
}

static bool options_valid(const ut_request *request)
{
#if UT_WITH_PASSIVE_SAFETY
    if (!(ut_within(request->passive_s, 0.0, request->planner == UT_FUEL ? 1e6 : 0.0) &&
          ut_bounded(request->safe_from_s, 1e10) && ut_within(request->spread_m, 0.0, 1e6) &&
          ut_within(request->spread_m_s, 0.0, 1e3) && ut_within(request->spread_m_s2, 0.0, 1.0))) {
        return false;
    }
#endif
    const bool planner = (UT_WITH_QP && request->planner == UT_QP) ||
                         (UT_WITH_FUEL && request->planner == UT_FUEL);
    return planner && request->max_iterations >= 0 &&
           request->max_iterations <= UT_MAX_ITERATIONS && (uint32_t)request->run_to_cap <= 1u &&
           ut_bounded(request->gamma_first_rad, 1e3) &&
           (request->miss_weight == 0.0 || ut_within(request->miss_weight, 1e-6, 1e3)) &&
           ut_within(request->keep_out_m, 0.0, UT_KEEP_OUT_ROWS ? 1e6 : 0.0) &&
           ut_within(request->keep_out_margin_m, 0.0, 1e6) &&
           ut_within(request->min_thrust_n, 0.0,
                     UT_WITH_MIN_THRUST ? request->max_thrust_n : 0.0) &&
           ut_within(request->min_firing_s, 0.0, 1e6);
}

bool ut_request_valid(const ut_request *request, const ut_slot *slots)
{
    if (!(ut_state_valid(request) && options_valid(request) && target_valid(request) &&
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
#if UT_KEEP_OUT_ROWS > 0
        if (!(ut_dot3(slots[k].guess_rtn_n, slots[k].guess_rtn_n) <= 3e10)) {
            return false;
        }
#endif
        earliest_s = slots[k].end_s;
    }
    return earliest_s <= request->end_s;
}
