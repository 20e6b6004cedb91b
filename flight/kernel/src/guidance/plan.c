/* ut_plan: validate, assemble, solve, predict, check. */
#include <string.h>

#include "check.h"
#include "constraint_search.h"
#include "convex.h"
#include "fuel_planner.h"
#include "request_ranges.h"

int32_t ut_plan(const ut_request *request, const ut_slot *slots, ut_result *result, ut_burn *burns,
                double *workspace)
{
    *result = (ut_result){.status = UT_BAD_REQUEST};
    if (!ut_request_valid(request, slots)) {
        return result->status;
    }
    ut_problem problem;
    (void)memset(&problem, 0, sizeof problem);
    ut_problem_assemble(&problem, request, slots, workspace);
    int32_t status = ut_solve_first(&problem);
    result->rounds = 1;

    if (status <= UT_INFEASIBLE) {
#if UT_WITH_FUEL
        result->lower_bound_m_s = request->planner == UT_FUEL ? ut_fuel_lower_bound(&problem) : 0.0;
#endif
        ut_write_plan(&problem, slots, true, result, burns);
#if UT_KEEP_OUT_ROWS || UT_WITH_MIN_THRUST
        status = ut_constraint_search(&problem, slots, status, result, burns);
#endif
    }
    /* MC/DC: a plan that misses with neither excuse is the solver's fault, and the check's to
     * refuse. */
    if (status == UT_OK && result->miss_m > UT_REACHED_M &&
        (problem.softness > 0.0 || request->min_thrust_n > 0.0)) {
        status = UT_BEST_EFFORT;
    }
    result->status = status;
    if (status <= UT_INFEASIBLE && !ut_plan_valid(&problem.model, request, slots, result, burns)) {
        result->status = UT_CHECK_FAILED;
    }
    if (result->status > UT_INFEASIBLE) {
        ut_write_plan(&problem, slots, false, result, burns);
    }
    result->lower_bound_m_s = ut_min(result->lower_bound_m_s, result->delta_v_m_s);
    result->iterations = problem.iterations;
    result->osqp_iterations = problem.osqp_iterations;
    return result->status;
}
