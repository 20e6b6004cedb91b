/* The lower bound of ut_pointing.h. */
#include "constraints/rules.h"
#include "solvers/lower_bound.h"

int32_t ut_lower_bound_with_rules(const ut_plan_request *request, const ut_thrust_slot *intervals,
                                  const ut_pointing *pointing, const ut_elements *chief,
                                  ut_bound *bound)
{
    ut_work work = {0.0, UT_NO_LIMIT};
    ut_rules rules = {.pointing = pointing, .chief = *chief, .work = &work};
    ut_slots given = ut_slots_of(intervals, NULL);
    given.rules = &rules;
    return ut_rules_begin(&rules, request->chief.epoch_s, request->ellipse.equatorial)
               ? ut_find_lower_bound(request, &given, bound)
               : UT_BAD_REQUEST;
}
