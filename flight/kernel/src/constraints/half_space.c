#include "constraints/half_space.h"

#define THROUGH_M 1e-3 /* a path this near to the centre passes on no side of it */

ut_half_space ut_half_space_of(const ut_zone *zone, const ut_burn *burns, int slot,
                               const ut_approach *at, const double *normal)
{
    /*@ assert 0 <= slot < UT_CAPACITY; */ /* Eva: it is that of an arc. */
    /* A shortened firing has given as much as the same share of its slot. */
    const ut_thrust_slot whole = ut_slot_at(zone->problem, slot);
    const ut_burn *burn = &burns[slot];
    const double share = (at->stop_s - burn->start_s) / (burn->end_s - burn->start_s);
    const double beyond_m =
        normal[UT_T] * (at->along_m - at->offset_m[UT_T]) - fabs(normal[UT_T]) * at->spread_m;
    ut_half_space half = {
        .time_s = at->time_s,
        .value_m =
            beyond_m + ut_dot3(normal, at->offset_m) - ut_aimed_range_m(zone, slot, at->time_s),
        .stop_s = whole.start_s + share * (whole.end_s - whole.start_s),
    };
    ut_charge(zone->problem->work, UT_HALF_SPACE_WORK, 1.0);
    ut_position_gradient(&zone->problem->model, at->time_s, normal, half.gradient);
    return half;
}

/* Any direction across the path will do, and the one in the orbit's plane is the cheapest. */
static void across_the_path(const ut_zone *zone, const ut_burn *burns, const ut_approach *at,
                            double *normal)
{
    ut_path path = ut_path_about(zone->problem, &zone->obstacle, burns);
    double later_m[3];
    ut_charge_path(zone->problem, path.count + 2);
    ut_path_advance(&path, at->stop_s);
    ut_coast(path.model, at->stop_s, at->time_s + 1.0, path.roe_m);
    ut_position_of(path.model, at->time_s + 1.0, path.roe_m, later_m);
    normal[UT_R] = at->along_m - later_m[UT_T];
    normal[UT_T] = later_m[UT_R] - at->offset_m[UT_R];
    normal[UT_N] = 0.0;
}

void ut_outward(const ut_zone *zone, const ut_burn *burns, const ut_approach *at, bool tilted,
                double *normal)
{
    const double radius_m = zone->obstacle.radius_m;
    const double depth = tilted ? 1.0 - ut_min(at->range_m, radius_m) / radius_m : 0.0;
    ut_copy(at->offset_m, normal, 3);
    normal[UT_T] += depth * (at->along_m - at->offset_m[UT_T]);
    if (ut_norm3(normal) < THROUGH_M) {
        across_the_path(zone, burns, at, normal);
    }
    ut_normalise(normal);
}
