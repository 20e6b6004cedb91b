#include "search/multi_start.h"

#include "search/convexification.h"
#include "search/refinement.h"

#define GUESS_ITERATIONS 3
#define START_ITERATIONS 12
#define TRYING_SHARE 0.5 /* of the iterations */
#define GOOD_START 1.08  /* times the delta-v without obstacles: no other start is needed */
#define INSIDE 0.999     /* of the thrust limit */

/* Thrusts to start from. The first three are saved for each slot, after the stages. */
typedef enum { FREE_PLAN, BEST_START, SECOND_START, GUESS } saved;
typedef struct {
    double x[3][3];
} saved_thrusts;

typedef char workspace_is_filled[(sizeof(ut_column) + sizeof(ut_stage) + sizeof(saved_thrusts) +
                                  sizeof(ut_burn)) *
                                             UT_CAPACITY ==
                                         sizeof(double) * UT_WORKSPACE_DOUBLES
                                     ? 1
                                     : -1];

static double *saved_x(const ut_subproblem *convex, int k, saved which)
{
    return ((saved_thrusts *)&ut_stages(convex)[UT_CAPACITY])[k].x[which];
}

static void save(const ut_subproblem *convex, saved which)
{
    for (int k = 0; k < convex->count; k++) {
        /* The best start so far becomes the second. Before any, the free plan stands for it. */
        if (which == FREE_PLAN) {
            ut_copy(convex->columns[k].x, saved_x(convex, k, BEST_START), 3);
        } else if (which == BEST_START) {
            ut_copy(saved_x(convex, k, BEST_START), saved_x(convex, k, SECOND_START), 3);
        }
        ut_copy(convex->columns[k].x, saved_x(convex, k, which), 3);
    }
}

static void load(ut_refinement *refinement, saved which, double share)
{
    const ut_problem *problem = refinement->iterate->problem;
    const ut_subproblem *convex = refinement->barrier.convex;
    for (int k = 0; k < convex->count; k++) {
        /* cppcheck: the struct is constant, but not what it points to. */
        ut_copy(which == GUESS ? ut_guess_at(problem, k) : saved_x(convex, k, which),
                convex->columns[k].x, 3);
    }
    ut_open_slots(refinement, which == GUESS ? 1.0 / problem->request->max_thrust_n : 1.0, share);
}

/* Tries the starts roughly, and saves the two most promising. Returns how many are worth more. */
static int try_starts(ut_refinement *refinement, double free_m_s)
{
    const ut_subproblem *convex = refinement->barrier.convex;
    double best = UT_NO_PLAN_COST, second = UT_NO_PLAN_COST;
    for (int index = 0; index < UT_STARTS && best > GOOD_START * free_m_s &&
                        convex->iterations < TRYING_SHARE * convex->max_iterations;
         index++) {
        ut_start start;
        if (ut_start_of(&refinement->zones->at[0], index, &start)) {
            load(refinement, FREE_PLAN, 0.9);
            const double cost = ut_try_start(refinement, &start, free_m_s, best);
            if (cost < second) {
                save(convex, cost < best ? BEST_START : SECOND_START);
                second = ut_max(cost, best);
                best = ut_min(cost, best);
            }
        }
    }
    return (best < UT_NO_PLAN_COST) + (second < ut_min(UT_HOPELESS * best, UT_NO_PLAN_COST));
}

/* The price of a large miss can pull the path into an obstacle, where the exact penalty's cannot.
 * So that is tried, for want of any other plan. */
static void finish(ut_refinement *refinement, saved which, ut_incumbent *best)
{
    const ut_iterate *iterate = refinement->iterate;
    const double miss_weight = iterate->problem->request->miss_weight;
    const int iterations = which == GUESS ? GUESS_ITERATIONS : START_ITERATIONS;
    load(refinement, which, INSIDE);
    ut_finish(refinement, iterations, miss_weight, best);
    if (best->cost == UT_NO_PLAN_COST && miss_weight > 0.0 &&
        iterate->convex->iterations < iterate->convex->max_iterations) {
        load(refinement, which, INSIDE);
        ut_finish(refinement, iterations, 0.0, best);
    }
}

/* Whether a replan may stop at it. For a demanded target, it must not miss by metres. */
static bool serves_a_replan(const ut_plan_request *request, const ut_incumbent *best)
{
    return best->cost < (request->miss_weight == 0.0 ? UT_IN_MARGIN_COST : UT_NO_PLAN_COST);
}

static void finish_starts(ut_refinement *refinement, const ut_result *free_plan, ut_incumbent *best)
{
    const ut_iterate *iterate = refinement->iterate;
    const ut_subproblem *convex = iterate->convex;
    const double good_cost = UT_NEAR_FREE * ut_plan_cost(iterate->problem->request, free_plan);
    const int count = try_starts(refinement, free_plan->delta_v_m_s);
    for (int rank = 0;
         rank < count && best->cost > good_cost && convex->iterations < convex->max_iterations;
         rank++) {
        finish(refinement, rank == 0 ? BEST_START : SECOND_START, best);
    }
}

/* It has iterations of its own. A replan keeps to the side of its guess while that works. */
static void refine(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                   const ut_result *free_plan, ut_incumbent *best)
{
    ut_refinement refinement = ut_refinement_of(iterate, zones);
    const int spent = iterate->convex->iterations;
    iterate->convex->iterations = 0;
    if (has_guess) {
        finish(&refinement, GUESS, best);
    }
    if (!has_guess || !serves_a_replan(iterate->problem->request, best)) {
        finish_starts(&refinement, free_plan, best);
    }
    iterate->convex->iterations += spent; /* Eva: each is within a few of its cap. */
}

bool ut_multi_start(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                    ut_incumbent *best)
{
    const ut_plan_request *request = iterate->problem->request;
    const ut_result free_plan = *iterate->result;
    bool passive = false;
    for (int i = 0; i < zones->count; i++) {
        if (ut_unsafe_from_the_start(&zones->at[i])) {
            return true;
        }
        if (ut_is_passive(&zones->at[i].obstacle)) {
            passive = true;
        }
    }
    save(iterate->convex, FREE_PLAN);
    /* To be passively safe takes half-spaces in every slot, which the dual solver has not. */
    const bool blocked = (passive && !ut_keeps_margins(zones, iterate->burns)) ||
                         ut_convexify(iterate, zones, has_guess, best);
    const bool near_free = best->cost < UT_NEAR_FREE * ut_plan_cost(request, &free_plan);
    const bool replanned = has_guess && serves_a_replan(request, best);
    const bool will_do = best->keeps_margins && (!blocked || replanned || near_free);
    if (will_do || (!passive && request->max_iterations > 0)) {
        return blocked;
    }
    refine(iterate, zones, has_guess, &free_plan, best);
    return true;
}
