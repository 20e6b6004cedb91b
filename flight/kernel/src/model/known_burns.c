/* What the burns of another satellite do to a relative orbit, in either model. */
#include "model/model.h"

void ut_add_known_burns(const ut_model *model, const ut_known_burns *burns, double start_s,
                        double end_s, double scale, double *roe_m)
{
    const double last_s = ut_max(start_s, end_s);
    for (int k = 0; k < burns->count; k++) {
        const ut_known_burn burn = ut_known_burn_at(burns, k);
        const double from_s = ut_clamp(start_s, burn.start_s, burn.end_s);
        const double to_s = ut_clamp(end_s, burn.start_s, burn.end_s);
        if (burn.start_s >= last_s) {
            return;
        }
        if (from_s != to_s) { /* backwards in time, the effect is taken away */
            ut_charge_for_burns(burns, UT_EFFECT_WORK, 1.3);
            ut_add_thrust(model, from_s, to_s, end_s, scale, burn.accel_rtn_m_s2, roe_m);
        }
    }
}

double ut_known_delta_v_m_s(const ut_known_burns *burns, double start_s, double end_s)
{
    double sum_m_s = 0.0;
    for (int k = 0; k < burns->count; k++) {
        const ut_known_burn burn = ut_known_burn_at(burns, k);
        const double length_s = ut_min(end_s, burn.end_s) - ut_max(start_s, burn.start_s);
        sum_m_s += length_s > 0.0 ? length_s * ut_norm3(burn.accel_rtn_m_s2) : 0.0;
    }
    return sum_m_s;
}
