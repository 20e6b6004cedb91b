#include "search/multi_start.h"

#include "search/convexification.h"
#include "search/refinement.h"

#define GUESS_ITERATIONS 3
#define START_ITERATIONS 12
#define WORTH_KEEPING 15 /* iterations of a start, when the work runs out */
#define TRYING_SHARE 0.7 /* of the iterations: after that, a plan in hand will do */
#define GOOD_PLAN 1.04   /* times the cost without obstacles: no other start is needed */
#define LITTLE_MORE 1.02 /* times the delta-v of the guess, */
#define NOISE_M_S 5e-3   /* and this much for the navigation's noise */
#define INSIDE 0.999     /* of the thrust limit */

/* Thrusts to start from. The first two are saved for each slot, after the stages. */
typedef enum { FREE_PLAN, START, GUESS } saved;
typedef struct {
    double x[2][3];
} saved_thrusts;

typedef char workspace_is_filled[(sizeof(ut_column) + sizeof(ut_stage) + sizeof(saved_thrusts) +
                                  sizeof(ut_burn)) *
                                             UT_CAPACITY ==
                                         sizeof(double) * UT_WORKSPACE_DOUBLES
                                     ? 1
                                     : -1];

/* The stages of a ut_start_progress. The thrusts of an unfinished one stand for its start. */
enum { BEGINNING, FINISHING_GUESS, STARTING, FINISHING_START, POLISHING };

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
        ut_copy(convex->columns[k].x, saved_x(convex, k, which), 3);
    }
}

static void load(ut_refinement *refinement, saved which, double share)
{
    const ut_problem *problem = refinement->iterate->problem;
    const ut_subproblem *convex = refinement->barrier.convex;
    ut_charge(convex->work, UT_RESPONSE_WORK, convex->count);
    for (int k = 0; k < convex->count; k++) {
        ut_copy(which == GUESS ? ut_guess_at(problem, k) : saved_x(convex, k, which),
                convex->columns[k].x, 3);
    }
    ut_open_slots(refinement, which == GUESS ? 1.0 / problem->request->max_thrust_n : 1.0, share);
}

static bool cut_off(const ut_refinement *refinement)
{
    return ut_out_of_work(refinement->barrier.convex->work);
}

/* The price of a large miss can pull the path into an obstacle, where the exact penalty's cannot.
 * So that is tried, for want of any other plan. */
static void finish(ut_refinement *refinement, saved which, int iterations, ut_incumbent *best)
{
    const ut_iterate *iterate = refinement->iterate;
    const double miss_weight = iterate->problem->request->miss_weight;
    load(refinement, which, INSIDE);
    ut_finish(refinement, iterations, miss_weight, best);
    if (best->cost == UT_NO_PLAN_COST && miss_weight > 0.0 && !ut_at_cap(iterate->convex)) {
        load(refinement, which, INSIDE);
        ut_finish(refinement, iterations, 0.0, best);
    }
}

/* Whether a replan may stop at it. For a demanded target, it must not miss by metres. */
static bool serves_a_replan(const ut_plan_request *request, const ut_incumbent *best)
{
    return best->cost < (request->miss_weight == 0.0 ? UT_IN_MARGIN_COST : UT_NO_PLAN_COST);
}

/* A replan keeps to the side of its guess. Most change little, and one linearisation will do. */
static void follow_guess(ut_refinement *refinement, ut_incumbent *best)
{
    const ut_problem *problem = refinement->iterate->problem;
    const ut_subproblem *convex = refinement->barrier.convex;
    double expected_m_s = NOISE_M_S + ut_impulse_bit_m_s(problem);
    load(refinement, GUESS, INSIDE);
    for (int k = 0; k < convex->count; k++) {
        expected_m_s += LITTLE_MORE * ut_column_delta_v(&convex->columns[k]);
    }
    ut_finish(refinement, 0, problem->request->miss_weight, best);
    if (best->cost > expected_m_s) {
        save(convex, START);
        finish(refinement, START, GUESS_ITERATIONS, best);
    }
    if (best->cost >= UT_IN_MARGIN_COST && !cut_off(refinement)) {
        finish(refinement, GUESS, GUESS_ITERATIONS, best);
    }
}

/* What short firings make it miss by would be put right. */
static double free_cost(const ut_plan_request *request, const ut_result *free_plan)
{
    return request->min_thrust_n > 0.0 ? free_plan->delta_v_m_s : ut_plan_cost(request, free_plan);
}

/* Takes each start to its end, unless it falls behind the best plan so far. */
static void try_starts(ut_refinement *refinement, const ut_result *free_plan, ut_start_progress *at,
                       ut_incumbent *best)
{
    const ut_subproblem *convex = refinement->barrier.convex;
    const double good_cost =
        GOOD_PLAN * free_cost(refinement->iterate->problem->request, free_plan);
    if (UT_WITH_NEIGHBOURS && refinement->zones->count > 1) {
        load(refinement, FREE_PLAN, 1.0);
        ut_write_plan(refinement->iterate, UT_MEAN_THRUST);
        refinement->first = ut_deepest_zone(refinement->zones, refinement->iterate->burns);
    }
    for (; (uint32_t)at->start < UT_STARTS && best->cost > good_cost && !ut_at_cap(convex);
         at->start++) {
        ut_start start = {0};
        if (at->stage == STARTING) {
            if (best->cost < UT_IN_MARGIN_COST &&
                convex->iterations > TRYING_SHARE * convex->max_iterations) {
                return;
            }
            const int before = convex->iterations; /* Eva: both are within a few of the cap. */
            load(refinement, FREE_PLAN, 0.9);
            const bool promising =
                ut_start_of(refinement->first, at->start, &start) &&
                ut_solve_start(refinement, &start, free_plan->delta_v_m_s, best->cost);
            if (cut_off(refinement) ? convex->iterations - before > WORTH_KEEPING : promising) {
                save(convex, START);
                at->stage = FINISHING_START;
            }
        }
        if (at->stage != STARTING && !cut_off(refinement)) {
            finish(refinement, START, at->stage == POLISHING ? 0 : START_ITERATIONS, best);
            at->stage = refinement->converged ? POLISHING : at->stage;
        }
        if (cut_off(refinement)) {
            return;
        }
        at->stage = STARTING;
        at->iterations = convex->iterations;
    }
}

static void refine(ut_refinement *refinement, bool has_guess, const ut_result *free_plan,
                   ut_start_progress *at, ut_incumbent *best)
{
    if (at->stage == FINISHING_GUESS) {
        finish(refinement, START, GUESS_ITERATIONS, best);
    } else if (at->stage == BEGINNING && has_guess) {
        at->stage = FINISHING_GUESS;
        follow_guess(refinement, best);
    }
    if (at->stage == FINISHING_GUESS &&
        (cut_off(refinement) || serves_a_replan(refinement->iterate->problem->request, best))) {
        return;
    }
    at->stage = at->stage >= FINISHING_START ? at->stage : STARTING;
    try_starts(refinement, free_plan, at, best);
}

/* Slots are matched from the last, since the first ones pass while a search waits. */
static void take_up_thrusts(const ut_iterate *iterate, int saved_count)
{
    const int count = iterate->convex->count;
    save(iterate->convex, START);
    for (int k = 0; k < count; k++) {
        const uint32_t there = (uint32_t)saved_count - (uint32_t)(count - k);
        if (there < UT_CAPACITY) {
            ut_copy(iterate->budget->thrusts[there].x, saved_x(iterate->convex, k, START), 3);
        }
    }
}

static void leave_off(const ut_iterate *iterate, ut_start_progress at, const ut_incumbent *best)
{
    const ut_subproblem *convex = iterate->convex;
    at.iterations = at.stage == STARTING ? at.iterations : convex->iterations;
    at.slot_count = convex->count;
    at.plan_cost = best->cost;
    iterate->budget->search->starts = at;
    for (int k = 0; k < convex->count; k++) {
        ut_copy(convex->columns[k].x, iterate->budget->thrusts[k].x, 3);
    }
}

/* It has iterations of its own, twice as many as the dual solvers, and takes up an unfinished
 * search where that stopped. */
static void refine_in_budget(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                             const ut_result *free_plan, ut_incumbent *best)
{
    ut_refinement refinement = ut_refinement_of(iterate, zones);
    ut_start_progress at = {.stage = BEGINNING};
    const int spent = iterate->convex->iterations;
    if (is_resumed(iterate)) {
        at = iterate->budget->search->starts;
        best->cost = at.plan_cost;
        take_up_thrusts(iterate, at.slot_count);
    }
    iterate->convex->iterations = (int)((uint32_t)at.iterations % (3u * UT_MAX_ITERATIONS));
    iterate->convex->max_iterations *= 2; /* Eva: it is at most UT_MAX_ITERATIONS. */
    refine(&refinement, has_guess, free_plan, &at, best);
    if (iterate->budget->search != NULL && cut_off(&refinement)) {
        leave_off(iterate, at, best);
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
    bool blocked = is_resumed(iterate) || (passive && !ut_keeps_margins(zones, iterate->burns));
    if (!blocked && passive && request->min_thrust_n == 0.0) {
        ut_consider(iterate, true, best);
    } else if (!blocked) {
        blocked = ut_convexify(iterate, zones, has_guess, best);
    }
    const bool near_free = best->cost < UT_NEAR_FREE * free_cost(request, &free_plan);
    const bool replanned = has_guess && serves_a_replan(request, best);
    const bool will_do = best->keeps_margins && (!blocked || replanned || near_free);
    if (will_do || (!passive && request->max_iterations > 0)) {
        return blocked;
    }
    refine_in_budget(iterate, zones, has_guess, &free_plan, best);
    return true;
}
