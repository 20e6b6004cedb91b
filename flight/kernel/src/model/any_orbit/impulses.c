#include "model/impulses.h"

#include "model/any_orbit/gauss.h"

ut_impulses ut_impulses_between(const ut_model *model, double start_s, double end_s, int steps,
                                double seen_s)
{
    const ut_phase first = ut_anomaly_at(model, start_s), last = ut_anomaly_at(model, end_s);
    const double rate = model->anomaly.rate_rad_s, e_s = model->e / rate;
    const double step_s = (end_s - start_s + e_s * (last.sin - first.sin)) / steps;
    const ut_phase step = ut_phase_of(rate * step_s), before = ut_turned(first, ut_reversed(step));
    return (ut_impulses){
        .anomaly = before,
        .step = step,
        .seen = ut_axes_at(model, seen_s),
        .time_s = start_s - step_s + e_s * (first.sin - before.sin),
        .step_s = step_s,
    };
}

ut_effect ut_impulses_next(const ut_model *model, ut_impulses *at, double seen_s)
{
    const ut_phase anomaly = ut_turned(at->anomaly, at->step);
    const ut_harmonics h = ut_harmonics_of(anomaly);
    at->time_s +=
        at->step_s - model->e * (anomaly.sin - at->anomaly.sin) / model->anomaly.rate_rad_s;
    at->anomaly = anomaly;
    at->radius = 1.0 - model->e * anomaly.cos;
    const ut_phase perigee = ut_perigee_at(model, at->time_s);
    ut_effect effect; /* cppcheck: the loop writes each column before it reads it. */
    for (int axis = 0; axis < 3; axis++) {
        double along_axis[3] = {0.0, 0.0, 0.0}, *own_m = effect.of[axis];
        along_axis[axis] = 1.0 / at->radius;
        ut_gauss_rtn(model, &h, perigee, along_axis, own_m);
        ut_add_drift(model, own_m, seen_s - at->time_s, own_m);
        ut_from_perifocal(model, &at->seen, own_m);
    }
    return effect;
}

/* r / a times the primer vector is a sum of harmonics, plus the age times another. `bends` bounds
 * the second derivative of each element's harmonics, and `most` their values and first derivatives.
 */
double ut_primer_curvature_bound(const ut_model *model, const double *lambda, double seen_s)
{
    const double e = model->e, of_e = 2.3 + 2.0 * e, rate = model->anomaly.rate_rad_s;
    const double of_i = 1.05 * (1.0 + e) * (1.0 + e) / model->eta;
    const double bends[6] = {2.0 * e, e * (4.0 + 4.0 * e + of_e), of_e, of_e, of_i, of_i};
    const double most = of_e / model->eta;
    const ut_axes axes = ut_axes_at(model, seen_s);
    double sum = 1.03 * e * model->n;
    for (int i = 0; i < 6; i++) {
        double unit[6] = {0.0}, drift[6] = {0.0};
        unit[i] = 1.0;
        ut_add_drift(model, unit, 1.0, drift);
        ut_from_perifocal(model, &axes, unit);
        ut_from_perifocal(model, &axes, drift);
        sum += fabs(ut_dot(unit, lambda, 6)) * bends[i] +
               fabs(ut_dot(drift, lambda, 6)) *
                   ((seen_s - model->epoch_s) * bends[i] + (2.0 + 3.0 * e) * most / rate);
    }
    return sum * rate * rate / model->n;
}
