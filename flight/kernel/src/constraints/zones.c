#include "constraints/zones.h"

#define BACK_OFF 1.5e-3    /* of the radius, beside that for the scanner's tolerance */
#define ACCEPTED_SHARE 0.9 /* of the margin */
#define SLOWER 0.1
#define FAR_M 1e9
#define SAME_S 1.0

/* What the coast from a state leaves, with the greatest share of the covariance margin that leaves
 * any clearance. */
static ut_margin left_by(const ut_problem *problem, const ut_obstacle *obstacle,
                         const double *roe_m, double start_s, double end_s, double spread_from_s)
{
    ut_path path =
        ut_path_from(&obstacle->model, start_s, roe_m, problem->request->mass_kg, NULL, 0);
    ut_arc arc = ut_coast_arc(obstacle, &path, end_s);
    arc.spread_from_s = spread_from_s;
    const double within_m = 1.01 * obstacle->radius_m + obstacle->margin_m;
    ut_margin left = {0.0, 0.0};
    for (int quarters = 4; quarters >= 0 && left.clearance_m <= 0.0; quarters--) {
        arc.spread_share = left.spread_share = 0.25 * quarters;
        left.clearance_m = ut_max(ut_least_range_m(&arc, within_m) - obstacle->radius_m, 0.0);
    }
    return left;
}

static void find_ends(ut_zone *zone)
{
    const ut_problem *problem = zone->problem;
    const ut_plan_request *request = problem->request;
    const ut_obstacle *obstacle = &zone->obstacle;
    const double epoch_s = request->chief.epoch_s, end_s = request->end_s;
    zone->start = left_by(problem, obstacle, obstacle->roe_m, epoch_s,
                          ut_slot_at(problem, 0).start_s, epoch_s);
    if (request->free == 0) {
        /*@ assert request->slot_count > 0; */ /* Eva: a problem without slots has no zones. */
        const ut_thrust_slot last = ut_slot_at(problem, request->slot_count - 1);
        double roe_m[6]; /* from which the deputy coasts to the target */
        ut_copy(obstacle->target_m, roe_m, 6);
        ut_coast(&obstacle->model, end_s, last.end_s, roe_m);
        zone->end = left_by(problem, obstacle, roe_m, last.end_s, end_s, last.start_s);
    }
}

void ut_find_zones(const ut_problem *problem, ut_zones *zones)
{
    ut_zone zone = {.problem = problem, .start = {FAR_M, 1.0}, .end = {FAR_M, 1.0}};
    (void)ut_obstacle_at(problem, 0, &zone.obstacle);
    ut_charge(problem->work, UT_ENTRY_WORK, 20.0 * (UT_MOST_OBSTACLES - 1));
    /*@ loop unroll 47; */
    for (int i = 0; i < UT_MOST_OBSTACLES; i++) {
        zones->at[i] = zone;
    }
    zones->count = 0;
    for (int place = 0; problem->request->slot_count > 0 && place < ut_obstacle_places(problem) &&
                        (place == 0 || !ut_out_of_work(problem->work));
         place++) {
        /*@ assert zones->count < UT_MOST_OBSTACLES; */ /* Eva: it is at most the place. */
        if (ut_obstacle_at(problem, place, &zone.obstacle)) {
            find_ends(&zone);
            zones->at[zones->count++] = zone;
        }
    }
    /*@ assert zones->count <= UT_MOST_OBSTACLES; */
}

bool ut_unsafe_from_the_start(const ut_zone *zone)
{
    return ut_is_passive(&zone->obstacle) && zone->start.clearance_m <= 0.0 &&
           zone->obstacle.safe_from_s <= zone->problem->request->chief.epoch_s;
}

static double back_off(const ut_zone *zone)
{
    return BACK_OFF + 2.5 * ut_scan_tolerance(&zone->obstacle);
}

/* The near future is well known and costly to change, so half the margin will do there. The margin
 * grows within an orbit from what each end leaves. */
static ut_margin margin_between(const ut_zone *zone, double from_s, double to_s)
{
    const ut_problem *problem = zone->problem;
    const double per_s = problem->model.n / (2.0 * UT_PI), whole_m = zone->obstacle.margin_m;
    const int last = problem->request->slot_count - 1;
    /*@ assert last >= 0; */ /* Eva: a problem without slots has no zones. */
    const double last_s = ut_slot_at(problem, last).end_s;
    const double since = per_s * (from_s - ut_slot_at(problem, 0).start_s);
    const double left = per_s * ut_max(last_s - to_s, 0.0);
    const double back_off_m = back_off(zone) * zone->obstacle.radius_m;
    const double early_m =
        ut_min(zone->start.clearance_m - back_off_m, 0.5 * whole_m) + whole_m * since;
    const double late_m = zone->end.clearance_m - back_off_m + whole_m * left;
    /* With passive safety, a drift towards the target is what the covariance margin forbids. */
    const double late_share =
        zone->end.spread_share + (ut_is_passive(&zone->obstacle) ? SLOWER * left : left);
    return (ut_margin){
        ut_max(ut_min(whole_m, ut_min(early_m, late_m)), 0.0),
        ut_min(ut_min(zone->start.spread_share + since, late_share), 1.0),
    };
}

static ut_margin margin_of_slot(const ut_zone *zone, int k)
{
    /*@ assert 0 <= k < UT_CAPACITY; */ /* Eva: it is that of an arc. */
    const ut_thrust_slot slot = ut_slot_at(zone->problem, k);
    return margin_between(zone, slot.start_s, slot.end_s);
}

/* A coast after a loss of thrust has the margin of the slot in which it began. */
static double margin_m(const ut_zone *zone, int slot, double time_s)
{
    return ut_is_passive(&zone->obstacle) ? margin_of_slot(zone, slot).clearance_m
                                          : margin_between(zone, time_s, time_s).clearance_m;
}

double ut_aimed_range_m(const ut_zone *zone, int slot, double time_s)
{
    return (1.0 + back_off(zone)) * zone->obstacle.radius_m + margin_m(zone, slot, time_s);
}

double ut_accepted_range_m(const ut_zone *zone, int slot, double time_s)
{
    return (1.0 + 1.6 * ut_scan_tolerance(&zone->obstacle)) * zone->obstacle.radius_m +
           ACCEPTED_SHARE * margin_m(zone, slot, time_s);
}

double ut_zone_extent_m(const ut_zone *zone)
{
    return (1.0 + back_off(zone)) * zone->obstacle.radius_m + zone->obstacle.margin_m;
}

ut_arcs ut_arcs_of(const ut_zone *zone, const ut_burn *burns, ut_resolution resolution)
{
    const ut_path path = ut_path_about(zone->problem, &zone->obstacle, burns);
    const ut_arc none = {.obstacle = &zone->obstacle, .nominal = path};
    return (ut_arcs){zone, path, resolution.arc_rad, 0, -1, 0, none, {0.0, 0.0}};
}

static void make_arc(ut_arcs *arcs, bool follows_on)
{
    const double covered_s = arcs->arc.until_s;
    const ut_zone *zone = arcs->zone;
    const ut_burn *burns = arcs->path.burns;
    const int k = arcs->slot;
    /*@ assert 0 <= k < UT_CAPACITY; */ /* Eva: every caller keeps it below the count of slots. */
    const double next_s =
        k + 1 < arcs->path.count ? burns[k + 1].start_s : zone->problem->request->end_s;
    arcs->arc =
        ut_arc_of(&zone->obstacle, &arcs->path, &burns[k], arcs->index, arcs->count, next_s);
    const ut_margin margin = margin_of_slot(zone, k);
    /* An idle slot only prolongs the coast of the one before it, with no more of a margin. */
    if (follows_on && ut_is_passive(&zone->obstacle) && !arcs->arc.thrusts &&
        margin.clearance_m <= arcs->margin.clearance_m &&
        margin.spread_share <= arcs->margin.spread_share) {
        arcs->arc.new_from_s = ut_max(covered_s, arcs->arc.start_s);
    }
    arcs->margin = margin;
    arcs->arc.spread_share = margin.spread_share;
    arcs->arc.spread_from_s = ut_slot_at(zone->problem, k).start_s;
}

bool ut_next_arc(ut_arcs *arcs)
{
    /* Eva: the index stays below its count, and the slot below the path's. */
    if (ut_out_of_work(arcs->zone->problem->work)) {
        return false;
    }
    if (arcs->index + 1 >= arcs->count) {
        const int slot = arcs->count > 0 ? arcs->slot + 1 : 0;
        if (slot >= arcs->path.count) {
            return false;
        }
        arcs->slot = slot;
        arcs->index = -1;
        arcs->count =
            ut_arcs_in(&arcs->zone->obstacle, &arcs->path, &arcs->path.burns[slot], arcs->arc_rad);
    }
    arcs->index++;
    make_arc(arcs, arcs->slot > 0);
    return true;
}

void ut_scan_slot(ut_arcs *arcs, ut_resolution resolution, double within_m, ut_minima *minima)
{
    const ut_minima before = *minima;
    minima->count = 0;
    minima->within_m = within_m;
    for (bool more = true; more && ut_next_arc(arcs);) {
        const ut_arc *arc = &arcs->arc;
        for (int j = 0; arc->new_from_s > arc->start_s && j < ut_minima_count(&before); j++) {
            if (ut_within(before.at[j].time_s, arc->start_s, arc->new_from_s - SAME_S)) {
                const ut_approach again = ut_arc_at(arc, before.at[j].time_s, 0.0);
                ut_add_minimum(minima, &again);
            }
        }
        ut_scan(&arcs->arc, resolution, minima);
        more = arcs->index + 1 < arcs->count; /* Eva: the index stays below its count. */
    }
}

void ut_whole_slot(ut_arcs *arcs, int slot)
{
    arcs->slot = slot;
    arcs->index = 0;
    arcs->count = 1;
    make_arc(arcs, false);
}

bool ut_keeps_margins(const ut_zones *zones, const ut_burn *burns)
{
    bool kept = true;
    for (int i = 0; kept && i < zones->count; i++) {
        ut_arcs arcs = ut_arcs_of(&zones->at[i], burns, UT_FINE);
        while (kept && ut_next_arc(&arcs)) {
            const double least_m = ut_accepted_range_m(arcs.zone, arcs.slot, arcs.arc.start_s);
            kept = ut_least_range_m(&arcs.arc, least_m) >= least_m;
        }
        kept = kept && !ut_out_of_work(zones->at[i].problem->work);
    }
    return kept;
}

const ut_zone *ut_deepest_zone(const ut_zones *zones, const ut_burn *burns)
{
    int deepest = 0;
    double least_m = 2.0 * zones->at[0].obstacle.radius_m;
    for (int i = 0; UT_WITH_NEIGHBOURS && i < zones->count; i++) {
        ut_arcs arcs = ut_arcs_of(&zones->at[i], burns, UT_COARSE);
        while (!ut_may_fail(&zones->at[i].obstacle) && ut_next_arc(&arcs)) {
            const double range_m = ut_least_range_m(&arcs.arc, least_m);
            deepest = range_m < least_m ? i : deepest;
            least_m = range_m;
        }
    }
    /*@ assert deepest < UT_MOST_OBSTACLES; */ /* Eva: it is below the count. */
    return &zones->at[deepest];
}
