#include "search/aiming.h"

#include "constraints/rules.h"
#include "solvers/convex.h"
#include "solvers/response.h"

#define SOFTNESS 20.0 /* while the aims move: it trades about 5 cm of miss for delta-v */
#define STALLED 200   /* iterations of one solve */
#define SOFTER 30.0
#define MOST_SOFTENINGS 3
#define NEARLY_M 1.0
#define FAR_M 5.0
#define SMALL_GAIN 1e-3
#define PRIMER_ITERATIONS 2 /* of a first plan, in which the slots that fire follow their primers */
#define SETTLE_AFTER 8      /* iterations: from then on, the first plan that obeys will do */
#define MOST_ITERATIONS 18
#define MOST_BREACHES 5.0   /* of one slot, which is then closed */
#define FIRST_TRUST_RAD 1.2 /* it halves with each breach */

/* For a cone that is not convex, the half-space that is centred nearest to the aim. */
static ut_cone convex_part(ut_cone cone, const double *aim)
{
    double outward[3];
    if (cone.half.cos < 0.0) {
        ut_across(cone.axis, aim, outward);
        ut_combine(cone.half.sin, cone.axis, -cone.half.cos, outward, outward);
        ut_copy(ut_depth_within(&cone, aim) < 1.0 ? outward : aim, cone.axis, 3);
        cone.half = (ut_phase){0.0, 1.0};
    }
    return cone;
}

/* Keeps the bounds whose surfaces are nearest to the aim. */
static void take_nearest(ut_bounds *bounds, int room, ut_directions *set)
{
    double depths[UT_MOST_BOUNDS] = {0.0};
    for (int k = 0; k < ut_bound_count(bounds); k++) {
        depths[k] = ut_depth_within(&bounds->cones[k], set->aim);
    }
    for (int taken = 0; taken < room && taken < bounds->count; taken++) {
        int nearest = 0;
        for (int k = 1; k < ut_bound_count(bounds); k++) {
            nearest = depths[k] < depths[nearest] ? k : nearest;
        }
        set->cones[taken] = convex_part(bounds->cones[nearest], set->aim);
        set->count = taken + 1.0;
        depths[nearest] = 2.0;
    }
}

/* Its search is local, so others are tried if the wanted direction leads to none, unless they have
 * failed before. */
static bool find_aim(const ut_view *view, const double *wanted, bool failed, double *aim)
{
    static const double others[4][3] = {{0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    double direction[3] = {0.0, 0.0, 0.0}, best = -2.0;
    ut_edge edge;
    if (ut_nearest_allowed(view, wanted, aim, &edge)) {
        return true;
    }
    for (int k = 0; k < 4 && !failed && !ut_out_of_work(view->work); k++) {
        if (ut_nearest_allowed(view, others[k], direction, &edge) &&
            ut_dot3(direction, wanted) > best) {
            best = ut_dot3(direction, wanted);
            ut_copy(direction, aim, 3);
        }
    }
    return best > -2.0;
}

static void aim_at(const ut_view *view, const double *wanted, ut_directions *set)
{
    ut_bounds bounds;
    const bool failed = set->count == UT_NO_DIRECTION;
    set->count = UT_NO_DIRECTION;
    ut_charge(view->work, UT_CONE_WORK, 60.0);
    if (set->breaches >= MOST_BREACHES || !find_aim(view, wanted, failed, set->aim)) {
        ut_copy(wanted, set->aim, 3);
        return;
    }
    ut_bands_of(view, &bounds);
    ut_bound_conflict(view, set->aim, &bounds);
    ut_charge(view->work, UT_CONE_WORK, 15.0 * bounds.count);
    set->count = 0.0;
    take_nearest(&bounds, set->breaches > 0.0 ? UT_SLOT_CONES - 1 : UT_SLOT_CONES, set);
    if (set->breaches > 0.0) {
        /*@ assert 0 <= set->count < UT_SLOT_CONES; */ /* Eva: room has been left for it. */
        /* Eva: there are fewer breaches than MOST_BREACHES. */
        const double trust_rad = FIRST_TRUST_RAD / (double)(1u << ((uint32_t)set->breaches % 8u));
        ut_cone *trusted = &set->cones[ut_cone_count(set)];
        ut_copy(set->aim, trusted->axis, 3);
        trusted->half = ut_phase_of(trust_rad);
        set->count += 1.0;
    }
}

/* What each slot is aimed at, by the first of these that has a direction. */
enum { BY_GUESS = 1u, BY_THRUST = 2u, BY_PRIMER = 4u };

static void wanted_of(const ut_iterate *iterate, int k, uint32_t by, double *wanted)
{
    const ut_subproblem *convex = iterate->convex;
    const double *guess = ut_guess_at(iterate->problem, k), *x = convex->columns[k].x;
    const double *before = ut_cones_of(convex, k)->aim;
    double p[3] = {0.0, 0.0, 0.0};
    if ((by & BY_PRIMER) != 0u) {
        ut_primer(convex, k, ut_rows(convex), p);
    }
    const double *first = (by & BY_GUESS) != 0u && ut_dot3(guess, guess) > 0.0 ? guess
                          : (by & BY_THRUST) != 0u && ut_dot3(x, x) > 0.0      ? x
                          : ut_dot3(p, p) > 0.0                                ? p
                                                                               : before;
    ut_direction_of(first, wanted);
}

static bool aim_all(const ut_iterate *iterate, const double *roe_m, uint32_t by, bool narrows)
{
    const ut_problem *problem = iterate->problem;
    const ut_rules *rules = ut_given_rules(problem);
    ut_path path = ut_path_of(problem, roe_m, iterate->burns);
    ut_view view;
    bool obeys = true;
    for (int k = 0; k < iterate->convex->count && !ut_out_of_work(problem->work); k++) {
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        ut_directions *set = &rules->directions[k];
        double direction[3];
        ut_path_advance(&path, slot.start_s);
        if (ut_fires(&iterate->burns[k])) {
            ut_path own = path;
            ut_direction_of(iterate->burns[k].thrust_rtn_n, direction);
            ut_view_along(rules, &own, slot.end_s, UT_ACCEPTED, &view);
            const bool allowed = ut_allows(&view, direction);
            obeys = obeys && allowed;
            set->breaches += narrows && !allowed ? 1.0 : 0.0;
        }
        ut_view_along(rules, &path, slot.end_s, UT_AIMED * (1.0 + 0.5 * set->breaches), &view);
        wanted_of(iterate, k, by, direction);
        aim_at(&view, direction, set);
    }
    return obeys && !ut_out_of_work(problem->work);
}

bool ut_aim_slots(const ut_iterate *iterate, const double *roe_m, bool by_primer, bool narrows)
{
    return aim_all(iterate, roe_m, BY_THRUST | (by_primer ? BY_PRIMER : 0u), narrows);
}

void ut_widen_slots(const ut_subproblem *convex)
{
    for (int k = 0; k < convex->count; k++) {
        ut_cones_of(convex, k)->breaches = 0.0;
    }
}

/* With a count of its own, so that the search after it has the plan's whole cap. */
static int32_t solve_briefly(ut_subproblem *convex)
{
    const int cap = convex->max_iterations;
    convex->earlier_iterations += convex->iterations; /* Eva: the solves are few, and capped. */
    convex->iterations = 0;
    convex->max_iterations = STALLED;
    const int32_t status = ut_solve_convex(convex, false);
    convex->max_iterations = cap;
    return status;
}

/* Far from its target the soft problem converges slowly, so one that stalls is made softer. */
static int32_t solve_softly(ut_subproblem *convex)
{
    int32_t status = UT_ITERATION_LIMIT;
    /* MC/DC: no seeded input stalls here with a cap as low as that of one solve. */
    for (int k = 0; k < MOST_SOFTENINGS && status == UT_ITERATION_LIMIT &&
                    convex->earlier_iterations < convex->max_iterations;
         k++) {
        convex->softness *= k > 0 ? SOFTER : 1.0;
        status = solve_briefly(convex);
    }
    return status;
}

/* The first iterate is the plan without rules. */
static int32_t begin(const ut_iterate *iterate)
{
    const ut_problem *problem = iterate->problem;
    ut_subproblem *convex = iterate->convex;
    convex->directions = ut_given_rules(problem)->directions;
    for (int k = 0; k < convex->count; k++) {
        convex->directions[k] = (ut_directions){.aim = {0.0, 1.0, 0.0}};
    }
    ut_charge(problem->work, UT_RESPONSE_WORK, 2.0 * convex->count);
    return solve_softly(convex);
}

/* Until the plan obeys the rules and has stopped gaining. Its sets are then those that gave it. */
static int32_t iterate_aims(const ut_iterate *iterate)
{
    ut_subproblem *convex = iterate->convex;
    const ut_problem *problem = iterate->problem;
    const bool guessed = problem->slots->guess_rtn_n != NULL;
    const int by_primer = guessed ? 1 : PRIMER_ITERATIONS;
    const ut_work *work = problem->work;
    const bool had_time = work->used < 0.5 * work->limit; /* more would not come in another call */
    int32_t status = begin(iterate);
    double cost = -1.0, used = work->used;
    for (int i = 0; status == UT_OK && i < MOST_ITERATIONS; i++) {
        const double before = cost;
        cost = convex->point.value;
        ut_write_plan(iterate, UT_MEAN_THRUST);
        const double left = work->limit - work->used, last_step = work->used - used;
        const bool hurried = had_time && i > by_primer && left < 2.0 * last_step;
        const bool late = hurried || i >= SETTLE_AFTER ||
                          convex->earlier_iterations > convex->max_iterations / 2;
        const bool settled = late || fabs(before - cost) <= SMALL_GAIN * cost;
        if (settled && ut_obeys_rules(problem, iterate->burns)) {
            return UT_OK;
        }
        if (hurried) {
            break;
        }
        used = work->used;
        const uint32_t by = (i < by_primer ? BY_GUESS : BY_THRUST) | BY_PRIMER;
        (void)aim_all(iterate, problem->request->roe_m, by, i >= by_primer);
        status = solve_softly(convex);
    }
    return status == UT_OK ? UT_ITERATION_LIMIT : status;
}

/* If the last iterate is far from the target, it serves as the closest plan. One that breaks a rule
 * gives way to a coast. */
static int32_t give_up(const ut_iterate *iterate)
{
    ut_write_plan(iterate, UT_MEAN_THRUST);
    /* MC/DC: the seeded inputs give up only far from the target. */
    if (iterate->result->miss_m <= FAR_M) {
        return UT_ITERATION_LIMIT;
    }
    const bool obeys = ut_obeys_rules(iterate->problem, iterate->burns);
    for (int k = 0; !obeys && k < iterate->convex->count; k++) {
        ut_column_off(&iterate->convex->columns[k]);
    }
    return UT_INFEASIBLE;
}

int32_t ut_solve_aimed(const ut_iterate *iterate)
{
    ut_subproblem *convex = iterate->convex;
    const bool demanded = convex->softness == 0.0;
    convex->softness = demanded ? SOFTNESS : convex->softness;
    const int32_t status = iterate_aims(iterate);
    if (status == UT_ITERATION_LIMIT && demanded && !ut_out_of_work(convex->work)) {
        return give_up(iterate);
    }
    if (status != UT_OK || !demanded) {
        return status;
    }
    if (iterate->result->miss_m > NEARLY_M) {
        return UT_INFEASIBLE;
    }
    const double softness = convex->softness;
    convex->softness = 0.0;
    if (solve_briefly(convex) == UT_OK) {
        ut_write_plan(iterate, UT_MEAN_THRUST);
        if (ut_obeys_rules(iterate->problem, iterate->burns)) {
            return UT_OK;
        }
    }
    convex->softness = softness;
    return solve_briefly(convex);
}
