#include "search/shared_rows.h"

#define SAME_RAD 0.02 /* a new row this near an old one replaces it */
#define SMALL_GAIN 2e-3
#define AT_END_S 1e-3 /* a minimum this near an arc's end lies on it */
#define FAR_M 1e9

/* The rows of the next iteration, from the first on that is not fixed. */
typedef struct {
    const ut_zones *zones;
    ut_row_point points[UT_ROWS];
    int first, rows;
} shortlist;

static void enlist(shortlist *list, const ut_row_point *point)
{
    /*@ assert list->rows <= 22; */ /* Eva: it grows only below, up to UT_ROWS. */
    const double same_s =
        ut_step_s(&list->zones->at[point->zone].problem->model, point->time_s, SAME_RAD);
    int worst = list->first;
    for (int j = list->first; j < list->rows; j++) {
        const ut_row_point *listed = &list->points[j];
        if (listed->zone == point->zone && fabs(listed->time_s - point->time_s) < same_s) {
            return;
        }
        worst = listed->rank > list->points[worst].rank ? j : worst;
    }
    if (list->rows < UT_ROWS) {
        list->points[list->rows++] = *point;
    } else if (point->rank < list->points[worst].rank) {
        list->points[worst] = *point;
    }
}

/* Lists a closest approach that is nearer than is aimed for. False if it is not accepted. */
static bool list_approach(int index, const ut_burn *burns, int slot,
                          const ut_approach *at, shortlist *list)
{
    const ut_zone *zone = &list->zones->at[index];
    const double rank = at->range_m - ut_aimed_range_m(zone, slot, at->time_s);
    const bool accepted = at->range_m >= ut_accepted_range_m(zone, slot, at->time_s);
    /* No thrust moves the start, and a row at the end would only fight the target. */
    const bool at_start = at->time_s < burns[0].start_s + AT_END_S;
    const bool at_target = accepted && at->time_s > zone->problem->request->end_s - AT_END_S;
    if (rank < 0.0 && !at_start && !at_target) {
        const ut_row_point point = {index, at->stop_s, at->time_s, {0.0}, rank};
        enlist(list, &point);
    }
    return accepted || at_start;
}

/* Lists the plan's closest approaches, and returns whether all are accepted. The end of an arc is
 * no minimum of the whole path if the arc beyond it comes nearer. */
static bool list_approaches(int index, const ut_burn *burns, shortlist *list)
{
    const ut_zone *zone = &list->zones->at[index];
    ut_arcs arcs = ut_arcs_of(zone, burns, UT_FINE);
    ut_approach last_end = {.range_m = FAR_M}; /* of the arc before, if a minimum lies there */
    double last_least_m = FAR_M;
    int last_slot = 0;
    bool kept = true;
    while (ut_next_arc(&arcs)) {
        ut_minima minima = ut_minima_within(ut_zone_extent_m(zone));
        ut_scan(&arcs.arc, UT_FINE, &minima);
        const double least_m = minima.count > 0 ? minima.at[0].range_m : FAR_M;
        if (last_end.range_m < least_m &&
            !list_approach(index, burns, last_slot, &last_end, list)) {
            kept = false;
        }
        last_end.range_m = FAR_M;
        for (int j = 0; j < ut_minima_count(&minima); j++) {
            const ut_approach *at = &minima.at[j];
            const bool beaten =
                at->time_s < arcs.arc.start_s + AT_END_S && last_least_m < at->range_m;
            if (at->time_s > arcs.arc.until_s - AT_END_S) {
                last_end = *at;
            } else if (!beaten && !list_approach(index, burns, arcs.slot, at, list)) {
                kept = false;
            }
        }
        last_least_m = least_m;
        last_slot = arcs.slot;
    }
    return list_approach(index, burns, last_slot, &last_end, list) && kept;
}

/* Where the burns are at a point, and in which slot its path last has thrust. */
static ut_approach approach_at(const ut_zone *zone, const ut_row_point *point, const ut_burn *burns,
                               int *slot)
{
    const double stop_s = ut_max(point->stop_s, point->time_s - zone->obstacle.horizon_s);
    ut_arcs arcs = ut_arcs_of(zone, burns, UT_FINE);
    *slot = 0;
    ut_charge(zone->problem->work, UT_EFFECT_WORK, arcs.path.count);
    while (*slot + 1 < arcs.path.count && burns[*slot + 1].start_s < stop_s) {
        (*slot)++;
    }
    ut_whole_slot(&arcs, *slot);
    return ut_arc_at(&arcs.arc, ut_clamp(point->time_s, arcs.arc.start_s, arcs.arc.until_s), 0.0);
}

/* Turns a normal to where the guess is at that time, unless that is deep in the obstacle. A guess
 * that is clear meets every such row, so a solution always exists. */
static void face_guess(const ut_zone *zone, const ut_approach *at, double *normal)
{
    const ut_problem *problem = zone->problem;
    const ut_plan_request *request = problem->request;
    double roe_m[6], position_m[3];
    ut_charge(problem->work, UT_EFFECT_WORK, request->slot_count + 2.0);
    ut_copy(zone->obstacle.roe_m, roe_m, 6);
    ut_coast(&zone->obstacle.model, request->chief.epoch_s, at->time_s, roe_m);
    for (int k = 0; k < request->slot_count && ut_slot_at(problem, k).start_s < at->stop_s; k++) {
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        ut_add_thrust(&problem->model, slot.start_s, ut_min(slot.end_s, at->stop_s), at->time_s,
                      1.0 / request->mass_kg, ut_guess_at(problem, k), roe_m);
    }
    ut_position_of(&problem->model, at->time_s, roe_m, position_m);
    if (ut_norm3(position_m) > 0.5 * zone->obstacle.radius_m) {
        ut_copy(position_m, normal, 3);
        ut_normalise(normal);
    }
}

void ut_write_shared_row(const ut_iterate *iterate, int row, const ut_half_space *half)
{
    const ut_problem *problem = iterate->problem;
    ut_subproblem *convex = iterate->convex;
    convex->goal[row] = -half->value_m;
    ut_charge(problem->work, UT_EFFECT_WORK, convex->count);
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        double *h = ut_row_effect(convex, k, row);
        h[0] = h[1] = h[2] = 0.0;
        if (slot.start_s < half->stop_s) {
            const ut_effect effect =
                ut_effect_of(&problem->model, slot.start_s, ut_min(slot.end_s, half->stop_s),
                             half->time_s, ut_accel_m_s2(problem) / column->weight);
            ut_effect_transposed(&effect, half->gradient, h);
            convex->goal[row] += column->weight * ut_dot3(h, column->x);
        }
    }
}

static void linearise(const ut_iterate *iterate, ut_shared_rows *rows, int row)
{
    ut_row_point *point = &rows->points[row];
    const ut_zone *zone = &rows->zones->at[point->zone];
    int slot;
    const ut_approach at = approach_at(zone, point, iterate->burns, &slot);
    if (rows->side == UT_SIDE_FOUND || ut_dot3(point->normal, point->normal) == 0.0) {
        ut_outward(zone, iterate->burns, &at, true, point->normal);
        if (rows->side == UT_SIDE_OF_GUESS) {
            face_guess(zone, &at, point->normal);
        }
    }
    const ut_half_space half =
        ut_half_space_of(zone, iterate->burns, slot, &at, point->normal);
    ut_write_shared_row(iterate, row, &half);
}

ut_change ut_relinearise_shared(const ut_iterate *iterate, ut_shared_rows *rows, bool settle)
{
    ut_subproblem *convex = iterate->convex;
    const int first = ut_fixed_rows(convex);
    shortlist list = {.zones = rows->zones, .first = first, .rows = first};
    rows->keeps_margins = true;
    for (int i = 0; i < rows->zones->count; i++) {
        if (!list_approaches(i, iterate->burns, &list)) {
            rows->keeps_margins = false;
        }
    }
    const double cost = convex->point.value;
    const bool gaining = convex->rows > first && (rows->side != UT_SIDE_FOUND ||
                                                  fabs(cost - rows->cost) > SMALL_GAIN * cost);
    if (rows->keeps_margins && (settle || !gaining)) {
        return UT_UNCHANGED;
    }
    /* The old rows stay while there is room, or the path would swing back through them. */
    for (int j = first; j < convex->rows && !ut_out_of_work(convex->work); j++) {
        ut_row_point *old = &rows->points[j];
        const ut_zone *zone = &rows->zones->at[old->zone];
        const double radius_m = zone->obstacle.radius_m;
        int slot;
        old->rank =
            convex->point.lambda[j] > 0.0
                ? -1e-3 * radius_m
                : ut_max(approach_at(zone, old, iterate->burns, &slot).range_m - radius_m, 0.0);
        enlist(&list, old);
    }
    /*@ assert list.rows <= 22; */ /* Eva: enlist stops at UT_ROWS. */
    rows->side = rows->keeps_margins ? UT_SIDE_FOUND : rows->side;
    for (int j = first; j < list.rows; j++) {
        if (ut_out_of_work(convex->work)) {
            return UT_UNCHANGED;
        }
        rows->points[j] = list.points[j];
        linearise(iterate, rows, j);
    }
    convex->rows = list.rows;
    rows->cost = cost;
    return UT_ROWS_CHANGED;
}
