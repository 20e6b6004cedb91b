/* A search goes in rounds, each of which changes the problem and solves it again. There are many
 * ways round a sphere, and a search stays with the first that it finds. So there are two: one
 * starts on the side that the slots' guess takes, and one on that of the unconstrained plan. */
#include "rounds.h"

#include "check.h"
#include "firing.h"
#include "keep_out.h"
#include "solve.h"

#define MOST_ROUNDS 32         /* of one search */
#define SETTLE_AFTER_ROUNDS 14 /* from then on, the first clear path will do */
#define DETOUR 1.25            /* a plan this near to the unconstrained cost needs no rival */
#define DEMANDED_WEIGHT 100.0  /* the miss_weight by which a demanded target ranks plans */
#define IN_MARGIN_COST 100.0   /* m/s: such a plan serves only for want of another that arrives */
#define MOST_MISS_SHARE 0.05   /* of the radius: a plan that keeps clear by missing more is none */
#define NO_PLAN_COST 1e100

/* The best plan so far. Its burns are in the columns. */
typedef struct {
    ut_result result;
    double cost;
} best_plan;

static double cost_of(const ut_request *request, const ut_result *result)
{
    const bool soft = request->planner == UT_FUEL && request->miss_weight > 0.0;
    const double miss_m = soft || result->miss_m > UT_REACHED_M ? result->miss_m : 0.0;
    return result->delta_v_m_s +
           0.5 * (soft ? request->miss_weight : DEMANDED_WEIGHT) * miss_m * miss_m;
}

static void consider(ut_problem *problem, const ut_result *result, const ut_burn *burns,
                     bool in_margin, best_plan *best)
{
    const double own_cost = cost_of(problem->request, result);
    const double cost = in_margin ? 4.0 * own_cost + IN_MARGIN_COST : own_cost;
    if (!(cost < best->cost)) {
        return;
    }
#if UT_KEEP_OUT_ROWS
    if (!ut_keep_out_clear(&problem->model, problem->request, burns)) {
        return;
    }
#endif
    *best = (best_plan){*result, cost};
    for (int k = 0; k < problem->count; k++) {
        problem->columns[k].best = burns[k];
    }
}

static void search(ut_problem *problem, const ut_slot *slots, bool guided, ut_result *result,
                   ut_burn *burns, best_plan *best)
{
    const double rival_cost = best->cost;
#if UT_KEEP_OUT_ROWS
    ut_tangents tangents = {.guided = guided};
#else
    (void)guided;
#endif
#if UT_WITH_MIN_THRUST
    int reshapes = 0;
#endif
    for (int round = 1;; round++) {
        ut_change change = UT_UNCHANGED;
        bool in_margin = false;
#if UT_KEEP_OUT_ROWS
        change = ut_keep_out_refine(problem, &tangents, slots, burns, round >= SETTLE_AFTER_ROUNDS);
        in_margin = tangents.entered;
#endif
        consider(problem, result, burns, in_margin, best);
        const bool for_the_sphere = change != UT_UNCHANGED;
#if UT_WITH_MIN_THRUST
        if (!for_the_sphere) {
            change = ut_firing_refine(problem, &reshapes, slots, result, burns);
        }
#endif
        const bool beaten = in_margin && result->delta_v_m_s > 2.0 * rival_cost;
        const bool rivals_turn = rival_cost == NO_PLAN_COST && best->cost < IN_MARGIN_COST &&
                                 2 * problem->iterations > problem->max_iterations;
        if (change == UT_UNCHANGED || round == MOST_ROUNDS || beaten || rivals_turn) {
            return;
        }
        result->rounds++;
        const int32_t status = ut_solve_convex(problem, change == UT_GOAL_MOVED);
        if (status == UT_INFEASIBLE && !for_the_sphere) {
            ut_solve_closest(problem); /* too few slots are left open to meet the target */
        } else if (status != UT_OK) {
            return;
        }
        ut_write_plan(problem, slots, true, result, burns);
    }
}

/* Back to the unconstrained plan. */
static bool restart(ut_problem *problem, const ut_slot *slots, ut_result *result, ut_burn *burns)
{
    const int iterations = problem->iterations, osqp_iterations = problem->osqp_iterations;
    ut_problem_assemble(problem, problem->request, slots, (double *)problem->columns);
    problem->iterations = iterations;
    problem->osqp_iterations = osqp_iterations;
    result->rounds++;
    if (ut_solve_first(problem) > UT_INFEASIBLE) {
        return false;
    }
    ut_write_plan(problem, slots, true, result, burns);
    return true;
}

int32_t ut_rounds(ut_problem *problem, const ut_slot *slots, int32_t verdict, ut_result *result,
                  ut_burn *burns)
{
    const ut_request *request = problem->request;
    const bool demanded = problem->softness == 0.0;
    const double free_cost = cost_of(request, result);
    best_plan best = {*result, NO_PLAN_COST};
    bool guessed = false;
#if UT_KEEP_OUT_ROWS
    for (int k = 0; k < problem->count; k++) {
        guessed |= ut_dot3(slots[k].guess_rtn_n, slots[k].guess_rtn_n) > 0.0;
    }
#endif
    search(problem, slots, guessed, result, burns, &best);
    const bool blocked = ut_rows(problem) > 6;
    if (blocked && best.cost > DETOUR * free_cost && restart(problem, slots, result, burns)) {
        search(problem, slots, !guessed, result, burns, &best);
    }
    if (best.cost == NO_PLAN_COST ||
        (blocked && demanded && best.result.miss_m > MOST_MISS_SHARE * request->keep_out_m)) {
        return UT_NO_CLEAR_PATH;
    }
    best.result.rounds = result->rounds;
    *result = best.result;
    for (int k = 0; k < problem->count; k++) {
        burns[k] = problem->columns[k].best;
    }
    return verdict;
}
