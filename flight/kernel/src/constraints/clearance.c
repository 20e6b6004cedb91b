#include "constraints/clearance.h"

#include "constraints/scanner.h"

/* The start of the first firing from an index on, which is moved to it. Or else the end. */
static double next_firing_s(const ut_plan_request *request, const ut_burn *burns, int *k)
{
    for (; *k < request->slot_count; (*k)++) {
        if (ut_fires(&burns[*k])) {
            return burns[*k].start_s;
        }
    }
    return request->end_s;
}

static bool clear_of(const ut_problem *problem, const ut_obstacle *obstacle, const ut_burn *burns)
{
    const ut_plan_request *request = problem->request;
    const double least_m = (1.0 + ut_scan_tolerance(obstacle)) * obstacle->radius_m;
    ut_path path = ut_path_about(problem, obstacle, burns);
    int k = 0;
    ut_arc arc = ut_coast_arc(obstacle, &path, next_firing_s(request, burns, &k));
    bool clear = ut_least_range_m(&arc, least_m) >= least_m;
    while (clear && k < request->slot_count) {
        const ut_burn *burn = &burns[k++];
        const int count = ut_arcs_in(obstacle, &path, burn, UT_FINE.arc_rad);
        const double next_s = next_firing_s(request, burns, &k);
        for (int index = 0; clear && index < count; index++) {
            arc = ut_arc_of(obstacle, &path, burn, index, count, next_s);
            clear = ut_least_range_m(&arc, least_m) >= least_m;
        }
    }
    return clear;
}

bool ut_is_clear(const ut_problem *problem, const ut_burn *burns)
{
    for (int place = 0; place < ut_obstacle_places(problem); place++) {
        ut_obstacle obstacle;
        if (ut_obstacle_at(problem, place, &obstacle) && !clear_of(problem, &obstacle, burns)) {
            return false;
        }
    }
    return true;
}
