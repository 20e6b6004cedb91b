#include "search/plan.h"

#include <string.h>

#include "constraints/check.h"
#include "constraints/terminal.h"
#include "search/aiming.h"
#include "search/conjunction_rows.h"
#include "search/search.h"
#include "solvers/convex.h"
#include "solvers/fuel_solver.h"

typedef char workspace_holds_the_columns
    [sizeof(ut_column) * UT_CAPACITY <= sizeof(double) * UT_WORKSPACE_DOUBLES ? 1 : -1];

static bool is_convex(const ut_plan_request *request)
{
    return !UT_WITH_SEARCH || request->keep_out_m + request->min_thrust_n == 0.0;
}

static int iteration_cap(const ut_plan_request *request, const ut_rules *rules)
{
    const int most = ut_is_fuel(request) ? UT_MAX_ITERATIONS : UT_MAX_QP_ITERATIONS;
    if (request->max_iterations > 0) {
        return request->max_iterations < most ? request->max_iterations : most;
    }
    /* MC/DC: the measured kernel has 16 slots. The tests of the cycle's bound plan more than 32. */
    const bool small =
        ut_is_fuel(request) && request->slot_count <= 32 && is_convex(request) && rules == NULL;
    const int affordable = UT_SMALL_FUEL_WORK / (request->slot_count + 6);
    return small && affordable < most ? affordable : most;
}

static int32_t solve(const ut_iterate *iterate)
{
    const ut_plan_request *request = iterate->problem->request;
    ut_subproblem *convex = iterate->convex;
    ut_result *result = iterate->result;
    ut_transcribe(iterate->problem, convex);
    UT_IF(UT_WITH_AVOIDANCE, ut_add_conjunction_rows(iterate), (void)0);
    int32_t status = ut_rules_of(iterate->problem) != NULL
                         ? UT_IF(UT_WITH_POINTING, ut_solve_aimed(iterate), UT_BAD_REQUEST)
                         : ut_solve_first(convex);
    result->rounds = 1;
    if (status > UT_INFEASIBLE || ut_out_of_work(convex->work)) {
        return status > UT_INFEASIBLE ? status : UT_ITERATION_LIMIT;
    }
    result->lower_bound_m_s = UT_BY_PLANNER(request->planner, ut_fuel_dual_bound(convex), 0.0);
    ut_write_plan(iterate, UT_FIRING);
    if (!is_convex(request)) {
        status = UT_IF(UT_WITH_SEARCH, ut_search_plan(iterate, status), status);
    }
    /* MC/DC: a plan that misses with neither excuse is the solver's fault, and the check's to
     * refuse. */
    const bool excused = convex->softness > 0.0 || request->min_thrust_n > 0.0;
    return status == UT_OK && result->miss_m > UT_REACHED_M && excused ? UT_BEST_EFFORT : status;
}

int32_t ut_find_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace, ut_budget *budget)
{
    ut_problem problem;
    ut_subproblem convex;
    const ut_iterate iterate = {&problem, &convex, result, burns, budget};
    *result = (ut_result){.status = UT_BAD_REQUEST};
    if (!ut_problem_begin(&problem, request, slots, &budget->work)) {
        return result->status;
    }
    (void)memset(&convex, 0, sizeof convex);
    convex.columns = (ut_column *)workspace;
    convex.max_iterations = iteration_cap(request, ut_rules_of(&problem));

    result->status = solve(&iterate);
    ut_charge_path(&problem, request->slot_count);
    /* A search keeps no plan that enters an obstacle or breaks a rule. This is the rest. */
    /* MC/DC: the check refuses only a solver's fault. The tests hand it wrong plans directly. */
    if (result->status <= UT_INFEASIBLE && !ut_burns_valid(&problem, result, burns)) {
        result->status = UT_CHECK_FAILED;
    }
    if (result->status > UT_INFEASIBLE) {
        ut_write_plan(&iterate, UT_NO_THRUST);
    }
    result->lower_bound_m_s = ut_min(result->lower_bound_m_s, result->delta_v_m_s);
    result->iterations = ut_all_iterations(&convex);
    result->osqp_iterations = convex.osqp_iterations;
    return result->status;
}
