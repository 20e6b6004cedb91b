/* ut_plan: validate, assemble, solve, predict, check. */
#include "check.h"
#include "firing.h"
#include "keep_out.h"
#include "planners.h"

#define MOST_ROUNDS 32
#define SETTLE_AFTER_ROUNDS 14 /* from then on, the first clear path will do */
#define FIRST_SHARE 1e-3      /* of the goal: the first miss that is allowed */
#define CLOSEST_M2 1e-3

/* Writes the burns for the columns' x, or for no thrust, and what they lead to. */
static void write_plan(const ut_problem *problem, const ut_slot *slots, bool thrusting,
                       ut_result *result, ut_burn *burns)
{
    const ut_request *request = problem->request;
    ut_flight flight = ut_flight_begin(&problem->model, request, burns);
    double impulse_n_s = 0.0;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        ut_burn *burn = &burns[k];
        *burn = (ut_burn){.start_s = slots[k].start_s, .end_s = slots[k].end_s};
        for (int axis = 0; thrusting && axis < 3; axis++) {
            burn->thrust_rtn_n[axis] = request->max_thrust_n * column->x[axis];
        }
        if (thrusting && request->planner == UT_FUEL) {
            double p[3];
            ut_primer(column, problem->point.lambda, ut_rows(problem), p);
            burn->primer = sqrt(ut_dot3(p, p));
        }
#if UT_WITH_MIN_THRUST
        ut_firing_shorten(request, burn);
#endif
        ut_flight_advance(&flight, burn->start_s);
        for (int i = 0; i < 6; i++) {
            burn->roe_m[i] = flight.roe_m[i];
        }
        impulse_n_s +=
            sqrt(ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n)) * (burn->end_s - burn->start_s);
    }
    ut_flight_advance(&flight, request->end_s);
    for (int i = 0; i < 6; i++) {
        result->final_roe_m[i] = flight.roe_m[i];
    }
    result->miss_m = ut_distance6(flight.roe_m, request->target_m);
    result->delta_v_m_s = impulse_n_s / request->mass_kg;
}

static int32_t solve(ut_problem *problem, bool resume)
{
    if (problem->iterations >= problem->max_iterations) {
        return UT_ITERATION_LIMIT;
    }
    return UT_BY_PLANNER(problem, ut_fuel_solve(problem, resume), ut_qp_solve(problem, resume));
}

/* Finds the closest reachable state, by making a miss ever more costly. The square of the miss
 * exceeds its least value by at most 2 * softness * most_cost. Every iterate keeps the thrust
 * limits, so one that the cap cuts off still serves. */
static void solve_closest(ut_problem *problem)
{
    /* Of the miss. The polytope's corners make the last digits costly. */
    const double share = UT_BY_PLANNER(problem, 1e-3, 1e-1);
    const double *lambda = problem->point.lambda;
    problem->softness = (FIRST_SHARE * ut_dot(problem->goal, problem->goal, 6) + CLOSEST_M2) /
                        problem->most_cost;
    for (bool resume = false; solve(problem, resume) == UT_OK; resume = true) {
        const double miss_m2 = problem->softness * problem->softness * ut_dot(lambda, lambda, 6);
        const double enough = (share * miss_m2 + CLOSEST_M2) / problem->most_cost;
        if (problem->softness <= enough) {
            return;
        }
        problem->softness = ut_max(0.5 * enough, 0.1 * problem->softness);
    }
}

/* Solves the convex problem, and says whether the target is in reach. If not, the problem is left
 * soft, and solved for the closest reachable state. */
static int32_t solve_first(ut_problem *problem)
{
    const ut_request *request = problem->request;
    if (request->planner == UT_FUEL && request->miss_weight > 0.0) {
        problem->softness = 1.0 / request->miss_weight;
    }
    const int32_t status = solve(problem, false);
    if (status == UT_INFEASIBLE) {
        solve_closest(problem);
    }
    return status;
}

#if UT_KEEP_OUT_ROWS || UT_WITH_MIN_THRUST
/* The constraints that are not convex: solves again until what is flown meets them. */
static int32_t refine(ut_problem *problem, const ut_slot *slots, int32_t verdict,
                      ut_result *result, ut_burn *burns)
{
#if UT_KEEP_OUT_ROWS
    ut_tangents tangents = {{0.0}, {{0.0}}, 0.0, false};
#endif
#if UT_WITH_MIN_THRUST
    int reshapes = 0;
#endif
    while (result->rounds < MOST_ROUNDS) {
        ut_change change = UT_UNCHANGED;
#if UT_KEEP_OUT_ROWS
        change = ut_keep_out_refine(problem, &tangents, slots, burns,
                                    result->rounds >= SETTLE_AFTER_ROUNDS);
#endif
#if UT_WITH_MIN_THRUST
        if (change == UT_UNCHANGED) {
            change = ut_firing_refine(problem, &reshapes, slots, result, burns);
        }
#endif
        if (change == UT_UNCHANGED) {
            break;
        }
        result->rounds++;
        if (solve(problem, change == UT_GOAL_MOVED) != UT_OK) {
            break; /* the burns of the round before stand, and are judged by the check */
        }
        write_plan(problem, slots, true, result, burns);
    }
#if UT_KEEP_OUT_ROWS
    if (!ut_keep_out_clear(&problem->model, problem->request, burns)) {
        return UT_NO_CLEAR_PATH;
    }
#endif
    return verdict;
}
#endif

int32_t ut_plan(const ut_request *request, const ut_slot *slots, ut_result *result, ut_burn *burns,
                double *workspace)
{
    *result = (ut_result){.status = UT_BAD_REQUEST};
    if (!ut_request_valid(request, slots)) {
        return result->status;
    }
    ut_problem problem;
    ut_problem_assemble(&problem, request, slots, workspace);
    int32_t status = solve_first(&problem);
    result->rounds = 1;

    if (status <= UT_INFEASIBLE) {
#if UT_WITH_FUEL
        result->lower_bound_m_s = request->planner == UT_FUEL ? ut_fuel_lower_bound(&problem) : 0.0;
#endif
        write_plan(&problem, slots, true, result, burns);
#if UT_KEEP_OUT_ROWS || UT_WITH_MIN_THRUST
        status = refine(&problem, slots, status, result, burns);
#endif
    }
    if (status == UT_OK && result->miss_m > UT_REACHED_M &&
        (problem.softness > 0.0 || request->min_thrust_n > 0.0)) {
        status = UT_BEST_EFFORT;
    }
    result->status = status;
    if (status <= UT_INFEASIBLE && !ut_plan_valid(&problem.model, request, slots, result, burns)) {
        result->status = UT_CHECK_FAILED;
    }
    if (result->status > UT_INFEASIBLE) {
        write_plan(&problem, slots, false, result, burns);
    }
    result->lower_bound_m_s = ut_min(result->lower_bound_m_s, result->delta_v_m_s);
    result->iterations = problem.iterations;
    result->osqp_iterations = problem.osqp_iterations;
    return result->status;
}
