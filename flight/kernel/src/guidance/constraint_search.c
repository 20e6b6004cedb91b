/* A search goes in rounds, each of which changes the problem and solves it again. There are many
 * ways round a sphere, and a search stays with the first that it finds. So there are two: one
 * starts on the side that the slots' guess takes, and one on that of the unconstrained plan. */
#include "constraint_search.h"

#include "check.h"
#include "closest_approach.h"
#include "convex.h"
#include "firing_set.h"
#include "keep_out.h"
#include "min_thrust.h"

#if UT_WITH_PASSIVE_SAFETY
#include "stage_search.h"
#endif

#define MOST_ROUNDS 32         /* of one search */
#define SETTLE_AFTER_ROUNDS 14 /* from then on, the first clear path will do */
#define DETOUR 1.25            /* a plan this near to the unconstrained cost needs no rival */
#define DEMANDED_WEIGHT 100.0  /* the miss_weight by which a demanded target ranks plans */
#define IN_MARGIN_COST 100.0   /* m/s: such a plan serves only for want of another that arrives */
#define MOST_MISS_SHARE 0.05   /* of the radius: a plan that keeps clear by missing more is none */
#define SPREAD_SLACK 5e-3 /* of the radius */
#define NEAR_FREE 1.02
#define NO_PLAN_COST 1e100

/* The best plan so far. Its burns are in the columns. */
typedef struct {
    ut_result result;
    double cost;
#if UT_WITH_PASSIVE_SAFETY
    bool clear; /* of the margin */
#endif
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
#if UT_KEEP_OUT_ROWS > 0
    if (!ut_keep_out_clear(&problem->model, problem->request, burns)) {
        return;
    }
#endif
    best->result = *result;
    best->cost = cost;
#if UT_WITH_PASSIVE_SAFETY
    best->clear = !in_margin;
#endif
    for (int k = 0; k < problem->count; k++) {
        problem->columns[k].best = burns[k];
    }
}

static void search(ut_problem *problem, const ut_slot *slots, bool guided, ut_result *result,
                   ut_burn *burns, best_plan *best)
{
    const double rival_cost = best->cost;
#if UT_KEEP_OUT_ROWS > 0
    ut_tangents tangents = {.guided = guided};
#else
    (void)guided;
#endif
#if UT_WITH_MIN_THRUST
    int reshapes = 0;
#endif
    /* Eva: MOST_ROUNDS and max_iterations bound the counters. */
    for (int round = 1;; round++) {
        ut_change change = UT_UNCHANGED;
        bool in_margin = false;
#if UT_KEEP_OUT_ROWS > 0
        change = ut_keep_out_refine(problem, &tangents, slots, burns, round >= SETTLE_AFTER_ROUNDS);
        in_margin = tangents.entered;
#endif
        consider(problem, result, burns, in_margin, best);
        const bool for_the_sphere = change != UT_UNCHANGED;
#if UT_WITH_MIN_THRUST
        if (!for_the_sphere) {
            change = ut_min_thrust_refine(problem, &reshapes, slots, result, burns);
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
    result->rounds++; /* Eva: a plan restarts at most twice. */
    if (ut_solve_first(problem) > UT_INFEASIBLE) {
        return false;
    }
    ut_write_plan(problem, slots, true, result, burns);
    return true;
}

/* For a large least firing. True if no other search is needed: its plan is near the unconstrained
 * cost. Otherwise the problem is back at the unconstrained plan. */
static bool search_firing_sets(ut_problem *problem, const ut_slot *slots, bool guided,
                               ut_result *result, ut_burn *burns, best_plan *best)
{
#if UT_WITH_FUEL && UT_WITH_MIN_THRUST
    const double least_m_s = ut_least_firing_m_s(problem), free_m_s = problem->fuel.delta_v;
    const bool out_of_reach = problem->softness > 0.0 && problem->request->miss_weight == 0.0;
    if (least_m_s == 0.0 || out_of_reach) {
        return false;
    }
    const int most_iterations = problem->max_iterations;
    problem->max_iterations -= most_iterations / 3; /* kept for the other search */
    if (ut_firing_set_choose(problem, slots)) {
        ut_write_plan(problem, slots, true, result, burns);
        search(problem, slots, guided, result, burns, best);
    }
    problem->max_iterations = most_iterations;
    const double spare_m_s = (problem->fuel.first_held < problem->count ? 3.0 : 1.0) * least_m_s;
    /* MC/DC: a restart solves what was solved before, so it fails only at the cap. */
    return best->cost <= NEAR_FREE * free_m_s + spare_m_s ||
           !restart(problem, slots, result, burns);
#else
    (void)problem, (void)slots, (void)guided, (void)result, (void)burns, (void)best;
    return false;
#endif
}

/* With a few rows on the dual method. Returns whether the sphere is in the way. */
static bool search_with_few_rows(ut_problem *problem, const ut_slot *slots, bool guessed,
                                 ut_result *result, ut_burn *burns, best_plan *best)
{
    const double free_cost = cost_of(problem->request, result);
    const bool settled = search_firing_sets(problem, slots, guessed, result, burns, best);
    if (!settled) {
        search(problem, slots, guessed, result, burns, best);
    }
    const bool blocked = ut_rows(problem) > 6;
    /* MC/DC: fuel is blocked here only in a kernel without passive safety, which is not the one
     * measured. The tests of fly-bys with a minimum thrust fly that kernel. */
    if (blocked && !settled && best->cost > DETOUR * free_cost &&
        restart(problem, slots, result, burns)) {
        search(problem, slots, !guessed, result, burns, best);
    }
    return blocked;
}

#if UT_WITH_PASSIVE_SAFETY
static void finish(const ut_staging *staging, int rank, ut_result *result, ut_burn *burns,
                   best_plan *best)
{
    const bool clear = ut_stage_finish(staging, rank, result, burns);
    /* cppcheck: the staging is constant, but not the problem that it points to. */
    consider(staging->problem, result, burns, !clear, best);
}

/* With rows for every slot, where the few do not suffice or may have missed a better way. It has
 * iterations of its own. A replan keeps to the side of its guess while that works. */
static bool search_in_stages(ut_problem *problem, const ut_slot *slots, bool guessed,
                             ut_result *result, ut_burn *burns, best_plan *best)
{
    const ut_request *request = problem->request;
    const double free_m_s = result->delta_v_m_s, free_cost = cost_of(request, result);
    const ut_staging staging = ut_staging_of(problem, slots);
    const int own_iterations = problem->max_iterations;
    const bool passive = request->passive_s > 0.0;
    if (passive && staging.start.room_m <= 0.0 && request->safe_from_s <= request->chief.epoch_s) {
        return true; /* no plan can change the coast before its first slot */
    }
    bool blocked = passive && ut_margin_lost_m(&staging, burns) > 0.0;
    blocked = blocked || search_with_few_rows(problem, slots, guessed, result, burns, best);
    if (best->clear && (passive || request->spread_m_s > 0.0)) {
        for (int k = 0; k < problem->count; k++) {
            burns[k] = problem->columns[k].best;
        }
        best->clear = ut_margin_lost_m(&staging, burns) <= SPREAD_SLACK * request->keep_out_m;
        best->cost += best->clear ? 0.0 : IN_MARGIN_COST;
    }
    const bool will_do = best->clear && (!blocked || guessed || best->cost < NEAR_FREE * free_cost);
    if (will_do || (!passive && request->max_iterations > 0)) {
        return blocked;
    }
    const int spent = problem->iterations;
    problem->iterations = 0;
    problem->max_iterations = own_iterations;
    if (guessed) {
        finish(&staging, -1, result, burns, best);
    }
    if (!guessed || best->cost == NO_PLAN_COST) {
        const int kept = ut_stage_try_starts(&staging, free_m_s, result, burns);
        for (int rank = 0; rank < kept && best->cost > NEAR_FREE * free_cost &&
                           problem->iterations < problem->max_iterations;
             rank++) {
            finish(&staging, rank, result, burns, best);
        }
    }
    problem->iterations += spent; /* Eva: each is within a few of its cap. */
    return true;
}
#endif

int32_t ut_constraint_search(ut_problem *problem, const ut_slot *slots, int32_t verdict,
                             ut_result *result, ut_burn *burns)
{
    const ut_request *request = problem->request;
    const bool demanded = problem->softness == 0.0;
    best_plan best = {.result = *result, .cost = NO_PLAN_COST};
    bool guessed = false;
#if UT_KEEP_OUT_ROWS > 0
    for (int k = 0; k < problem->count; k++) {
        guessed |= ut_dot3(slots[k].guess_rtn_n, slots[k].guess_rtn_n) > 0.0;
    }
#endif
#if UT_WITH_PASSIVE_SAFETY
    const bool staged =
        request->planner == UT_FUEL && request->keep_out_m > 0.0 && problem->count > 0;
    const bool blocked = staged
                             ? search_in_stages(problem, slots, guessed, result, burns, &best)
                             : search_with_few_rows(problem, slots, guessed, result, burns, &best);
    if (staged && blocked) {
        problem->softness = ut_max(problem->softness, 1e-30); /* a small miss is then reported */
    }
#else
    const bool blocked = search_with_few_rows(problem, slots, guessed, result, burns, &best);
#endif
    if (best.cost == NO_PLAN_COST ||
        (blocked && demanded && best.result.miss_m > MOST_MISS_SHARE * request->keep_out_m)) {
        /* MC/DC: without a sphere, no plan is kept only if the cap ends the first round. */
        return request->keep_out_m > 0.0 ? UT_NO_CLEAR_PATH : UT_ITERATION_LIMIT;
    }
    best.result.rounds = result->rounds;
    *result = best.result;
    for (int k = 0; k < problem->count; k++) {
        burns[k] = problem->columns[k].best;
    }
    return verdict;
}
