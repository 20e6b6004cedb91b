/* Once the set of firings is fixed, "off or at least so much" is nearly convex: each firing's
 * minimum impulse bit is paid for anyway. A local search adds the slot whose primer vector is
 * longest, or drops one that is wasted.
 *
 * A small error can be put right only by changing a firing that is due anyway. A plan that does
 * all its work early must later pay for whole firings that undo each other. So in flight, some
 * work is reserved for the last orbits, in firings that can shrink as well as grow. */
#include "search/firing_set.h"

#include "search/incumbent.h"
#include "solvers/convex.h"

#define MOST_MOVES 10
#define FEWEST_FIRINGS 2 /* for six elements */
#define WORTH_OPENING 1.02
#define WASTED 0.8
#define LEAST_GAIN 0.1 /* of the minimum impulse bit: what one more must save */
#define RESERVED_FIRINGS 3
#define RESERVED_TIMES 2.0 /* the minimum impulse bit */
#define RESERVED_SHARE 0.1 /* of the delta-v: a small manoeuvre has less in each */
#define RESERVED_ORBITS 2.0
#define RESERVED_PRIMER 0.5

typedef struct {
    int slot[MOST_MOVES];
    int count;
} moves;

static const moves none = {{0}, 0};

static double primer_length(const ut_subproblem *convex, int k)
{
    double p[3];
    ut_primer(convex, k, ut_fixed_rows(convex), p);
    return sqrt(ut_steer(convex, k, 0.0, p));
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

static void toggle(const ut_problem *problem, ut_subproblem *convex, int k)
{
    ut_thrust_set *set = &convex->columns[k].set;
    set->limit = ut_is_open(set) ? 0.0 : ut_thrust_set_of(problem, k).limit;
}

/* The closed slot, from `first` on, whose primer is longest and above a floor. Or -1. */
static int most_wanted(const ut_problem *problem, const ut_subproblem *convex, const moves *made,
                       int first, double floor)
{
    int best = -1;
    ut_charge(convex->work, UT_RESPONSE_WORK, 3.0 * convex->count);
    for (int k = first; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const double most_m_s = column->weight * ut_thrust_set_of(problem, k).limit;
        const bool fits = most_m_s >= ut_large_impulse_bit_m_s(problem);
        if (!ut_is_open(&column->set) && fits && !moved(made, k) &&
            primer_length(convex, k) > floor) {
            floor = primer_length(convex, k);
            best = k;
        }
    }
    return best;
}

/* The open slot whose primer is shortest, and below a ceiling. Or -1. One that is reserved stays
 * for as long as it has a whole firing's work. */
static int least_wanted(const ut_subproblem *convex, const moves *made, double ceiling)
{
    int worst = -1;
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const bool stays = k >= convex->first_reserved &&
                           ut_column_delta_v(column) >= convex->fuel.impulse_bit_m_s;
        if (ut_is_open(&column->set) && !stays && !moved(made, k) &&
            primer_length(convex, k) < ceiling) {
            ceiling = primer_length(convex, k);
            worst = k;
        }
    }
    return worst;
}

/* Opens the most wanted of the slots from `first` on, until so many of them are. */
static void open_until(const ut_problem *problem, ut_subproblem *convex, int first, int count,
                       double floor)
{
    for (int k = first; k < convex->count; k++) {
        count -= ut_is_open(&convex->columns[k].set); /* Eva: by at most the capacity in all. */
    }
    for (; count > 0; count--) {
        const int k = most_wanted(problem, convex, &none, first, floor);
        if (k >= 0) {
            toggle(problem, convex, k);
        }
    }
}

static void close_weak(ut_subproblem *convex, int first, int end, double bit_m_s)
{
    for (int k = first; k < end; k++) {
        ut_column *column = &convex->columns[k];
        if (ut_column_delta_v(column) < 0.5 * bit_m_s ||
            column->weight * column->set.limit < bit_m_s) {
            column->set.limit = 0.0;
        }
    }
}

/* Of the firings and the miss. A firing that is too short is rounded, and misses by that. */
static double solved_cost(const ut_problem *problem, ut_subproblem *convex)
{
    if (ut_solve_convex(convex, false) != UT_OK) {
        return UT_NO_PLAN_COST;
    }
    const double *lambda = convex->point.lambda, bit_m_s = convex->fuel.impulse_bit_m_s;
    double cost = 0.5 * convex->softness * ut_dot(lambda, lambda, 6);
    for (int k = 0; k < convex->count; k++) {
        const double asked_m_s = ut_column_delta_v(&convex->columns[k]);
        const double fired_m_s = 2.0 * asked_m_s > bit_m_s ? ut_max(asked_m_s, bit_m_s) : 0.0;
        const double lost_m = 2.0 * (fired_m_s - asked_m_s) / problem->model.n;
        cost += fired_m_s + 0.5 * lost_m * lost_m / convex->softness;
    }
    return cost;
}

/* Solves again with late firings paid for, so that the early slots get only the rest. */
static bool reserve_late_firings(const ut_problem *problem, ut_subproblem *convex, double bit_m_s)
{
    const double from_s =
        problem->request->end_s - RESERVED_ORBITS * 2.0 * UT_PI / problem->model.n;
    /* Eva: the share is not negative, and ut_min gives its second argument for NaN. */
    const int reserved = (int)ut_min(convex->fuel.delta_v / (1.2 * bit_m_s), RESERVED_FIRINGS);
    int first = convex->count;
    while (first > 0 && ut_slot_at(problem, first - 1).start_s > from_s) {
        first--;
    }
    if (problem->request->miss_weight == 0.0 || first == 0 || reserved == 0) {
        return true;
    }
    close_weak(convex, first, convex->count, bit_m_s);
    open_until(problem, convex, first, reserved, RESERVED_PRIMER);
    convex->first_reserved = first;
    convex->fuel.reserved_m_s =
        ut_clamp(RESERVED_SHARE * convex->fuel.delta_v, 1.25 * bit_m_s, RESERVED_TIMES * bit_m_s);
    return solved_cost(problem, convex) < UT_NO_PLAN_COST;
}

static bool improve(const ut_problem *problem, ut_subproblem *convex)
{
    moves made = none;
    double cost = solved_cost(problem, convex);
    while (made.count < MOST_MOVES && cost < UT_NO_PLAN_COST) {
        const int wanted = most_wanted(problem, convex, &made, 0, WORTH_OPENING);
        const double ceiling = wanted < 0 ? WASTED : 2.0 - primer_length(convex, wanted);
        const int wasted = least_wanted(convex, &made, ut_min(ceiling, WASTED));
        const int k = wasted < 0 ? wanted : wasted;
        if (k < 0) {
            break;
        }
        made.slot[made.count++] = k;
        toggle(problem, convex, k);
        const double other = solved_cost(problem, convex);
        const bool gains = other < cost + (wasted < 0 ? -1.0 : 1.0) * LEAST_GAIN *
                                              convex->fuel.impulse_bit_m_s;
        if (!gains) {
            toggle(problem, convex, k);
        }
        cost = gains ? other : solved_cost(problem, convex);
    }
    return cost < UT_NO_PLAN_COST;
}

bool ut_choose_firing_set(const ut_problem *problem, ut_subproblem *convex)
{
    const double given = convex->softness, bit_m_s = ut_large_impulse_bit_m_s(problem);
    convex->softness = given > 0.0 ? given : 1.0;
    convex->first_reserved = convex->count;
    bool solved = reserve_late_firings(problem, convex, bit_m_s);
    if (solved) {
        close_weak(convex, 0, convex->first_reserved, bit_m_s);
        open_until(problem, convex, 0, FEWEST_FIRINGS, 0.0);
        convex->fuel.impulse_bit_m_s = bit_m_s;
        convex->fuel.reserved_m_s = ut_max(convex->fuel.reserved_m_s, bit_m_s);
        solved = improve(problem, convex);
    }
    convex->softness = given;
    return solved && (given > 0.0 || ut_solve_convex(convex, true) == UT_OK);
}
