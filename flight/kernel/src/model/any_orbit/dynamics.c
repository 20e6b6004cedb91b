/* Mean relative motion about any chief under J2: the secular rates and Gauss's equations,
 * linearised. With kappa = 3/4 J2 n (R/p)^2, P = 3 cos^2 i - 1 and Q = 5 cos^2 i - 1, the chief has
 *
 *     dM/dt = n + kappa eta P,    dw/dt = kappa Q,    draan/dt = -2 kappa cos i,
 *
 * and the drift of the elements of perifocal.h is the derivative of those by a, e and i. */
#include "model/any_orbit/forcing.h"
#include "model/earth.h"
#include "numerics/angle.h"

#define LEAST_SINE 1e-3

bool ut_orbit_valid(const ut_orbit *chief)
{
    return ut_bounded(chief->epoch_s, 1e10) && ut_within(chief->a_m, 6.4e6, 2e8) &&
           ut_bounded(chief->u_rad, 1e3) && ut_within(chief->i_rad, 0.0, UT_PI);
}

bool ut_ellipse_valid(const ut_orbit *chief, const ut_ellipse *ellipse)
{
    const double e2 = ellipse->ex * ellipse->ex + ellipse->ey * ellipse->ey;
    const bool has_a_node = e2 == 0.0 || ut_within(chief->i_rad, LEAST_SINE, UT_PI - LEAST_SINE);
    return ut_orbit_valid(chief) && e2 <= UT_MOST_ECCENTRICITY_SQUARED &&
           ut_bounded(ellipse->raan_rad, 1e3) &&
           (ellipse->equatorial == 1.0 || (ellipse->equatorial == 0.0 && has_a_node));
}

bool ut_chief_valid(const ut_plan_request *request)
{
    return ut_ellipse_valid(&request->chief, &request->ellipse) &&
           ut_bounded(request->radiation.accel_m_s2, 1e-2) &&
           ut_bounded(request->radiation.sun_rad, 1e3);
}

/* How a change of the node moves the caller's elements. */
static void relate_elements(bool equatorial, ut_model *model)
{
    const double sin_i = ut_max(model->i.sin, 1e-12);
    const double tilt_rad = ut_max(ut_min(model->i_rad, UT_PI - model->i_rad), 1e-12);
    if (equatorial) {
        model->sense = ut_sense_of(model->i_rad);
        model->dl_per_iy = model->sense * sin_i / (1.0 + fabs(model->i.cos));
        model->e_per_iy = model->e * model->dl_per_iy;
        model->iy_scale = tilt_rad > 1e-6 ? tilt_rad / sin_i : 1.0;
    } else {
        model->e_per_iy = -model->e * model->i.cos / sin_i;
        model->iy_scale = 1.0;
    }
}

ut_model ut_elliptic_model(const ut_orbit *chief, const ut_ellipse *ellipse)
{
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double e = sqrt(ellipse->ex * ellipse->ex + ellipse->ey * ellipse->ey);
    const double eta2 = 1.0 - e * e, eta = sqrt(eta2);
    const double n = sqrt(UT_MU_M3_S2 / chief->a_m) / chief->a_m;
    const double ratio = UT_EARTH_RADIUS_M / (chief->a_m * eta2);
    const double kappa = 0.75 * UT_J2 * n * ratio * ratio, by_e = kappa * e / eta2;
    const double p = 3.0 * i.cos * i.cos - 1.0, s = 2.0 * i.sin * i.cos;
    const double perigee_rad = ut_angle_of(ellipse->ey, ellipse->ex);
    ut_model model = {
        .epoch_s = chief->epoch_s,
        .a_m = chief->a_m,
        .i_rad = chief->i_rad,
        .n = n,
        .e = e,
        .eta = eta,
        .i = i,
        .anomaly = {chief->u_rad - perigee_rad, n + kappa * eta * p},
        .perigee = {perigee_rad, kappa * (5.0 * i.cos * i.cos - 1.0)},
        .node = {ellipse->raan_rad, -2.0 * kappa * i.cos},
        .drift = {{-1.5 * n - 3.5 * kappa * p * (1.0 + eta), by_e * p * (4.0 + 3.0 * eta),
                   -kappa * s * (4.0 + 3.0 * eta)},
                  {-3.5 * kappa * p * e, 4.0 * by_e * p * e, -4.0 * kappa * s * e},
                  {3.5 * kappa * s, -4.0 * by_e * s, 2.0 * kappa * i.sin * i.sin}},
    };
    relate_elements(ellipse->equatorial != 0.0, &model);
    return model;
}

ut_model ut_model_of(const ut_plan_request *request)
{
    ut_model model = ut_elliptic_model(&request->chief, &request->ellipse);
    ut_take_forcing(request->drag_m_s2, &request->radiation, &model);
    return model;
}

/* From below, on (r / a)^(3/2). It needs no Kepler's equation. */
double ut_time_scale(const ut_model *model, double time_s, double half_s)
{
    const double middle_rad = fabs(ut_wrapped(ut_angle_at(model, &model->anomaly, time_s)));
    const double nearest_rad = ut_max(middle_rad - fabs(half_s) * model->anomaly.rate_rad_s, 0.0);
    const double least = ut_least_time_scale(model);
    return sqrt(ut_min(least * least + 1.3 * model->e * nearest_rad * nearest_rad, 1.0));
}

/* The integrals are taken about the middle of the burn. The perigee's turn within it is kept to
 * first order. */
ut_effect ut_effect_of(const ut_model *model, double start_s, double end_s, double seen_s,
                       double accel_m_s2)
{
    const double half_s = 0.5 * (end_s - start_s), middle_s = start_s + half_s;
    const double per_rate = 1.0 / model->anomaly.rate_rad_s;
    const ut_periodic first = ut_periodic_of(model, ut_anomaly_at(model, start_s));
    const ut_periodic last = ut_periodic_of(model, ut_anomaly_at(model, end_s));
    const ut_harmonics ends = ut_harmonics_sum(half_s, &first.once, half_s, &last.once);
    const ut_harmonics between = ut_harmonics_sum(per_rate, &first.twice, -per_rate, &last.twice);
    const ut_harmonics moment = ut_harmonics_sum(per_rate, &ends, per_rate, &between);
    ut_harmonics integral = ut_harmonics_sum(-per_rate, &first.once, per_rate, &last.once);
    const ut_phase perigee = ut_perigee_at(model, middle_s);
    const ut_axes axes = ut_axes_at(model, seen_s);
    ut_effect effect; /* cppcheck: the loop writes each column before it reads it. */
    integral.one += 2.0 * half_s;
    for (int axis = 0; axis < 3; axis++) {
        double along_axis_m_s2[3] = {0.0, 0.0, 0.0}, moment_m_s[6], *own_m = effect.of[axis];
        along_axis_m_s2[axis] = accel_m_s2;
        ut_gauss_rtn(model, &integral, perigee, along_axis_m_s2, own_m);
        ut_gauss_rtn(model, &moment, perigee, along_axis_m_s2, moment_m_s);
        own_m[UT_IX] -= model->perigee.rate_rad_s * moment_m_s[UT_IY];
        own_m[UT_IY] += model->perigee.rate_rad_s * moment_m_s[UT_IX];
        ut_add_drift(model, own_m, seen_s - middle_s, own_m);
        ut_add_drift(model, moment_m_s, -1.0, own_m);
        ut_from_perifocal(model, &axes, own_m);
    }
    return effect;
}

void ut_add_thrust(const ut_model *model, double start_s, double end_s, double seen_s, double scale,
                   const double *x, double *roe_m)
{
    const ut_effect effect = ut_effect_of(model, start_s, end_s, seen_s, scale);
    ut_effect_add(&effect, x, 1.0, roe_m);
}

void ut_coast_without_burns(const ut_model *model, double start_s, double end_s, double *roe_m)
{
    if (start_s == end_s) {
        return;
    }
    const ut_axes before = ut_axes_at(model, start_s), after = ut_axes_at(model, end_s);
    ut_to_perifocal(model, &before, roe_m);
    ut_add_forced(model, start_s, -1.0, roe_m);
    ut_add_drift(model, roe_m, end_s - start_s, roe_m);
    ut_add_forced(model, end_s, 1.0, roe_m);
    ut_from_perifocal(model, &after, roe_m);
}

void ut_coast_adjoint(const ut_model *model, double start_s, double end_s, const double *by_end,
                      double *by_start)
{
    const ut_axes before = ut_axes_at(model, start_s), after = ut_axes_at(model, end_s);
    for (int i = 0; i < 6; i++) {
        double unit[6] = {0.0};
        unit[i] = 1.0;
        ut_to_perifocal(model, &before, unit);
        ut_add_drift(model, unit, end_s - start_s, unit);
        ut_from_perifocal(model, &after, unit);
        by_start[i] = ut_dot(unit, by_end, 6);
    }
}

void ut_position_of(const ut_model *model, double time_s, const double *roe_m,
                    double *position_m)
{
    const ut_axes axes = ut_axes_at(model, time_s);
    double own_m[6], map[3][6];
    ut_copy(roe_m, own_m, 6);
    ut_to_perifocal(model, &axes, own_m);
    ut_perifocal_map(model, ut_anomaly_at(model, time_s), ut_perigee_at(model, time_s), map);
    for (int axis = 0; axis < 3; axis++) {
        position_m[axis] = ut_dot(map[axis], own_m, 6);
    }
}

void ut_position_gradient(const ut_model *model, double time_s, const double *direction,
                          double *gradient)
{
    const ut_axes axes = ut_axes_at(model, time_s);
    double by_own[6], map[3][6];
    ut_perifocal_map(model, ut_anomaly_at(model, time_s), ut_perigee_at(model, time_s), map);
    for (int i = 0; i < 6; i++) {
        by_own[i] = direction[UT_R] * map[UT_R][i] + direction[UT_T] * map[UT_T][i] +
                    direction[UT_N] * map[UT_N][i];
    }
    for (int i = 0; i < 6; i++) {
        double unit[6] = {0.0};
        unit[i] = 1.0;
        ut_to_perifocal(model, &axes, unit);
        gradient[i] = ut_dot(unit, by_own, 6);
    }
}

double ut_track_speed(const ut_model *model, double time_s)
{
    return ut_speed_at(model, ut_anomaly_at(model, time_s));
}

/* They are turned by the flight-path angle. */
void ut_track_to_rtn(const ut_model *model, double time_s, double *position_m)
{
    const double e_sin = model->e * ut_anomaly_at(model, time_s).sin;
    const double per_length = 1.0 / sqrt(model->eta * model->eta + e_sin * e_sin);
    ut_turn_pair((ut_phase){per_length * model->eta, -per_length * e_sin}, position_m);
}
