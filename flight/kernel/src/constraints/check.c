#include "constraints/check.h"

#include <string.h>

#include "constraints/clearance.h"
#include "constraints/terminal.h"
#include "constraints/thrust_set.h"

#define THRUST_TOLERANCE 1e-6 /* of the maximum */
#define AGREEMENT_M 1e-3

static bool thruster_can_fire(const ut_plan_request *request, double size_n, double length_s)
{
    return !UT_WITH_MIN_THRUST || request->min_thrust_n == 0.0 ||
           (ut_within(size_n, request->min_thrust_n * (1.0 - THRUST_TOLERANCE),
                      request->max_thrust_n * (1.0 + THRUST_TOLERANCE)) &&
            length_s >= request->min_firing_s * (1.0 - THRUST_TOLERANCE));
}

/* The slot's thrust set holds for the thrust averaged over the slot. */
static bool burn_valid(const ut_problem *problem, const ut_polytope *polytope, int k,
                       const ut_burn *burn)
{
    const ut_plan_request *request = problem->request;
    const ut_thrust_slot slot = ut_slot_at(problem, k);
    const double *thrust_n = burn->thrust_rtn_n, size_n = ut_norm3(thrust_n);
    const double length_s = burn->end_s - burn->start_s;
    if (!(burn->start_s >= slot.start_s && length_s > 0.0 && burn->end_s <= slot.end_s &&
          size_n <= 2.0 * request->max_thrust_n)) {
        return false;
    }
    if (size_n == 0.0) {
        return true;
    }
    const ut_thrust_set set = ut_thrust_set_of(problem, k);
    const double scale = length_s / ((slot.end_s - slot.start_s) * request->max_thrust_n);
    const double x[3] = {scale * thrust_n[0], scale * thrust_n[1], scale * thrust_n[2]};
    const double excess = UT_BY_PLANNER(request->planner, ut_thrust_excess(&set, x),
                                        ut_polytope_worst_face(polytope, set.limit, x).excess);
    (void)polytope;
    return excess <= THRUST_TOLERANCE && thruster_can_fire(request, size_n, length_s);
}

bool ut_burns_valid(const ut_problem *problem, const ut_result *result, const ut_burn *burns)
{
    const ut_plan_request *request = problem->request;
    ut_polytope polytope;
    UT_IF(UT_WITH_QP, (void)memset(&polytope, 0, sizeof polytope), (void)0);
    UT_BY_PLANNER(request->planner, (void)0,
                  ut_polytope_build(&polytope, request->gamma_first_rad));
    double impulse_n_s = 0.0;
    for (int k = 0; k < request->slot_count; k++) {
        if (!burn_valid(problem, &polytope, k, &burns[k])) {
            return false;
        }
        impulse_n_s += ut_impulse_n_s(&burns[k]);
    }
    ut_path path = ut_path_of(problem, request->roe_m, burns);
    ut_path_advance(&path, request->end_s);
    const double miss_m = ut_miss_m(request, path.roe_m);
    const double delta_v_m_s = impulse_n_s / request->mass_kg;
    return ut_distance6(path.roe_m, result->final_roe_m) <= AGREEMENT_M &&
           ut_bounded(result->miss_m - miss_m, AGREEMENT_M) &&
           ut_bounded(result->delta_v_m_s - delta_v_m_s, THRUST_TOLERANCE * delta_v_m_s) &&
           (result->status != UT_OK || miss_m <= UT_REACHED_M);
}

int32_t ut_check_plan(const ut_plan_request *request, const ut_slots *slots,
                      const ut_result *result, const ut_burn *burns)
{
    ut_problem problem;
    ut_work work = {0.0, UT_NO_LIMIT};
    if (!ut_problem_begin(&problem, request, slots, &work)) {
        return UT_BAD_REQUEST;
    }
    const bool valid = ut_burns_valid(&problem, result, burns) &&
                       UT_IF(UT_WITH_KEEP_OUT, ut_is_clear(&problem, burns), true);
    return valid ? UT_OK : UT_CHECK_FAILED;
}
