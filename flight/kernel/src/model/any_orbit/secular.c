/* How mean elements drift under J2, without linearising about a chief. */
#include "model/any_orbit/secular.h"

#include "model/elements.h"
#include "numerics/angle.h"

#define MOST_HEIGHT_SHARE 0.01 /* of the chief's semi-major axis */

static const ut_ellipse circle = {0.0, 0.0, 0.0, 0.0};

ut_elements ut_chief_at(const ut_model *model, double time_s)
{
    const double perigee_rad = ut_angle_at(model, &model->perigee, time_s);
    const ut_phase perigee = ut_phase_of(perigee_rad);
    return (ut_elements){
        .a_m = model->a_m,
        .u_rad = ut_wrapped(ut_angle_at(model, &model->anomaly, time_s) + perigee_rad),
        .ex = model->e * perigee.cos,
        .ey = model->e * perigee.sin,
        .i_rad = model->i_rad,
        .raan_rad = ut_wrapped(ut_angle_at(model, &model->node, time_s)),
    };
}

void ut_split_elements(const ut_elements *mean, double epoch_s, double equatorial, ut_orbit *orbit,
                       ut_ellipse *ellipse)
{
    *orbit = (ut_orbit){epoch_s, mean->a_m, ut_wrapped(mean->u_rad), mean->i_rad};
    *ellipse = (ut_ellipse){mean->ex, mean->ey, ut_wrapped(mean->raan_rad), equatorial};
}

bool ut_model_about(const ut_elements *chief, double epoch_s, double equatorial, ut_model *model)
{
    ut_orbit orbit;
    ut_ellipse ellipse;
    ut_split_elements(chief, epoch_s, equatorial, &orbit, &ellipse);
    if (!(ut_elements_valid(chief) && ut_ellipse_valid(&orbit, &ellipse))) {
        return false;
    }
    *model = ut_elliptic_model(&orbit, &ellipse);
    return true;
}

bool ut_deputy_of(const ut_elements *chief, const double *roe_m, double equatorial,
                  ut_elements *deputy)
{
    return (equatorial != 0.0 ? ut_deputy_from_equatorial_roe(chief, roe_m, deputy)
                              : ut_deputy_from_roe(chief, roe_m, deputy)) == UT_OK;
}

int32_t ut_orbit_at(const ut_orbit *chief, double time_s, ut_orbit *moved)
{
    if (!(ut_orbit_valid(chief) && ut_time_valid(chief, time_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_elliptic_model(chief, &circle);
    *moved = (ut_orbit){time_s, chief->a_m, ut_chief_at(&model, time_s).u_rad, chief->i_rad};
    return UT_OK;
}

int32_t ut_elements_after(const ut_elements *mean, double span_s, ut_elements *later)
{
    ut_model model = {.n = 0.0};
    if (!(ut_bounded(span_s, 1e8) && ut_model_about(mean, 0.0, 1.0, &model))) {
        return UT_BAD_REQUEST;
    }
    *later = ut_chief_at(&model, span_s);
    return UT_OK;
}

/* Writes the model about the orbit with these elements, and how they change in span_s. */
static bool coast_exactly(const ut_model *model, const double *roe_m, double span_s, ut_model *own,
                          double *change_m)
{
    const double equatorial = fabs(model->sense), end_s = model->epoch_s + span_s;
    const ut_elements chief = ut_chief_at(model, model->epoch_s);
    ut_elements deputy = chief;
    if (!(ut_deputy_of(&chief, roe_m, equatorial, &deputy) &&
          ut_model_about(&deputy, model->epoch_s, equatorial, own))) {
        return false;
    }
    const ut_elements from = ut_chief_at(model, end_s), to = ut_chief_at(own, end_s);
    double final_m[6] = {0.0};
    (void)(equatorial != 0.0 ? ut_equatorial_roe_from_elements(&from, &to, final_m)
                             : ut_roe_from_elements(&from, &to, final_m)); /* both are valid */
    for (int i = 0; i < 6; i++) {
        change_m[i] = final_m[i] - roe_m[i];
    }
    /* That has lost the whole turns of dl. */
    const double of_node = equatorial != 0.0 ? model->sense : model->i.cos;
    change_m[UT_DL] = model->a_m * span_s *
                      ((own->anomaly.rate_rad_s - model->anomaly.rate_rad_s) +
                       (own->perigee.rate_rad_s - model->perigee.rate_rad_s) +
                       (own->node.rate_rad_s - model->node.rate_rad_s) * of_node);
    return true;
}

int32_t ut_drift_reference_about(const ut_orbit *chief, const ut_ellipse *ellipse,
                                 const double *roe_m, double along_m, double span_s,
                                 ut_reference *reference)
{
    if (!(ut_ellipse_valid(chief, ellipse) && ut_dot(roe_m, roe_m, 6) <= 6e30 &&
          ut_bounded(along_m, 1e15) && ut_within(span_s, 0.0, 1e8))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_elliptic_model(chief, ellipse);
    const double whole_s = ut_max(span_s, 2.0 * UT_PI / model.n), a_m = chief->a_m;
    const double height_m = (along_m - roe_m[UT_DL]) / (whole_s * model.drift[0][0]);
    const double most_m = MOST_HEIGHT_SHARE * a_m;
    double offset_m[6], change_m[6] = {0.0};
    ut_model own = model;
    ut_copy(roe_m, offset_m, 6);
    offset_m[UT_DA] = ut_clamp(height_m, ut_max(-most_m, 6.4e6 - a_m), most_m);
    if (!coast_exactly(&model, offset_m, ut_max(span_s, 1.0), &own, change_m)) {
        return UT_BAD_REQUEST;
    }
    const ut_elements mean = ut_chief_at(&own, own.epoch_s);
    ut_split_elements(&mean, own.epoch_s, ellipse->equatorial, &reference->orbit,
                      &reference->ellipse);
    for (int i = 0; i < 6; i++) {
        reference->offset_m[i] = offset_m[i];
        reference->rate_m_s[i] = change_m[i] / ut_max(span_s, 1.0);
        reference->scale[i] = i == UT_DA ? 1.0 : own.a_m / a_m;
    }
    return UT_OK;
}

int32_t ut_drift_reference(const ut_orbit *chief, const double *roe_m, double along_m,
                           double span_s, ut_reference *reference)
{
    return ut_drift_reference_about(chief, &circle, roe_m, along_m, span_s, reference);
}

bool ut_reference_to(const ut_plan_request *request, double along_m, ut_reference *reference)
{
    return ut_drift_reference_about(&request->chief, &request->ellipse, request->roe_m, along_m,
                                    request->end_s - request->chief.epoch_s, reference) == UT_OK;
}

void ut_take_reference(const ut_reference *reference, ut_plan_request *request)
{
    request->chief = reference->orbit;
    request->ellipse = reference->ellipse;
}

ut_model ut_far_model(const ut_estimate *estimate, double span_s, double *drift_m)
{
    const ut_model linear = ut_elliptic_model(&estimate->chief, &estimate->ellipse);
    ut_model own = linear;
    double coasted_m[6];
    if (coast_exactly(&linear, estimate->state, span_s, &own, drift_m)) {
        ut_copy(estimate->state, coasted_m, 6);
        ut_coast_without_burns(&linear, linear.epoch_s, linear.epoch_s + span_s, coasted_m);
        for (int i = 0; i < 6; i++) {
            drift_m[i] -= coasted_m[i] - estimate->state[i];
        }
    }
    return own;
}
