/* ut_limit. For any lambda, no steering costs less than
 *
 *     lambda . goal - integral of accel * max(0, |primer| - 1) dt.
 *
 * Between two samples the primer is within `sag` of its chord, along which the integrand is
 * convex. So the trapezoid rule on |primer| + sag is never below the integral. */
#include "primer.h"
#include "request_ranges.h"
#include "ut_timing.h"

#define STEPS_AN_ORBIT 128.0
#define BOUND_STEPS_AN_ORBIT 512.0
#define GAP 2e-4
#define SCALES 8

/* Of the primer's second derivative: only its terms in the sine and cosine of u bend. */
static double most_bend(const ut_steering *steering)
{
    const ut_model *model = &steering->model;
    const double *lambda = steering->lambda;
    const double span_s = steering->request->end_s - model->epoch_s;
    const double drift = fabs(lambda[UT_DL] * model->dl_per_ix + lambda[UT_IY] * model->iy_per_ix);
    const double rate = model->u_rate + fabs(model->e_rate);
    const double swing = 2.0 * sqrt(ut_dot(lambda + UT_EX, lambda + UT_EX, 2)) +
                         sqrt(ut_dot(lambda + UT_IX, lambda + UT_IX, 2)) + drift * span_s;
    return (swing * rate + 2.0 * drift) * rate / model->n;
}

/* The best of the bounds at lambda, shrunk by each of a few scales. */
static double proven_m_s(const ut_steering *steering)
{
    static const double scales[SCALES] = {1.0, 0.9999, 0.9997, 0.9994, 0.999, 0.998, 0.995, 0.98};
    const ut_request *request = steering->request;
    const double step_s = ut_steering_step_s(steering, BOUND_STEPS_AN_ORBIT);
    const double sag = most_bend(steering) * step_s * step_s / 8.0;
    double integrals_m_s[SCALES] = {0.0}, direction[3], top = 1.0;
    for (int k = 0; k < request->slot_count; k++) {
        const ut_slot *stretch = &steering->stretches[k];
        ut_walk walk = ut_walk_begin(steering, stretch->start_s, stretch->end_s, step_s);
        const double step_m_s =
            walk.step_s * stretch->limit * request->max_thrust_n / request->mass_kg;
        while (ut_walk_next(steering, &walk)) {
            const double length = ut_primer_of(steering, &walk.effect, direction) + sag;
            const double share = walk.index == 0 || walk.index == walk.count ? 0.5 : 1.0;
            top = ut_max(top, length);
            for (int j = 0; j < SCALES; j++) {
                integrals_m_s[j] += share * step_m_s * ut_max(scales[j] * length - 1.0, 0.0);
            }
        }
    }
    const double worth_m_s = ut_dot(steering->lambda, steering->goal_m, 6);
    double best_m_s = ut_max(worth_m_s / top, 0.0);
    for (int j = 0; j < SCALES; j++) {
        best_m_s = ut_max(best_m_s, scales[j] * worth_m_s - integrals_m_s[j]);
    }
    return best_m_s;
}

int32_t ut_limit(const ut_request *request, const ut_slot *stretches, ut_bound *bound)
{
    ut_steering steering;
    if (!(ut_request_valid(request, stretches) && request->slot_count > 0)) {
        return UT_BAD_REQUEST;
    }
    ut_steering_begin(&steering, request, stretches);
    const double step_s = ut_steering_step_s(&steering, STEPS_AN_ORBIT);
    const bool reaches = ut_steering_solve(&steering, 1.0, step_s, GAP);
    bound->delta_v_m_s = proven_m_s(&steering);
    for (int i = 0; i < 6; i++) {
        bound->lambda[i] = steering.lambda[i];
    }
    return reaches ? UT_OK : UT_INFEASIBLE;
}
