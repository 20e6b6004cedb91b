/* For Eva: calls each public function with any bytes at all, in arrays of the promised sizes.
 * Counts within their range are tried apart from those outside it, which keeps both exact. */
#include "__fc_builtin.h"
#include "plan.h"

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))
#define SAMPLES 3

static ut_plan_request request;
static ut_thrust_slot slots[UT_CAPACITY];
static double guess_rtn_n[3 * UT_CAPACITY];
static ut_request released;
static ut_slot released_slots[UT_CAPACITY];
static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

#if UT_WITH_QP
#include "osqp_guard.h"

/* OSQP and its guard are outside the proof. They may leave any thrusts and any verdict. */
int32_t ut_osqp_solve(ut_subproblem *convex)
{
    ANY(workspace);
    convex->iterations = convex->osqp_iterations = Frama_C_interval(0, UT_MAX_ITERATIONS);
    return Frama_C_interval(UT_OK, UT_CHECK_FAILED);
}
#endif

static void any_request(int32_t least_count, int32_t most_count)
{
    ANY(request);
    ANY(slots);
    ANY(guess_rtn_n);
    ANY(released);
    ANY(released_slots);
    ANY(burns);
    ANY(workspace);
    request.slot_count = released.slot_count = Frama_C_interval(least_count, most_count);
}

/* None, or any limit and any unfinished search. */
static ut_budget any_budget(void)
{
    static ut_search search;
    static ut_start_thrusts thrusts[UT_CAPACITY];
    ut_budget budget = UT_NO_BUDGET;
    ANY(budget.work);
    ANY(search);
    ANY(thrusts);
    budget.search = Frama_C_nondet_ptr(NULL, &search);
    budget.thrusts = thrusts;
    return budget;
}

static ut_neighbour neighbours[UT_MOST_NEIGHBOURS];
static ut_known_burn known_burns[(UT_MOST_NEIGHBOURS + 1) * UT_MOST_KNOWN_BURNS];

/* None, or any whose counts ut_others_valid accepts. */
static const ut_others *any_others(ut_budget *budget)
{
    static ut_others others;
    ANY(neighbours), ANY(known_burns), ANY(others.formation);
    others.formation.neighbour_count = Frama_C_interval(0, UT_MOST_NEIGHBOURS * UT_WITH_NEIGHBOURS);
    others.formation.chief_burn_count = Frama_C_interval(0, UT_MOST_KNOWN_BURNS);
    /*@ loop unroll UT_MOST_NEIGHBOURS; */
    for (int j = 0; j < UT_MOST_NEIGHBOURS; j++) {
        neighbours[j].first_burn = Frama_C_interval(0, UT_MOST_NEIGHBOURS * UT_MOST_KNOWN_BURNS);
        neighbours[j].burn_count = Frama_C_interval(0, UT_MOST_KNOWN_BURNS);
    }
    ANY(others.rows);
    others.row_count = Frama_C_interval(0, UT_MOST_CONJUNCTIONS * UT_WITH_AVOIDANCE);
    others.neighbours = neighbours;
    others.burns = known_burns;
    others.roe_m = request.roe_m;
    others.work = &budget->work;
    others.far = Frama_C_interval(0, 1);
    return Frama_C_nondet_ptr(NULL, &others);
}

#if UT_WITH_POINTING
#include "rules.h"

static ut_pointing pointing;

/* None, or any at all. */
static const ut_rules *any_rules(ut_budget *budget)
{
    static ut_rules rules;
    static ut_reference reference;
    static ut_directions directions[UT_CAPACITY];
    ANY(pointing), ANY(reference), ANY(directions);
    ANY(rules.chief), ANY(rules.model), ANY(rules.error_m), ANY(rules.attitude);
    rules.pointing = &pointing;
    rules.reference = Frama_C_nondet_ptr(NULL, &reference);
    rules.directions = directions;
    rules.work = &budget->work;
    rules.others = any_others(budget);
    return Frama_C_nondet_ptr(NULL, &rules);
}

static void point(void)
{
    static ut_deputy deputy;
    static ut_firing firing;
    static ut_formation formation;
    ut_attitude attitude;
    ut_bound bound;
    double direction[3];
    ANY(pointing), ANY(deputy), ANY(firing), ANY(attitude);
    (void)ut_point(&pointing, &deputy, &firing, &attitude);
    ANY(formation), ANY(neighbours), ANY(known_burns), ANY(attitude);
    (void)ut_point_among(&pointing, &deputy, &formation, neighbours, known_burns, &firing,
                         &attitude);
    const int32_t of = Frama_C_interval(INT32_MIN, INT32_MAX);
    (void)ut_direction_to(&pointing, &deputy, of, firing.end_s, direction);
    (void)ut_lower_bound_with_rules(&request, slots, &pointing, &deputy.navigation.chief, &bound);
}
#else
#define any_rules(budget) NULL
static void point(void) {}
#endif

/* Stands in for ut_find_plan within the public functions, since that is proven for any
 * request by itself. It reads what the real one may. */
int32_t any_plan(const ut_plan_request *asked, const ut_slots *on, ut_result *result, ut_burn *plan,
                 double *scratch, ut_budget *budget)
{
    const ut_problem problem = {.request = asked, .slots = on};
    const int k = Frama_C_interval(0, UT_CAPACITY - 1);
    const double *first = &on->first[k * on->stride], *guess = ut_guess_at(&problem, k);
    /*@ assert \valid_read(asked) && \valid_read(first + (0 .. 2)); */
    /*@ assert \valid_read(guess + (0 .. 2)); */
    /*@ assert plan == &burns[0] && scratch == &workspace[0]; */
    ANY(budget->work);
    ANY(*result);
    ANY(burns);
    ANY(workspace);
    return Frama_C_interval(UT_OK, UT_NO_CLEAR_PATH);
}

#if UT_WITH_CHOSEN_TIMES
#include "switching_times.h"
#if UT_WITH_SPIRALS
#include "priced_slots.h"
#endif

static void choose(void)
{
    static ut_timing timing;
    static ut_thrust_slot chosen[UT_CAPACITY];
    static ut_slot released_chosen[UT_CAPACITY];
    ut_choice choice;
    ut_bound bound;
    ANY(timing);
    ut_slots given = ut_slots_of(slots, NULL);
    ut_budget budget = any_budget();
    given.rules = any_rules(&budget);
    given.others = any_others(&budget);
    (void)ut_find_slots(&request, &given, &timing, &choice, chosen, burns, workspace, &budget);
#if UT_WITH_SPIRALS
    const ut_price_of price = {Frama_C_interval(0, 5), request.end_s};
    if (budget.search != NULL) {
        (void)ut_find_priced_slots(&request, &given, &timing, price, &choice, chosen, &budget);
    }
#endif
    (void)ut_choose_slots(&request, slots, &timing, &choice, chosen, burns, workspace);
    (void)ut_lower_bound(&request, slots, &bound);
    (void)ut_choose(&released, released_slots, &timing, &choice, released_chosen, burns, workspace);
    (void)ut_limit(&released, released_slots, &bound);
}
#else
static void choose(void) {}
#endif

static void guide(int32_t least_count, int32_t most_count)
{
    ut_result result;
    any_request(least_count, most_count);
    ut_slots given = ut_slots_of(slots, Frama_C_nondet_ptr(NULL, guess_rtn_n));
    ut_budget budget = any_budget();
    given.rules = any_rules(&budget);
    given.others = any_others(&budget);
    (void)ut_find_plan(&request, &given, &result, burns, workspace, &budget);
    (void)ut_plan_burns(&request, slots, guess_rtn_n, &result, burns, workspace);
    (void)ut_plan(&released, released_slots, &result, burns, workspace);
    ANY(result);
    ANY(burns);
    (void)ut_check_burns(&request, slots, &result, burns);
    (void)ut_check(&released, released_slots, &result, burns);
    choose();
    point();
}

static void predict(void)
{
    double times_s[SAMPLES], phi[36], psi[18];
    ut_sample samples[SAMPLES];
    any_request(INT32_MIN, UT_CAPACITY);
    ANY(times_s);
    const int32_t count = Frama_C_interval(INT32_MIN, SAMPLES);
    (void)ut_predict_path(&request, burns, count, times_s, samples);
    (void)ut_predict(&released, burns, count, times_s, samples);
    (void)ut_matrices(&request.chief, times_s[0], times_s[1], phi, psi);
    (void)ut_request_matrices(&request, times_s[0], times_s[1], phi, psi);
}

#ifdef WITH_NAVIGATION
#include "orbits.h"
#include "ut_navigation.h"

static struct {
    double six[6], other[6], number[2], window_s[2];
    ut_elements chief, deputy;
    ut_navigation navigation;
    ut_orbit orbit;
    ut_reference reference;
    ut_earth earth;
    ut_sun sun;
    ut_station station;
    ut_lookout lookout;
    ut_filter filter;
    ut_firing firing;
    ut_estimate estimate, measured;
    ut_comparison comparison;
    ut_known_burn burn;
    ut_impulse_fit fit;
} n;

#define TRY(call) (ANY(n), (void)(call))

static void navigate(void)
{
    TRY(ut_elements_from_state(n.six, &n.chief));
    TRY(ut_state_from_elements(&n.chief, n.six));
    TRY(ut_mean_from_osculating(&n.chief, &n.deputy));
    TRY(ut_osculating_from_mean(&n.chief, &n.deputy));
    TRY(ut_roe_from_elements(&n.chief, &n.deputy, n.six));
    TRY(ut_deputy_from_roe(&n.chief, n.six, &n.deputy));
    TRY(ut_navigation_from_states(n.number[0], n.six, n.other, &n.navigation));
    TRY(ut_state_after(n.six, n.number[0], n.other));
    TRY(ut_state_from_earth_fixed(&n.earth, n.number[0], n.six, n.other));
    TRY(ut_orbit_at(&n.orbit, n.number[0], &n.orbit));
    TRY(ut_elements_after(&n.chief, n.number[0], &n.deputy));
    TRY(ut_drift_reference(&n.orbit, n.six, n.number[0], n.number[1], &n.reference));
    TRY(ut_reference_to(&request, n.number[0], &n.reference));
    TRY(ut_take_reference(&n.reference, &request));
    TRY(ut_deputy_of(&n.chief, n.six, n.number[0], &n.deputy));
#if UT_ANY_ORBIT
    TRY(ut_equatorial_mean_from_osculating(&n.chief, &n.deputy));
    TRY(ut_equatorial_osculating_from_mean(&n.chief, &n.deputy));
    TRY(ut_equatorial_roe_from_elements(&n.chief, &n.deputy, n.six));
    TRY(ut_deputy_from_equatorial_roe(&n.chief, n.six, &n.deputy));
    TRY(ut_drift_reference_about(&n.orbit, &request.ellipse, n.six, n.number[0], n.number[1],
                                 &n.reference));
#endif
    TRY(ut_next_shadow(&n.sun, &n.lookout, n.window_s));
    TRY(ut_next_contact(&n.station, &n.lookout, n.window_s));
    TRY(ut_filter_start(&n.filter, &n.navigation, &n.estimate));
    TRY(ut_filter_predict(&n.filter, &n.firing, n.number[0], &n.estimate));
    TRY(ut_filter_compare(&n.filter, &n.measured, &n.estimate, &n.comparison));
    TRY(ut_filter_update(&n.filter, &n.measured, &n.estimate));
    TRY(ut_filter_doubt(n.number[0], n.number[1], &n.estimate));
    TRY(ut_filter_chief_burn(&n.filter, &n.burn, n.number[0], &n.estimate));
    TRY(ut_filter_fit_impulse(&n.filter, &n.measured, &n.estimate, n.number[0], &n.fit));
}
#else
static void navigate(void) {}
#endif

int main(void)
{
    /*@ widen_hints global:"all", UT_CAPACITY; */
    guide(INT32_MIN, -1);
    guide(UT_CAPACITY + 1, INT32_MAX);
    guide(0, UT_CAPACITY);
    predict();
    navigate();
    return 0;
}
