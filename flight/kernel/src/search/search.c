#include "search/search.h"

#include "constraints/terminal.h"
#include "search/convexification.h"
#include "search/multi_start.h"

#define MOST_MISS_SHARE 0.05 /* of the radius: a plan that keeps clear by missing more is none */

static bool has_guess(const ut_problem *problem)
{
    bool any = false;
    for (int k = 0; UT_WITH_KEEP_OUT && k < problem->request->slot_count; k++) {
        any = any || ut_dot3(ut_guess_at(problem, k), ut_guess_at(problem, k)) > 0.0;
    }
    return any;
}

int32_t ut_search_plan(const ut_iterate *iterate, int32_t status)
{
    const ut_plan_request *request = iterate->problem->request;
    ut_zones zones;
    zones.count = 0;
    UT_IF(UT_WITH_KEEP_OUT, ut_find_zones(iterate->problem, &zones), (void)0);
    const bool demanded = iterate->convex->softness == 0.0, guessed = has_guess(iterate->problem);
    const bool multi_start = ut_is_fuel(request) && zones.count > 0;
    ut_incumbent best = {*iterate->result, UT_NO_PLAN_COST, false, false};
    const bool blocked =
        multi_start
            ? UT_IF(UT_WITH_MULTI_START, ut_multi_start(iterate, &zones, guessed, &best), true)
            : ut_convexify(iterate, &zones, guessed, &best);
    const double miss_m = best.result.miss_m;
    if (!best.found || (blocked && demanded && miss_m > MOST_MISS_SHARE * request->keep_out_m)) {
        /* MC/DC: without a sphere, no plan is kept only if the cap ends the first iteration. */
        const bool finished = !ut_out_of_work(iterate->problem->work);
        return request->keep_out_m > 0.0 && finished ? UT_NO_CLEAR_PATH : UT_ITERATION_LIMIT;
    }
    ut_restore(iterate, &best);
    /* The interior-point method may miss a demanded target by a little. */
    const bool missed = multi_start && blocked && miss_m > UT_REACHED_M;
    return status == UT_OK && missed ? UT_BEST_EFFORT : status;
}
