#include "model/geometry.h"

/* The same as ut_coast and ut_position_of for each, with fewer sines. */
void ut_coast_positions(const ut_model *model, const ut_coasts *coasts, double time_s, int first,
                        double position_rtn_m[3][3])
{
    const double span_s = time_s - coasts->time_s;
    const ut_phase u = ut_phase_of(ut_latitude_rad(model, time_s));
    const ut_phase e = ut_turned(u, ut_phase_of(-model->e_rate * span_s));
    double radial_m = 0.0, along_m = 0.0, dragged_iy_m = 0.0;
    if (model->drag_m_s2 != 0.0) {
        const ut_phase swept = ut_phase_of((model->u_rate - model->e_rate) * span_s);
        const double gain = 2.0 * model->drag_m_s2 / model->n;
        const double swing_m = gain * model->per_e_sweep_rate, area = 0.5 * gain * span_s * span_s;
        radial_m = gain * span_s - swing_m * swept.sin;
        along_m = area * model->dl_per_da + 2.0 * swing_m * (1.0 - swept.cos);
        dragged_iy_m = area * model->iy_per_da;
    }
    for (int j = first; j < 3; j++) {
        const double *y = coasts->roe_m[j];
        const double dl_m =
            y[UT_DL] + span_s * (model->dl_per_da * y[UT_DA] + model->dl_per_ix * y[UT_IX]);
        const double iy_m =
            y[UT_IY] + span_s * (model->iy_per_da * y[UT_DA] + model->iy_per_ix * y[UT_IX]);
        position_rtn_m[j][UT_R] = radial_m + y[UT_DA] - e.cos * y[UT_EX] - e.sin * y[UT_EY];
        position_rtn_m[j][UT_T] = along_m + dl_m + 2.0 * (e.sin * y[UT_EX] - e.cos * y[UT_EY]);
        position_rtn_m[j][UT_N] = u.sin * y[UT_IX] - u.cos * (iy_m + dragged_iy_m);
    }
}

ut_motion_bounds ut_motion_bounds_of(const ut_model *model, const ut_coasts *coasts, double span_s)
{
    const double *y = coasts->roe_m[1];
    double change_m[6];
    for (int i = 0; i < 6; i++) {
        change_m[i] =
            1.3 * ut_max(fabs(coasts->roe_m[0][i] - y[i]), fabs(coasts->roe_m[2][i] - y[i]));
    }
    const double drag_m = 2.0 * fabs(model->drag_m_s2) / model->n;
    const double a_m = fabs(y[UT_DA]) + change_m[UT_DA] + drag_m * span_s;
    const double e_m = sqrt(ut_dot(y + UT_EX, y + UT_EX, 2));
    const double i_m = sqrt(ut_dot(y + UT_IX, y + UT_IX, 2));
    /* How far the eccentricity and inclination vectors can be from those of the middle coast. */
    const double loose_m =
        sqrt(ut_dot(change_m + UT_EX, change_m + UT_EX, 4)) + 2.0 * drag_m / model->n +
        span_s *
            (fabs(model->e_rate) * e_m + fabs(model->iy_per_da) * a_m + model->iy_per_ix * i_m);
    const double minor_m = ut_minor_axis_m(e_m, i_m, ut_dot(y + UT_EX, y + UT_IX, 2));
    return (ut_motion_bounds){
        .speed_m_rad = 1.6 * a_m + 2.0 * (e_m + loose_m) + i_m + 1e-9,
        .across_m = minor_m - a_m - loose_m,
        .drift_m_s =
            fabs(model->dl_per_da) * a_m + fabs(model->dl_per_ix) * (i_m + loose_m) + 1e-12,
    };
}
