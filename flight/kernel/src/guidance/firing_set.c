/* Once the set of firings is fixed, "off or at least so much" is nearly convex: the least firing
 * is a sunk cost. The set grows by the slot whose primer is longest, and shrinks by one that is
 * wasted.
 *
 * A small error can be put right only by changing a firing that is due anyway. A plan that does
 * all its work early must later pay for whole firings that undo each other. So in flight, some
 * work is held back for the last orbits, in firings that can shrink as well as grow. */
#include "firing_set.h"

#include "convex.h"

#define MATTERS_M 0.5
#define MOST_MOVES 10
#define FEWEST_FIRINGS 2 /* for six elements */
#define WORTH_OPENING 1.02
#define WASTED 0.8
#define LEAST_GAIN 0.1 /* of the least firing: what one more must save */
#define HELD_FIRINGS 3
#define HELD_TIMES 2.0 /* the least firing */
#define HELD_SHARE 0.1 /* of the delta-v: a small manoeuvre holds less in each */
#define HELD_ORBITS 2.0
#define HELD_PRIMER 0.5
#define NO_COST 1e100

typedef struct {
    int slot[MOST_MOVES];
    int count;
} moves;

static const moves none = {{0}, 0};

double ut_least_firing_m_s(const ut_problem *problem)
{
    const ut_request *request = problem->request;
    const double least_m_s = request->min_thrust_n * request->min_firing_s / request->mass_kg;
    const bool matters = request->planner == UT_FUEL && least_m_s > MATTERS_M * problem->model.n;
    return matters ? (1.0 + 1e-6) * least_m_s : 0.0;
}

static double primer_length(const ut_problem *problem, int k)
{
    double p[3];
    ut_primer(&problem->columns[k], problem->point.lambda, 6, p);
    return sqrt(ut_dot3(p, p));
}

static double impulse_m_s(const ut_column *column)
{
    return column->weight * sqrt(ut_dot3(column->x, column->x));
}

static bool moved(const moves *made, int k)
{
    for (int j = 0; j < made->count; j++) {
        if (made->slot[j] == k) {
            return true;
        }
    }
    return false;
}

static void toggle(ut_problem *problem, const ut_slot *slots, int k)
{
    problem->columns[k].limit = problem->columns[k].limit > 0.0 ? 0.0 : slots[k].limit;
}

/* The closed slot, from `first` on, whose primer is longest and above a floor. Or -1. */
static int most_wanted(const ut_problem *problem, const ut_slot *slots, const moves *made,
                       int first, double floor)
{
    int best = -1;
    for (int k = first; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        const bool fits = column->weight * slots[k].limit >= ut_least_firing_m_s(problem);
        if (column->limit == 0.0 && fits && !moved(made, k) && primer_length(problem, k) > floor) {
            floor = primer_length(problem, k);
            best = k;
        }
    }
    return best;
}

/* The open slot whose primer is shortest, and below a ceiling. Or -1. One that is held stays for
 * as long as it has a whole firing's work. */
static int least_wanted(const ut_problem *problem, const moves *made, double ceiling)
{
    int worst = -1;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        const bool stays = k >= problem->fuel.first_held &&
                           impulse_m_s(column) >= problem->fuel.least_m_s;
        if (column->limit > 0.0 && !stays && !moved(made, k) &&
            primer_length(problem, k) < ceiling) {
            ceiling = primer_length(problem, k);
            worst = k;
        }
    }
    return worst;
}

/* Opens the most wanted of the slots from `first` on, until so many of them are. */
static void open_until(ut_problem *problem, const ut_slot *slots, int first, int count,
                       double floor)
{
    for (int k = first; k < problem->count; k++) {
        count -= problem->columns[k].limit > 0.0; /* Eva: by at most the capacity in all. */
    }
    for (; count > 0; count--) {
        const int k = most_wanted(problem, slots, &none, first, floor);
        if (k >= 0) {
            toggle(problem, slots, k);
        }
    }
}

static void close_weak(ut_problem *problem, int first, int end, double least_m_s)
{
    for (int k = first; k < end; k++) {
        ut_column *column = &problem->columns[k];
        if (impulse_m_s(column) < 0.5 * least_m_s || column->weight * column->limit < least_m_s) {
            column->limit = 0.0;
        }
    }
}

/* Of the firings and the miss. A firing that is too short is rounded, and misses by that. */
static double solved_cost(ut_problem *problem)
{
    if (ut_solve_convex(problem, false) != UT_OK) {
        return NO_COST;
    }
    const double *lambda = problem->point.lambda, least_m_s = problem->fuel.least_m_s;
    double cost = 0.5 * problem->softness * ut_dot(lambda, lambda, 6);
    for (int k = 0; k < problem->count; k++) {
        const double asked_m_s = impulse_m_s(&problem->columns[k]);
        const double fired_m_s = 2.0 * asked_m_s > least_m_s ? ut_max(asked_m_s, least_m_s) : 0.0;
        const double lost_m = 2.0 * (fired_m_s - asked_m_s) / problem->model.n;
        cost += fired_m_s + 0.5 * lost_m * lost_m / problem->softness;
    }
    return cost;
}

/* Solves again with late firings paid for, so that the early slots get only the rest. */
static bool hold_back(ut_problem *problem, const ut_slot *slots, double least_m_s)
{
    const double from_s = problem->request->end_s - HELD_ORBITS * 2.0 * UT_PI / problem->model.n;
    /* Eva: the share is not negative, and ut_min gives its second argument for NaN. */
    const int held = (int)ut_min(problem->fuel.delta_v / (1.2 * least_m_s), HELD_FIRINGS);
    int first = problem->count;
    while (first > 0 && slots[first - 1].start_s > from_s) {
        first--;
    }
    if (problem->request->miss_weight == 0.0 || first == 0 || held == 0) {
        return true;
    }
    close_weak(problem, first, problem->count, least_m_s);
    open_until(problem, slots, first, held, HELD_PRIMER);
    problem->fuel.first_held = first;
    problem->fuel.held_m_s = ut_min(ut_max(HELD_SHARE * problem->fuel.delta_v, 1.25 * least_m_s),
                                    HELD_TIMES * least_m_s);
    return solved_cost(problem) < NO_COST;
}

static bool improve(ut_problem *problem, const ut_slot *slots)
{
    moves made = none;
    double cost = solved_cost(problem);
    while (made.count < MOST_MOVES && cost < NO_COST) {
        const int wanted = most_wanted(problem, slots, &made, 0, WORTH_OPENING);
        const double ceiling = wanted < 0 ? WASTED : 2.0 - primer_length(problem, wanted);
        const int wasted = least_wanted(problem, &made, ut_min(ceiling, WASTED));
        const int k = wasted < 0 ? wanted : wasted;
        if (k < 0) {
            break;
        }
        made.slot[made.count++] = k;
        toggle(problem, slots, k);
        const double other = solved_cost(problem);
        const bool gains = other < cost + (wasted < 0 ? -1.0 : 1.0) * LEAST_GAIN *
                                              problem->fuel.least_m_s;
        if (!gains) {
            toggle(problem, slots, k);
        }
        cost = gains ? other : solved_cost(problem);
    }
    return cost < NO_COST;
}

bool ut_firing_set_choose(ut_problem *problem, const ut_slot *slots)
{
    const double given = problem->softness, least_m_s = ut_least_firing_m_s(problem);
    problem->softness = given > 0.0 ? given : 1.0;
    problem->fuel.first_held = problem->count;
    bool solved = hold_back(problem, slots, least_m_s);
    if (solved) {
        close_weak(problem, 0, problem->fuel.first_held, least_m_s);
        open_until(problem, slots, 0, FEWEST_FIRINGS, 0.0);
        problem->fuel.least_m_s = least_m_s;
        problem->fuel.held_m_s = ut_max(problem->fuel.held_m_s, least_m_s);
        solved = improve(problem, slots);
    }
    problem->softness = given;
    return solved && (given > 0.0 || ut_solve_convex(problem, true) == UT_OK);
}
