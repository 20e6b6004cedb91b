#include "solvers/lower_bound.h"

#include "solvers/steering.h"

#define STEPS_AN_ORBIT 128.0
#define BOUND_STEPS_AN_ORBIT 512.0
#define GAP 2e-4
#define SCALES 8

/* The best of the bounds at lambda, shrunk by each of a few scales. */
static double proven_m_s(const ut_steering *steering)
{
    static const double scales[SCALES] = {1.0, 0.9999, 0.9997, 0.9994, 0.999, 0.998, 0.995, 0.98};
    const ut_plan_request *request = steering->problem->request;
    const double step_s = ut_steering_step_s(steering, BOUND_STEPS_AN_ORBIT);
    const double curvature =
        ut_primer_curvature_bound(&steering->problem->model, steering->lambda, request->end_s);
    const double sag = curvature * step_s * step_s / 8.0;
    double integrals_m_s[SCALES] = {0.0}, direction[3], top = 1.0;
    for (int k = 0; k < request->slot_count; k++) {
        ut_samples samples = ut_samples_of(steering, k, step_s);
        const ut_impulses *at = &samples.impulses;
        const double step_m_s =
            at->step_s * samples.set.limit * request->max_thrust_n / request->mass_kg;
        while (ut_next_sample(steering, &samples)) {
            const double length =
                ut_primer_of(steering, &samples.effect, at->time_s, 0.9, direction) +
                sag / ut_impulses_radius(at);
            const double share = ut_sample_share(&samples);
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

int32_t ut_find_lower_bound(const ut_plan_request *request, const ut_slots *intervals,
                            ut_bound *bound)
{
    ut_problem problem;
    ut_steering steering;
    ut_work work = {0.0, UT_NO_LIMIT};
    if (!(ut_problem_begin(&problem, request, intervals, &work) && request->slot_count > 0)) {
        return UT_BAD_REQUEST;
    }
    ut_steering_begin(&steering, &problem);
    const double step_s = ut_steering_step_s(&steering, STEPS_AN_ORBIT);
    steering.held_s = -ut_steering_step_s(&steering, BOUND_STEPS_AN_ORBIT);
    const bool reaches = ut_steering_solve(&steering, 1.0, step_s, GAP);
    bound->delta_v_m_s = proven_m_s(&steering);
    ut_copy(steering.lambda, bound->lambda, 6);
    return reaches ? UT_OK : UT_INFEASIBLE;
}
