/* How mean elements drift under J2, without linearising about a chief. */
#include "model/elements.h"
#include "model/orbits.h"
#include "numerics/angle.h"

#define MOST_HEIGHT_SHARE 0.01 /* of the chief's semi-major axis */

int32_t ut_orbit_at(const ut_orbit *chief, double time_s, ut_orbit *moved)
{
    if (!(ut_orbit_valid(chief) && ut_time_valid(chief, time_s))) {
        return UT_BAD_REQUEST;
    }
    const double turned_rad = ut_circular_model(chief, 0.0).u_rate * (time_s - chief->epoch_s);
    *moved = (ut_orbit){time_s, chief->a_m, ut_wrapped(chief->u_rad + turned_rad), chief->i_rad};
    return UT_OK;
}

int32_t ut_elements_after(const ut_elements *mean, double span_s, ut_elements *later)
{
    const ut_orbit orbit = {0.0, mean->a_m, 0.0, mean->i_rad};
    if (!(ut_elements_valid(mean) && ut_orbit_valid(&orbit) && ut_time_valid(&orbit, span_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_circular_model(&orbit, 0.0);
    const ut_phase turn = ut_phase_of(model.e_rate * span_s);
    const ut_elements moved = {
        .a_m = mean->a_m,
        .u_rad = mean->u_rad + model.u_rate * span_s,
        .ex = turn.cos * mean->ex - turn.sin * mean->ey,
        .ey = turn.sin * mean->ex + turn.cos * mean->ey,
        .i_rad = mean->i_rad,
        .raan_rad = mean->raan_rad + ut_node_rate(&model, ut_phase_of(mean->i_rad)) * span_s,
    };
    return ut_elements_write(moved, later);
}

/* The orbit that passes through the deputy, and lies height_m above the chief's. */
static ut_reference reference_through(const ut_orbit *chief, const double *roe_m, double height_m)
{
    const double a_m = chief->a_m, most_m = MOST_HEIGHT_SHARE * a_m;
    const double up_m = ut_min(ut_max(height_m, ut_max(-most_m, 6.4e6 - a_m)), most_m);
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double node_m = ut_min(ut_max(roe_m[UT_IY] / ut_max(i.sin, 1e-9), -a_m), a_m);
    const double ahead_rad = ut_min(ut_max((roe_m[UT_DL] - node_m * i.cos) / a_m, -1e3), 1e3);
    const ut_orbit orbit = {chief->epoch_s, a_m + up_m, ut_wrapped(chief->u_rad + ahead_rad),
                            chief->i_rad};
    const ut_model from = ut_circular_model(chief, 0.0), to = ut_circular_model(&orbit, 0.0);
    const double node_m_s = a_m * (ut_node_rate(&to, i) - ut_node_rate(&from, i));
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
    const ut_model model = ut_circular_model(chief, 0.0);
    const double rate_m_s = (along_m - roe_m[UT_DL]) / ut_max(span_s, 2.0 * UT_PI / model.n);
    *reference = reference_through(chief, roe_m, rate_m_s / model.dl_per_da);
    return UT_OK;
}

bool ut_model_about(const ut_elements *chief, double epoch_s, double equatorial, ut_model *model)
{
    const ut_orbit orbit = {epoch_s, chief->a_m, chief->u_rad, chief->i_rad};
    if (!(ut_orbit_valid(&orbit) && ut_bounded(chief->raan_rad, 1e3) && equatorial == 0.0 &&
          ut_eccentricity_squared(chief) <= UT_MOST_ECCENTRICITY_SQUARED)) {
        return false;
    }
    *model = ut_circular_model(&orbit, 0.0);
    return true;
}

bool ut_deputy_of(const ut_elements *chief, const double *roe_m, double equatorial,
                  ut_elements *deputy)
{
    (void)equatorial; /* every caller has refused it */
    return ut_deputy_from_roe(chief, roe_m, deputy) == UT_OK;
}

bool ut_reference_to(const ut_plan_request *request, double along_m, ut_reference *reference)
{
    return ut_drift_reference(&request->chief, request->roe_m, along_m,
                              request->end_s - request->chief.epoch_s, reference) == UT_OK;
}

void ut_take_reference(const ut_reference *reference, ut_plan_request *request)
{
    request->chief = reference->orbit;
}

ut_model ut_far_model(const ut_estimate *estimate, double span_s, double *drift_m)
{
    const ut_orbit *chief = &estimate->chief;
    const double *roe_m = estimate->state;
    const ut_model linear = ut_circular_model(chief, 0.0);
    const ut_reference own = reference_through(chief, roe_m, roe_m[UT_DA]);
    drift_m[UT_DL] = span_s * (own.rate_m_s[UT_DL] - linear.dl_per_da * own.offset_m[UT_DA]);
    drift_m[UT_IY] = span_s * (own.rate_m_s[UT_IY] - linear.iy_per_da * own.offset_m[UT_DA]);
    return ut_circular_model(&own.orbit, 0.0);
}
