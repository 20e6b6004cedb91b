#include "convex.h"

#include <string.h>

#include "fuel_planner.h"
#include "min_thrust.h"
#include "qp_planner.h"

#define FIRST_SHARE 1e-3 /* of the goal: the first miss that is allowed */
#define CLOSEST_M2 1e-3

static void write_thrusts(const ut_problem *problem, const ut_slot *slots, bool thrusting,
                          ut_burn *burns)
{
    const ut_request *request = problem->request;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        ut_burn burn = {.start_s = slots[k].start_s, .end_s = slots[k].end_s};
        for (int axis = 0; thrusting && axis < 3; axis++) {
            burn.thrust_rtn_n[axis] = request->max_thrust_n * column->x[axis];
        }
        if (thrusting && request->planner == UT_FUEL) {
            double p[3];
            ut_primer(column, problem->point.lambda, ut_rows(problem), p);
            burn.primer = sqrt(ut_dot3(p, p));
        }
#if UT_WITH_MIN_THRUST
        ut_min_thrust_shorten(problem, &burn);
#endif
        /* The burns may lie over the columns that are done with, so they are written as bytes. */
        (void)memcpy(&burns[k], &burn, sizeof burn);
    }
}

void ut_write_plan(const ut_problem *problem, const ut_slot *slots, bool thrusting,
                   ut_result *result, ut_burn *burns)
{
    const ut_request *request = problem->request;
    write_thrusts(problem, slots, thrusting, burns);
    ut_path path = ut_path_begin(&problem->model, request, burns);
    double impulse_n_s = 0.0;
    for (int k = 0; k < problem->count; k++) {
        ut_burn *burn = &burns[k];
        ut_path_advance(&path, burn->start_s);
        for (int i = 0; i < 6; i++) {
            burn->roe_m[i] = path.roe_m[i];
        }
        impulse_n_s +=
            sqrt(ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n)) * (burn->end_s - burn->start_s);
    }
    ut_path_advance(&path, request->end_s);
    for (int i = 0; i < 6; i++) {
        result->final_roe_m[i] = path.roe_m[i];
    }
    result->miss_m = ut_miss_m(request, path.roe_m);
    result->delta_v_m_s = impulse_n_s / request->mass_kg;
}

int32_t ut_solve_convex(ut_problem *problem, bool resume)
{
    if (problem->iterations >= problem->max_iterations) {
        return UT_ITERATION_LIMIT;
    }
    return UT_BY_PLANNER(problem, ut_fuel_solve(problem, resume), ut_qp_solve(problem, resume));
}

/* A miss is made ever more costly. Its square exceeds its least value by at most
 * 2 * softness * most_cost. Every iterate keeps the thrust limits, so one that the cap cuts off
 * still serves. */
void ut_solve_closest(ut_problem *problem)
{
    /* Of the miss. The polytope's corners make the last digits costly. */
    const double share = UT_BY_PLANNER(problem, 1e-3, 1e-1);
    const double *lambda = problem->point.lambda;
    problem->softness = (FIRST_SHARE * ut_dot(problem->goal, problem->goal, 6) + CLOSEST_M2) /
                        problem->most_cost;
    for (bool resume = false; ut_solve_convex(problem, resume) == UT_OK; resume = true) {
        const double miss_m2 = problem->softness * problem->softness * ut_dot(lambda, lambda, 6);
        const double enough = (share * miss_m2 + CLOSEST_M2) / problem->most_cost;
        if (problem->softness <= enough) {
            return;
        }
        problem->softness = ut_max(0.5 * enough, 0.1 * problem->softness);
    }
}

int32_t ut_solve_first(ut_problem *problem)
{
    const ut_request *request = problem->request;
    if (request->planner == UT_FUEL && request->miss_weight > 0.0) {
        problem->softness = 1.0 / request->miss_weight;
    }
    const int32_t status = ut_solve_convex(problem, false);
    if (status == UT_INFEASIBLE) {
        ut_solve_closest(problem);
    }
    return status;
}
