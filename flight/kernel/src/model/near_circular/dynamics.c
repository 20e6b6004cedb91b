/* Mean relative motion about a near-circular chief under J2, in closed form. With
 * kappa = 3/4 J2 n (R/a)^2, P = 3 cos^2 i - 1, Q = 5 cos^2 i - 1 and S = sin 2i:
 *
 *     du/dt       = n + kappa (P + Q)
 *     d(da)/dt    =                                            2 fT / n
 *     d(dl)/dt    = -(3n/2 + 7 kappa P) da - 7 kappa S dix   - 2 fR / n
 *     d(dex)/dt   = -kappa Q dey                             + ( sin u fR + 2 cos u fT) / n
 *     d(dey)/dt   =  kappa Q dex                             + (-cos u fR + 2 sin u fT) / n
 *     d(dix)/dt   =                                            cos u fN / n
 *     d(diy)/dt   = 7/2 kappa S da + 2 kappa sin^2 i dix     + sin u fN / n
 */
#include "model/earth.h"
#include "model/model.h"

bool ut_orbit_valid(const ut_orbit *chief)
{
    return ut_bounded(chief->epoch_s, 1e10) && ut_within(chief->a_m, 6.4e6, 1e8) &&
           ut_bounded(chief->u_rad, 1e3) && ut_within(chief->i_rad, 0.0, UT_PI);
}

ut_model ut_circular_model(const ut_orbit *chief, double drag_m_s2)
{
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double n = sqrt(UT_MU_M3_S2 / chief->a_m) / chief->a_m;
    const double ratio = UT_EARTH_RADIUS_M / chief->a_m;
    const double kappa = 0.75 * UT_J2 * n * ratio * ratio;
    const double p = 3.0 * i.cos * i.cos - 1.0;
    const double q = 5.0 * i.cos * i.cos - 1.0;
    const double s = 2.0 * i.sin * i.cos;
    return (ut_model){
        .epoch_s = chief->epoch_s,
        .u_rad = chief->u_rad,
        .n = n,
        .u_rate = n + kappa * (p + q),
        .e_rate = kappa * q,
        .per_u_rate = 1.0 / (n + kappa * (p + q)),
        .per_e_sweep_rate = 1.0 / (n + kappa * p),
        .dl_per_da = -(1.5 * n + 7.0 * kappa * p),
        .dl_per_ix = -7.0 * kappa * s,
        .iy_per_da = 3.5 * kappa * s,
        .iy_per_ix = 2.0 * kappa * i.sin * i.sin,
        .drag_m_s2 = drag_m_s2,
    };
}

/* Each integral is taken about the middle of the burn, where its odd part vanishes. */
ut_effect ut_effect_of(const ut_model *model, double start_s, double end_s, double seen_s,
                       double accel_m_s2)
{
    const double half_s = 0.5 * (end_s - start_s);
    const double age_s = seen_s - (start_s + half_s);
    const double gain = 2.0 * accel_m_s2 / model->n;
    const double secular = 2.0 * gain * half_s;

    const ut_phase sweep = ut_phase_of(model->u_rate * half_s);
    const ut_phase u = ut_phase_of(ut_latitude_rad(model, start_s + half_s));

    /* The eccentricity vector turns slowly, and small angles are cheap. */
    const ut_phase e = ut_turned(u, ut_phase_of(model->e_rate * age_s));
    const ut_phase e_sweep = ut_turned(sweep, ut_phase_of(-model->e_rate * half_s));
    const double e_size = gain * e_sweep.sin * model->per_e_sweep_rate;

    const double i_size = gain * sweep.sin * model->per_u_rate;
    /* The integral of dix over time, which is what J2 turns into drift. */
    const double ix_integral = age_s * i_size * u.cos +
                               u.sin * (i_size - gain * half_s * sweep.cos) * model->per_u_rate;
    return (ut_effect){
        .dl_r = -secular,
        .ex_r = e_size * e.sin,
        .ey_r = -e_size * e.cos,
        .da_t = secular,
        .dl_t = secular * age_s * model->dl_per_da,
        .ex_t = 2.0 * e_size * e.cos,
        .ey_t = 2.0 * e_size * e.sin,
        .iy_t = secular * age_s * model->iy_per_da,
        .dl_n = model->dl_per_ix * ix_integral,
        .ix_n = i_size * u.cos,
        .iy_n = i_size * u.sin + model->iy_per_ix * ix_integral,
    };
}

void ut_add_thrust(const ut_model *model, double start_s, double end_s, double seen_s, double scale,
                   const double *x, double *roe_m)
{
    const ut_effect effect = ut_effect_of(model, start_s, end_s, seen_s, scale);
    ut_effect_add(&effect, x, 1.0, roe_m);
}

void ut_coast_without_burns(const ut_model *model, double start_s, double end_s, double *roe_m)
{
    const double span_s = end_s - start_s;
    const ut_phase turn = ut_phase_of(model->e_rate * span_s);
    const double ex = roe_m[UT_EX], ey = roe_m[UT_EY];
    roe_m[UT_DL] += span_s * (model->dl_per_da * roe_m[UT_DA] + model->dl_per_ix * roe_m[UT_IX]);
    roe_m[UT_IY] += span_s * (model->iy_per_da * roe_m[UT_DA] + model->iy_per_ix * roe_m[UT_IX]);
    roe_m[UT_EX] = turn.cos * ex - turn.sin * ey;
    roe_m[UT_EY] = turn.sin * ex + turn.cos * ey;
    if (model->drag_m_s2 != 0.0) {
        static const double along_track[3] = {0.0, 1.0, 0.0};
        ut_add_thrust(model, start_s, end_s, end_s, model->drag_m_s2, along_track, roe_m);
    }
}

static void position_map(const ut_model *model, double time_s, double map[3][6])
{
    const ut_phase u = ut_phase_of(ut_latitude_rad(model, time_s));
    const double rows[3][6] = {
        {1.0, 0.0, -u.cos, -u.sin, 0.0, 0.0},
        {0.0, 1.0, 2.0 * u.sin, -2.0 * u.cos, 0.0, 0.0},
        {0.0, 0.0, 0.0, 0.0, u.sin, -u.cos},
    };
    for (int axis = 0; axis < 3; axis++) {
        ut_copy(rows[axis], map[axis], 6);
    }
}

void ut_position_of(const ut_model *model, double time_s, const double *roe_m,
                    double *position_rtn_m)
{
    double map[3][6];
    position_map(model, time_s, map);
    for (int axis = 0; axis < 3; axis++) {
        position_rtn_m[axis] = ut_dot(map[axis], roe_m, 6);
    }
}

void ut_position_gradient(const ut_model *model, double time_s, const double *direction_rtn,
                          double *gradient)
{
    double map[3][6];
    position_map(model, time_s, map);
    for (int i = 0; i < 6; i++) {
        gradient[i] = direction_rtn[UT_R] * map[UT_R][i] + direction_rtn[UT_T] * map[UT_T][i] +
                      direction_rtn[UT_N] * map[UT_N][i];
    }
}

void ut_coast_adjoint(const ut_model *model, double start_s, double end_s, const double *by_end,
                      double *by_start)
{
    const double span_s = end_s - start_s, *g = by_end;
    const ut_phase turn = ut_phase_of(model->e_rate * span_s);
    by_start[UT_DA] =
        g[UT_DA] + span_s * (model->dl_per_da * g[UT_DL] + model->iy_per_da * g[UT_IY]);
    by_start[UT_DL] = g[UT_DL];
    by_start[UT_EX] = turn.cos * g[UT_EX] + turn.sin * g[UT_EY];
    by_start[UT_EY] = turn.cos * g[UT_EY] - turn.sin * g[UT_EX];
    by_start[UT_IX] =
        g[UT_IX] + span_s * (model->dl_per_ix * g[UT_DL] + model->iy_per_ix * g[UT_IY]);
    by_start[UT_IY] = g[UT_IY];
}
