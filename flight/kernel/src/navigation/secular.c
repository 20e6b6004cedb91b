#include "secular.h"

#include "angle.h"
#include "dynamics.h"
#include "elements.h"

#define MOST_HEIGHT_SHARE 0.01 /* of the chief's semi-major axis */

/* The model has the node's rate only through its derivative by the inclination. */
static double node_rate(const ut_model *model, ut_phase i)
{
    return -model->iy_per_ix * i.cos / ut_max(i.sin * i.sin, 1e-100);
}

int32_t ut_elements_after(const ut_elements *mean, double span_s, ut_elements *later)
{
    const ut_orbit orbit = {0.0, mean->a_m, 0.0, mean->i_rad};
    if (!(ut_elements_valid(mean) && ut_orbit_valid(&orbit) && ut_time_valid(&orbit, span_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(&orbit);
    const ut_phase turn = ut_phase_of(model.e_rate * span_s);
    const ut_elements moved = {
        .a_m = mean->a_m,
        .u_rad = mean->u_rad + model.u_rate * span_s,
        .ex = turn.cos * mean->ex - turn.sin * mean->ey,
        .ey = turn.sin * mean->ex + turn.cos * mean->ey,
        .i_rad = mean->i_rad,
        .raan_rad = mean->raan_rad + node_rate(&model, ut_phase_of(mean->i_rad)) * span_s,
    };
    return ut_elements_write(moved, later);
}

ut_reference ut_reference_through(const ut_orbit *chief, const double *roe_m, double height_m)
{
    const double a_m = chief->a_m, most_m = MOST_HEIGHT_SHARE * a_m;
    const double up_m = ut_min(ut_max(height_m, ut_max(-most_m, 6.4e6 - a_m)), most_m);
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double node_m = ut_min(ut_max(roe_m[UT_IY] / ut_max(i.sin, 1e-9), -a_m), a_m);
    const double ahead_rad = ut_min(ut_max((roe_m[UT_DL] - node_m * i.cos) / a_m, -1e3), 1e3);
    const ut_orbit orbit = {chief->epoch_s, a_m + up_m, ut_wrapped(chief->u_rad + ahead_rad),
                            chief->i_rad};
    const ut_model from = ut_model_of(chief), to = ut_model_of(&orbit);
    const double node_m_s = a_m * (node_rate(&to, i) - node_rate(&from, i));
    const double along_m_s = a_m * (to.u_rate - from.u_rate) + node_m_s * i.cos;
    const double scale = orbit.a_m / a_m;
    return (ut_reference){
        orbit,
        {up_m, roe_m[UT_DL], 0.0, 0.0, 0.0, roe_m[UT_IY]},
        {0.0, along_m_s, 0.0, 0.0, 0.0, node_m_s * i.sin},
        {1.0, scale, scale, scale, scale, scale},
    };
}

int32_t ut_drift_reference(const ut_orbit *chief, const double *roe_m, double along_m,
                           double span_s, ut_reference *reference)
{
    if (!(ut_orbit_valid(chief) && ut_dot(roe_m, roe_m, 6) <= 6e30 && ut_bounded(along_m, 1e15) &&
          ut_within(span_s, 0.0, 1e8))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(chief);
    const double rate_m_s = (along_m - roe_m[UT_DL]) / ut_max(span_s, 2.0 * UT_PI / model.n);
    *reference = ut_reference_through(chief, roe_m, rate_m_s / model.dl_per_da);
    return UT_OK;
}
