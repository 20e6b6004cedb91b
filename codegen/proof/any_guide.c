/* For Eva: calls ut_guide with any bytes at all. What it asks of the planners, the scanner, the sky
 * and the pointing rules is proven for any input by any_input.c, so here each may say anything. */
#include "__fc_builtin.h"
#include "clearance.h"
#include "planner.h"
#include "rules.h"
#include "sky.h"
#include "ut_guide.h"

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))
#define ENTRIES 3

static double workspace[UT_GUIDE_WORKSPACE_DOUBLES];

void ut_ask_for_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *scratch, ut_budget *budget)
{
    /*@ assert \valid_read(request) && \valid_read(slots->first + (0 .. 3 * UT_CAPACITY - 1)); */
    /*@ assert slots->guess_rtn_n == \null ||
               \valid_read(slots->guess_rtn_n + (0 .. 3 * UT_CAPACITY - 1)); */
    /*@ assert \valid(burns + (0 .. UT_CAPACITY - 1)) && scratch == &workspace[0]; */
    ANY(workspace);
    ANY(*result);
    ANY(budget->work);
    ANY(budget->search->starts);
    result->iterations = Frama_C_interval(0, 4 * UT_MAX_ITERATIONS);
}

void ut_ask_for_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *scratch, ut_budget *budget)
{
    /*@ assert \valid_read(request); */
    /*@ assert \valid_read(intervals->first + (0 .. 3 * UT_CAPACITY - 1)); */
    /*@ assert \valid_read(timing) && \valid(slots + (0 .. UT_CAPACITY - 1)); */
    /*@ assert \valid(burns + (0 .. UT_CAPACITY - 1)) && scratch == &workspace[0]; */
    ANY(workspace);
    ANY(*choice);
    ANY(budget->work);
    ANY(budget->search->choice);
    choice->slot_count = Frama_C_interval(0, UT_CAPACITY);
}

bool ut_is_clear(const ut_problem *problem, const ut_burn *burns)
{
    /*@ assert \valid_read(burns); */
    ANY(*problem->work);
    return Frama_C_interval(0, 1);
}

int32_t ut_next_window(const ut_sun *sun, const ut_station *station, const ut_lookout *lookout,
                       ut_work *work, double *window_s)
{
    /*@ assert \valid_read(lookout); */
    Frama_C_make_unknown((char *)window_s, 2 * sizeof *window_s);
    ANY(*work);
    return Frama_C_interval(UT_OK, UT_BAD_REQUEST);
}

bool ut_deputy_of(const ut_elements *chief, const double *roe_m, double equatorial,
                  ut_elements *deputy)
{
    /*@ assert \valid_read(chief) && \initialized(roe_m + (0 .. 5)); */
    ANY(*deputy);
    return Frama_C_interval(0, 1);
}

bool ut_reference_to(const ut_plan_request *request, double along_m, ut_reference *reference)
{
    /*@ assert \valid_read(request); */
    ANY(*reference);
    return Frama_C_interval(0, 1);
}

void ut_take_reference(const ut_reference *reference, ut_plan_request *request)
{
    /*@ assert \valid_read(reference); */
    ANY(request->chief), ANY(request->ellipse);
}

#if UT_WITH_SPIRALS
#include "priced_slots.h"

double ut_find_priced_slots(const ut_plan_request *request, const ut_slots *intervals,
                            const ut_timing *timing, ut_price_of price, ut_choice *choice,
                            ut_thrust_slot *slots, ut_budget *budget)
{
    static ut_burn burns[UT_CAPACITY];
    double most_m;
    /*@ assert 0 <= price.element < 6; */
    ut_ask_for_slots(request, intervals, timing, choice, slots, burns, workspace, budget);
    ANY(most_m);
    return most_m;
}
#endif

bool ut_rules_begin(ut_rules *rules, double epoch_s, double equatorial)
{
    /*@ assert \valid_read(rules->pointing); */
    ANY(rules->model);
    return Frama_C_interval(0, 1);
}

double ut_longest_pointed_s(const ut_rules *rules)
{
    double longest_s;
    /*@ assert rules->reference == \null || \valid_read(rules->reference); */
    /* Eva: ut_rules_in has just set it, wherever there are rules. */
    ANY(*rules->work), ANY(longest_s);
    return longest_s;
}

double ut_pointed_turn_rad(const ut_rules *rules, double mass_kg, const ut_burn *burn,
                           ut_attitude *attitude)
{
    /*@ assert \valid_read(burn); */
    ANY(*attitude);
    return ut_longest_pointed_s(rules);
}

int main(void)
{
    static ut_settings settings;
    static ut_situation situation;
    static ut_station stations[ENTRIES];
    static ut_interval windows[ENTRIES], fired[ENTRIES];
    static ut_neighbour neighbours[UT_MOST_NEIGHBOURS];
    static ut_known_burn known_burns[(UT_MOST_NEIGHBOURS + 1) * UT_MOST_KNOWN_BURNS];
    static ut_conjunction conjunctions[UT_MOST_CONJUNCTIONS];
    static ut_guidance guidance;
    ut_report report;
    /*@ widen_hints global:"all", UT_CAPACITY; */
    ANY(settings), ANY(situation), ANY(stations), ANY(windows), ANY(fired), ANY(guidance);
    ANY(workspace), ANY(neighbours), ANY(known_burns), ANY(conjunctions);
    settings.station_count = Frama_C_interval(INT32_MIN, ENTRIES);
    situation.window_count = Frama_C_interval(INT32_MIN, ENTRIES);
    situation.fired_count = Frama_C_interval(INT32_MIN, ENTRIES);
    return ut_guide(&settings, stations, &situation, windows, fired, neighbours, known_burns,
                    conjunctions, &guidance, &report, workspace);
}
