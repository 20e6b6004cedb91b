#include "search/multi_start.h"

#include "search/convexification.h"
#include "search/refinement.h"

#define GUESS_ITERATIONS 3
#define START_ITERATIONS 12
#define TRYING_SHARE 0.5 /* of the iterations */
#define GOOD_START 1.08  /* times the delta-v without obstacles: no other start is needed */
#define LITTLE_MORE 1.02 /* times the delta-v of the guess, */
#define NOISE_M_S 5e-3   /* and this much for the navigation's noise */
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

/* The stages of a ut_start_progress. */
enum { BEGINNING, FINISHING_GUESS, TRYING, FINISHING_BEST, FINISHING_SECOND };

/* A request with a cap of its own is a part of some other search. */
static bool is_resumed(const ut_iterate *iterate)
{
    const ut_search *search = iterate->budget->search;
    return search != NULL && search->starts.stage != BEGINNING &&
           iterate->problem->request->max_iterations == 0;
}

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

static bool cut_off(const ut_refinement *refinement)
{
    return ut_out_of_work(refinement->barrier.convex->work);
}

/* Tries the starts roughly, and saves the two most promising. */
static void try_starts(ut_refinement *refinement, double free_m_s, ut_start_progress *at)
{
    const ut_subproblem *convex = refinement->barrier.convex;
    for (; (uint32_t)at->start < UT_STARTS && at->best_cost > GOOD_START * free_m_s &&
           convex->iterations < TRYING_SHARE * convex->max_iterations;
         at->start++) {
        ut_start start;
        if (ut_start_of(&refinement->zones->at[0], at->start, &start)) {
            load(refinement, FREE_PLAN, 0.9);
            const double cost = ut_try_start(refinement, &start, free_m_s, at->best_cost);
            if (cut_off(refinement)) {
                return;
            }
            if (cost < at->second_cost) {
                save(convex, cost < at->best_cost ? BEST_START : SECOND_START);
                at->second_cost = ut_max(cost, at->best_cost);
                at->best_cost = ut_min(cost, at->best_cost);
            }
            at->iterations = convex->iterations;
        }
    }
    at->stage = FINISHING_BEST;
}

/* The price of a large miss can pull the path into an obstacle, where the exact penalty's cannot.
 * So that is tried, for want of any other plan. If the work runs out, the thrusts so far take the
 * place of the start. */
static void finish(ut_refinement *refinement, saved which, int iterations, ut_start_progress *at,
                   ut_incumbent *best)
{
    const ut_iterate *iterate = refinement->iterate;
    const double miss_weight = iterate->problem->request->miss_weight;
    load(refinement, which, INSIDE);
    ut_finish(refinement, iterations, miss_weight, best);
    if (best->cost == UT_NO_PLAN_COST && miss_weight > 0.0 && !ut_at_cap(iterate->convex)) {
        load(refinement, which, INSIDE);
        ut_finish(refinement, iterations, 0.0, best);
    }
    for (int k = 0; cut_off(refinement) && k < iterate->convex->count; k++) {
        ut_copy(iterate->convex->columns[k].x,
                saved_x(iterate->convex, k, which == GUESS ? BEST_START : which), 3);
    }
    at->iterations = iterate->convex->iterations;
    at->stage += !cut_off(refinement); /* Eva: it is one of the stages. */
}

/* Whether a replan may stop at it. For a demanded target, it must not miss by metres. */
static bool serves_a_replan(const ut_plan_request *request, const ut_incumbent *best)
{
    return best->cost < (request->miss_weight == 0.0 ? UT_IN_MARGIN_COST : UT_NO_PLAN_COST);
}

/* Most replans change little, and one linearisation about the guess will do. True if it has. */
static bool follow_guess(ut_refinement *refinement, ut_incumbent *best)
{
    const ut_plan_request *request = refinement->iterate->problem->request;
    const ut_subproblem *convex = refinement->barrier.convex;
    double guessed_m_s = 0.0;
    load(refinement, GUESS, INSIDE);
    for (int k = 0; k < convex->count; k++) {
        guessed_m_s += ut_column_delta_v(&convex->columns[k]);
    }
    ut_finish(refinement, 0, request->miss_weight, best);
    return best->cost < LITTLE_MORE * guessed_m_s + NOISE_M_S + ut_impulse_bit_m_s(refinement->iterate->problem);
}

/* A replan keeps to the side of its guess while that works. */
static void refine(ut_refinement *refinement, bool has_guess, const ut_result *free_plan,
                   ut_start_progress *at, ut_incumbent *best)
{
    const ut_plan_request *request = refinement->iterate->problem->request;
    const ut_subproblem *convex = refinement->barrier.convex;
    const double good_cost = UT_NEAR_FREE * ut_plan_cost(request, free_plan);
    if (at->stage <= FINISHING_GUESS) {
        const bool resumed = at->stage == FINISHING_GUESS;
        at->stage = has_guess || resumed ? FINISHING_GUESS : TRYING;
        if (at->stage == FINISHING_GUESS) {
            if (!resumed && follow_guess(refinement, best)) {
                return;
            }
            finish(refinement, resumed ? BEST_START : GUESS, GUESS_ITERATIONS, at, best);
            if (serves_a_replan(request, best)) {
                return;
            }
        }
    }
    if (at->stage == TRYING) {
        try_starts(refinement, free_plan->delta_v_m_s, at);
    }
    if (at->stage == FINISHING_BEST && at->best_cost < UT_NO_PLAN_COST && best->cost > good_cost &&
        !ut_at_cap(convex)) {
        finish(refinement, BEST_START, START_ITERATIONS, at, best);
    }
    if (at->stage == FINISHING_SECOND && best->cost > good_cost && !ut_at_cap(convex) &&
        at->second_cost < ut_min(UT_HOPELESS * at->best_cost, UT_NO_PLAN_COST)) {
        finish(refinement, SECOND_START, START_ITERATIONS, at, best);
    }
}

/* Between the workspace and the caller's memory. Slots are matched from the last, since the first
 * ones pass while a search waits. */
static void carry_starts(const ut_iterate *iterate, int saved_count, bool outwards)
{
    const int count = iterate->convex->count;
    for (int k = 0; k < count; k++) {
        const uint32_t there = (uint32_t)saved_count - (uint32_t)(count - k);
        for (int j = 0; j < 2 && there < UT_CAPACITY; j++) {
            double *ours = saved_x(iterate->convex, k, j == 0 ? BEST_START : SECOND_START);
            double *theirs = iterate->budget->thrusts[there].x[j];
            ut_copy(outwards ? ours : theirs, outwards ? theirs : ours, 3);
        }
    }
}

/* It has iterations of its own, and takes up an unfinished search where that stopped. */
static void refine_in_budget(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                             const ut_result *free_plan, ut_incumbent *best)
{
    ut_search *search = iterate->budget->search;
    ut_refinement refinement = ut_refinement_of(iterate, zones);
    ut_start_progress at = {.best_cost = UT_NO_PLAN_COST, .second_cost = UT_NO_PLAN_COST};
    const int spent = iterate->convex->iterations;
    if (is_resumed(iterate)) {
        at = search->starts;
        best->cost = at.plan_cost;
        carry_starts(iterate, at.slot_count, false);
    }
    iterate->convex->iterations = (int)((uint32_t)at.iterations % (2u * UT_MAX_ITERATIONS));
    refine(&refinement, has_guess, free_plan, &at, best);
    iterate->convex->iterations += spent; /* Eva: each is within a few of its cap. */
    if (search != NULL && cut_off(&refinement)) {
        at.slot_count = iterate->convex->count;
        at.plan_cost = best->cost;
        search->starts = at;
        carry_starts(iterate, at.slot_count, true);
    }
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
    bool blocked = is_resumed(iterate) || (passive && !ut_keeps_margins(zones, iterate->burns));
    if (!blocked && passive && request->min_thrust_n == 0.0) {
        ut_consider(iterate, true, best);
    } else if (!blocked) {
        blocked = ut_convexify(iterate, zones, has_guess, best);
    }
    const bool near_free = best->cost < UT_NEAR_FREE * ut_plan_cost(request, &free_plan);
    const bool replanned = has_guess && serves_a_replan(request, best);
    const bool will_do = best->keeps_margins && (!blocked || replanned || near_free);
    if (will_do || (!passive && request->max_iterations > 0)) {
        return blocked;
    }
    refine_in_budget(iterate, zones, has_guess, &free_plan, best);
    return true;
}
