/* Each round lays the rows anew at the closest approaches, and solves again. The barrier leaves a
 * little thrust in every slot, so the last rounds close those that do next to nothing. */
#include "stage_search.h"

#include "convex.h"

/* Widths of the barrier, as shares of the delta-v. */
#define ROUGH 1e-4
#define FINE 1e-6

/* And in m/s for each metre. */
#define REOPEN 1e-3 /* by which a row fails */
#define FIRST_WIDTH_M 0.02 /* of the radius, at a convex start */

#define MOST_FREE_ROUNDS 12
#define MOST_CLOSING_ROUNDS 10
#define TRIAL_ROUNDS 3
#define HOPELESS 5.0     /* times the best: a start that is no better is not improved */
#define TRYING_SHARE 0.5 /* of the iterations */
#define NEAR_FREE 1.08   /* times the delta-v without the sphere: no other start is needed */
#define SMALL_LOSS 0.03  /* of the radius */
#define SMALL_GAIN 5e-3
#define WEAK_SHARE 3e-4 /* of the delta-v */
#define LEAST_SCALE_M_S 1e-3
#define INSIDE 0.999 /* of the thrust limit */

static double impulse_m_s(const ut_column *column)
{
    return column->weight * sqrt(ut_dot3(column->x, column->x));
}

static double delta_v_m_s(const ut_problem *problem)
{
    double sum_m_s = 0.0;
    for (int k = 0; k < problem->count; k++) {
        sum_m_s += impulse_m_s(&problem->columns[k]);
    }
    return sum_m_s;
}

/* By how much the worst row fails. */
static double worst_row_m(const ut_problem *problem)
{
    double worst_m = 0.0;
    for (int k = 0; k < problem->count; k++) {
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            worst_m = ut_max(worst_m, -ut_stages(problem)[k].rows[r].value_m);
        }
    }
    return worst_m;
}

static void write_plan(const ut_staging *staging, ut_result *result, ut_burn *burns,
                       double *lacking_m)
{
    ut_write_plan(staging->problem, staging->slots, true, result, burns);
    for (int i = 0; i < 6; i++) {
        lacking_m[i] = result->final_roe_m[i];
    }
    ut_lacking(staging->problem->request, lacking_m);
}

/* With each thrust spread over its slot, whatever the minimum. */
static void write_means(const ut_staging *staging, ut_burn *burns, double *lacking_m)
{
    ut_problem *problem = staging->problem;
    const ut_request *request = problem->request;
    ut_request throttling = *request;
    ut_result result;
    throttling.min_thrust_n = 0.0;
    problem->request = &throttling;
    write_plan(staging, &result, burns, lacking_m);
    problem->request = request;
}

/* From a saved plan, or from the guess for -1. */
static void open_all(const ut_staging *staging, int saved, double inside)
{
    ut_problem *problem = staging->problem;
    const double per_unit = saved < 0 ? 1.0 / problem->request->max_thrust_n : 1.0;
    problem->rows = 6;
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        ut_stage *stage = &ut_stages(problem)[k];
        const double *thrust = saved < 0 ? staging->slots[k].guess_rtn_n : stage->saved_x[saved];
        column->limit = staging->slots[k].limit > 1e-6 ? staging->slots[k].limit : 0.0;
        const double scale =
            ut_min(per_unit, inside * column->limit / (sqrt(ut_dot3(thrust, thrust)) + 1e-30));
        for (int axis = 0; axis < 3; axis++) {
            column->x[axis] = scale * thrust[axis];
        }
        stage->row_count = 0.0;
    }
}

/* Closes the weaker half of the slots that give less than an impulse. False if none does. */
static bool close_weak(ut_problem *problem, double *lacking_m, double least_m_s, bool all)
{
    double sum_m_s = 0.0;
    int count = 0;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        const bool weak = column->limit > 0.0 && impulse_m_s(column) < least_m_s;
        sum_m_s += weak ? impulse_m_s(column) : 0.0;
        count += weak; /* Eva: at most one for each slot. */
    }
    const double below_m_s =
        all ? least_m_s : ut_min(1.5 * sum_m_s / (count + 1e-9) + 1e-12, least_m_s);
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        const bool closes = impulse_m_s(column) < below_m_s;
        column->limit = closes ? 0.0 : column->limit;
        for (int axis = 0; axis < 3; axis++) {
            column->u[axis] = closes ? -column->x[axis] : 0.0;
        }
    }
    ut_stage_move(problem, lacking_m);
    return count > 0;
}

/* The barrier reopens in step with how far the rows and the target are off. */
static void solve(ut_problem *problem, double *lacking_m, double share)
{
    const double scale_m_s = delta_v_m_s(problem) + LEAST_SCALE_M_S;
    const double off_m = worst_row_m(problem) + 0.01 * sqrt(ut_dot(lacking_m, lacking_m, 6));
    ut_stage_solve(problem, lacking_m, REOPEN * off_m + ut_min(ROUGH, 30.0 * share) * scale_m_s,
                   share * scale_m_s);
}

static double cost_of(const ut_problem *problem, const double *lacking_m)
{
    return delta_v_m_s(problem) +
           ut_miss_price(problem->request) * sqrt(ut_dot(lacking_m, lacking_m, 6));
}

/* At most so many rounds, while they gain. Returns about the cost, with that of any entry. */
static double improve(const ut_staging *staging, int rounds, double *lacking_m, ut_result *result,
                      ut_burn *burns)
{
    ut_problem *problem = staging->problem;
    double cost = cost_of(problem, lacking_m), lost_m = 0.0;
    for (int round = 0; round < rounds && problem->iterations < problem->max_iterations; round++) {
        const double before = cost;
        write_means(staging, burns, lacking_m);
        lost_m = ut_max(ut_lay_approaches(staging, burns, false), 0.0);
        solve(problem, lacking_m, ROUGH);
        problem->iterations += staging->scan_iterations; /* Eva: the rounds are bounded. */
        result->rounds++;
        cost = cost_of(problem, lacking_m);
        if (fabs(before - cost) < SMALL_GAIN * cost &&
            lost_m < SMALL_LOSS * problem->request->keep_out_m) {
            break;
        }
    }
    return cost + problem->model.n * (lost_m + 10.0 * worst_row_m(problem));
}

static double try_start(const ut_staging *staging, const ut_sides *sides, double free_m_s,
                        double best, ut_result *result, ut_burn *burns)
{
    ut_problem *problem = staging->problem;
    const double radius_m = problem->request->keep_out_m;
    double lacking_m[6];
    open_all(staging, 0, 0.9);
    write_means(staging, burns, lacking_m);
    if (sides->nudges) {
        ut_nudge_rows(staging, burns, sides);
    } else {
        ut_lay_sides(staging, burns, sides);
    }
    ut_stage_solve(problem, lacking_m, FIRST_WIDTH_M * radius_m,
                   3.0 * ROUGH * (free_m_s + problem->model.n * radius_m));
    const double rough = cost_of(problem, lacking_m);
    return rough > HOPELESS * best ? rough
                                   : improve(staging, TRIAL_ROUNDS, lacking_m, result, burns);
}

int ut_stage_try_starts(const ut_staging *staging, double free_m_s, ut_result *result,
                        ut_burn *burns)
{
    ut_problem *problem = staging->problem;
    double costs[UT_KEPT_STARTS] = {1e100, 1e100};
    ut_sides sides;
    for (int index = 0; index < UT_CONVEX_STARTS && costs[0] > NEAR_FREE * free_m_s &&
                        problem->iterations < TRYING_SHARE * problem->max_iterations;
         index++) {
        const double cost = ut_convex_start(problem->request, index, &sides)
                                ? try_start(staging, &sides, free_m_s, costs[0], result, burns)
                                : 1e100;
        const bool first = cost < costs[0];
        for (int k = 0; cost < costs[1] && k < problem->count; k++) {
            double(*saved)[3] = ut_stages(problem)[k].saved_x;
            for (int axis = 0; axis < 3; axis++) {
                saved[2][axis] = first ? saved[1][axis] : problem->columns[k].x[axis];
                saved[1][axis] = first ? problem->columns[k].x[axis] : saved[1][axis];
            }
        }
        costs[1] = first ? costs[0] : ut_min(cost, costs[1]);
        costs[0] = ut_min(cost, costs[0]);
    }
    return (costs[0] < 1e100) + (costs[1] < ut_min(HOPELESS * costs[0], 1e100));
}

bool ut_stage_finish(const ut_staging *staging, int rank, ut_result *result, ut_burn *burns)
{
    ut_problem *problem = staging->problem;
    const ut_request *request = problem->request;
    double lacking_m[6] = {0.0};
    open_all(staging, rank < 0 ? rank : 1 + rank, INSIDE);
    (void)improve(staging, rank < 0 ? 3 : MOST_FREE_ROUNDS, lacking_m, result, burns);
    ut_stage_solve(problem, lacking_m, ROUGH * delta_v_m_s(problem),
                   FINE * (delta_v_m_s(problem) + LEAST_SCALE_M_S));
    const double least_m_s = request->min_thrust_n * request->min_firing_s / request->mass_kg;
    (void)close_weak(problem, lacking_m, WEAK_SHARE * delta_v_m_s(problem), true);
    for (int round = 0;; round++) {
        solve(problem, lacking_m, FINE);
        problem->iterations += 2 * staging->scan_iterations; /* Eva: the rounds are bounded. */
        result->rounds++;
        /* MC/DC: each pass closes half of the weak slots, so few are left for a fourth. */
        for (int k = 0;
             k < 4 && least_m_s > 0.0 && close_weak(problem, lacking_m, 1.001 * least_m_s, k == 3);
             k++) {
            solve(problem, lacking_m, FINE);
        }
        const double planned_m = sqrt(ut_dot(lacking_m, lacking_m, 6));
        write_plan(staging, result, burns, lacking_m);
        const double lost_m = ut_lay_approaches(staging, burns, true);
        const bool steady = result->miss_m < 1.02 * planned_m + 0.02;
        if ((lost_m <= 0.0 && steady) || round == MOST_CLOSING_ROUNDS ||
            problem->iterations >= problem->max_iterations) {
            return lost_m <= 0.0;
        }
    }
}
