#include "search/short_firing.h"

void ut_shorten(const ut_plan_request *request, const ut_subproblem *convex, ut_burn *burn)
{
    const double size_n = ut_norm3(burn->thrust_rtn_n);
    if (request->min_thrust_n == 0.0 || size_n == 0.0) {
        return;
    }
    const double level_n = ut_clamp(size_n, request->min_thrust_n, request->max_thrust_n);
    const double slot_s = burn->end_s - burn->start_s;
    double length_s = slot_s * ut_min(size_n / level_n, 1.0);
    const bool in_firing_set = convex->fuel.impulse_bit_m_s > 0.0;
    if (in_firing_set && 2.0 * length_s > request->min_firing_s) {
        length_s = ut_clamp(length_s, request->min_firing_s, slot_s);
    }
    const bool fires = length_s >= ut_max(request->min_firing_s, 1e-3);
    for (int axis = 0; axis < 3; axis++) {
        burn->thrust_rtn_n[axis] = fires ? burn->thrust_rtn_n[axis] * (level_n / size_n) : 0.0;
    }
    if (fires) {
        burn->start_s += 0.5 * (slot_s - length_s);
        burn->end_s -= 0.5 * (slot_s - length_s);
    }
}
