#include "search/incumbent.h"

#include "constraints/clearance.h"
#include "constraints/conjunctions.h"
#include "constraints/rules.h"
#include "constraints/terminal.h"

#define FIRINGS_MISS_M 0.5
#define CONJUNCTION_PRICE 2e-3 /* in m/s for each metre: about what a late manoeuvre pays */

static ut_burn *kept_burns(const ut_subproblem *convex)
{
    double *end = &((double *)convex->columns)[UT_WORKSPACE_DOUBLES];
    return (ut_burn *)end - UT_CAPACITY;
}

double ut_reached_m(const ut_plan_request *request)
{
    const bool passive = request->keep_out_m > 0.0 && request->passive_s > 0.0;
    return passive && request->min_thrust_n > 0.0 ? FIRINGS_MISS_M : UT_REACHED_M;
}

double ut_plan_cost(const ut_plan_request *request, const ut_result *result)
{
    const bool priced = ut_is_soft(request) || result->miss_m > ut_reached_m(request);
    return result->delta_v_m_s + ut_miss_price_m_s(request, priced ? result->miss_m : 0.0);
}

void ut_consider(const ut_iterate *iterate, bool keeps_margins, ut_incumbent *best)
{
    const double violation_m =
        UT_IF(UT_WITH_AVOIDANCE, ut_conjunction_violation_m(iterate->problem, iterate->burns), 0.0);
    const double own_cost =
        ut_plan_cost(iterate->problem->request, iterate->result) + CONJUNCTION_PRICE * violation_m;
    const double cost = keeps_margins ? own_cost : 4.0 * own_cost + UT_IN_MARGIN_COST;
    ut_charge(iterate->problem->work, UT_ENTRY_WORK, 2.0 * iterate->convex->count);
    if (cost < best->cost && ut_obeys_rules(iterate->problem, iterate->burns) &&
        UT_IF(UT_WITH_KEEP_OUT, ut_is_clear(iterate->problem, iterate->burns), true)) {
        *best = (ut_incumbent){*iterate->result, cost, keeps_margins, true};
        for (int k = 0; k < iterate->convex->count; k++) {
            kept_burns(iterate->convex)[k] = iterate->burns[k];
        }
    }
}

void ut_restore(const ut_iterate *iterate, const ut_incumbent *best)
{
    const int32_t solves = iterate->result->rounds;
    *iterate->result = best->result;
    iterate->result->rounds = solves;
    for (int k = 0; k < iterate->convex->count; k++) {
        iterate->burns[k] = kept_burns(iterate->convex)[k];
    }
}
