#include "model/any_orbit/perifocal.h"

#define MOST_KEPLER_STEPS 8 /* five suffice up to an eccentricity of 0.9 */

/* Newton's method, for the eccentric anomaly less the mean one. */
ut_phase ut_anomaly_at(const ut_model *model, double time_s)
{
    const double e = model->e;
    ut_phase anomaly = ut_phase_of(ut_angle_at(model, &model->anomaly, time_s));
    double step_rad = e * anomaly.sin / sqrt(1.0 + e * (e - 2.0 * anomaly.cos)), lead_rad = 0.0;
    /* MC/DC: the steps converge first. Their limit bounds the time. */
    for (int k = 0; k < MOST_KEPLER_STEPS && fabs(step_rad) > 1e-14; k++) {
        lead_rad += step_rad;
        anomaly = ut_turned(anomaly, ut_phase_of(step_rad));
        step_rad = (e * anomaly.sin - lead_rad) / (1.0 - e * anomaly.cos);
    }
    return anomaly;
}

ut_axes ut_axes_at(const ut_model *model, double time_s)
{
    const ut_phase node = ut_phase_of(model->sense * ut_angle_at(model, &model->node, time_s));
    return (ut_axes){ut_turned(node, ut_perigee_at(model, time_s)), node};
}

void ut_to_perifocal(const ut_model *model, const ut_axes *axes, double *roe_m)
{
    ut_turn_pair(ut_reversed(axes->perigee), &roe_m[UT_EX]);
    ut_turn_pair(ut_reversed(axes->node), &roe_m[UT_IX]);
    roe_m[UT_IY] /= model->iy_scale;
    roe_m[UT_DL] -= model->dl_per_iy * roe_m[UT_IY];
    roe_m[UT_ACROSS_APSIDES] -= model->e_per_iy * roe_m[UT_IY];
}

void ut_from_perifocal(const ut_model *model, const ut_axes *axes, double *own_m)
{
    own_m[UT_DL] += model->dl_per_iy * own_m[UT_IY];
    own_m[UT_ACROSS_APSIDES] += model->e_per_iy * own_m[UT_IY];
    own_m[UT_IY] *= model->iy_scale;
    ut_turn_pair(axes->perigee, &own_m[UT_EX]);
    ut_turn_pair(axes->node, &own_m[UT_IX]);
}

void ut_add_drift(const ut_model *model, const double *by_m, double span_s, double *own_m)
{
    const double constant_m[3] = {by_m[UT_DA], by_m[UT_ALONG_APSIDES], by_m[UT_IX]};
    own_m[UT_DL] += span_s * ut_dot3(model->drift[0], constant_m);
    own_m[UT_ACROSS_APSIDES] += span_s * ut_dot3(model->drift[1], constant_m);
    own_m[UT_IY] += span_s * ut_dot3(model->drift[2], constant_m);
}

void ut_perifocal_map(const ut_model *model, ut_phase anomaly, ut_phase perigee, double map[3][6])
{
    const double e = model->e, eta = model->eta, c = anomaly.cos, s = anomaly.sin;
    const double radius = 1.0 - e * c, slower = 1.0 / ut_speed_at(model, anomaly);
    const double per_root = slower / radius; /* one over the root of 1 - e^2 cos^2 E */
    const ut_phase place = ut_turned((ut_phase){c - e, eta * s}, perigee); /* from the node */
    const double rows[3][6] = {
        {slower * eta, 0.0, -slower * (c + e) / eta, -slower * s, 0.0, 0.0},
        {slower * e * s, per_root * (1.0 + e * c), 2.0 * per_root * s,
         per_root * (eta * (e / (1.0 + eta) - c * (1.0 + radius)) - e * s * s) / radius, 0.0, 0.0},
        {0.0, 0.0, 0.0, 0.0, place.sin, -place.cos},
    };
    for (int axis = 0; axis < 3; axis++) {
        ut_copy(rows[axis], map[axis], 6);
    }
}
