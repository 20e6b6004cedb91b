#include "model/impulses.h"

ut_impulses ut_impulses_between(const ut_model *model, double start_s, double end_s, int steps,
                                double seen_s)
{
    const double step_s = (end_s - start_s) / steps, time_s = start_s - step_s;
    const double u_rad = ut_latitude_rad(model, time_s);
    return (ut_impulses){
        .e = ut_phase_of(u_rad + model->e_rate * (seen_s - time_s)),
        .u = ut_phase_of(u_rad),
        .e_step = ut_phase_of((model->u_rate - model->e_rate) * step_s),
        .u_step = ut_phase_of(model->u_rate * step_s),
        .time_s = time_s,
        .step_s = step_s,
    };
}

/* Only its terms in the sine and cosine of u are not linear in time. */
double ut_primer_curvature_bound(const ut_model *model, const double *lambda, double seen_s)
{
    const double span_s = seen_s - model->epoch_s;
    const double drift = fabs(lambda[UT_DL] * model->dl_per_ix + lambda[UT_IY] * model->iy_per_ix);
    const double rate = model->u_rate + fabs(model->e_rate);
    const double amplitude = 2.0 * sqrt(ut_dot(lambda + UT_EX, lambda + UT_EX, 2)) +
                             sqrt(ut_dot(lambda + UT_IX, lambda + UT_IX, 2)) + drift * span_s;
    return (amplitude * rate + 2.0 * drift) * rate / model->n;
}
