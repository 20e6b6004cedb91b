#include "search/slot_rows.h"

#include "constraints/conjunctions.h"
#include "solvers/barrier.h"

#define ASIDE_RAD 0.35
#define PUSHED_RADII 1.1
#define NEAR_RADII 1.5
#define SAME_RAD 0.12
#define BINDING_SHARE 0.15 /* of the radius */
#define FAR_M 1e9
#define EDGE_S 1e-3
#define MOST_POINTS 8  /* for one slot */
#define SEEN_RADII 3.0 /* beyond its zone: a further neighbour gets no rows */

typedef char slots_have_rows_for_all[UT_SLOT_ROWS >= MOST_POINTS + UT_CONE_ROWS ? 1 : -1];

/* Of each zone, as they go through the slots together. */
typedef struct {
    ut_arcs arcs;
    ut_minima minima;
} scan;

static void begin_scans(const ut_iterate *iterate, const ut_zones *zones, ut_resolution resolution,
                        scan *scans)
{
    ut_charge(iterate->problem->work, UT_ENTRY_WORK, 24.0 * (UT_MOST_OBSTACLES - 1));
    /*@ loop unroll 47; */
    for (int i = 0; i < UT_MOST_OBSTACLES; i++) {
        scans[i].arcs = ut_arcs_of(&zones->at[i], iterate->burns, resolution);
        scans[i].minima = ut_minima_within(0.0);
    }
}

/* A scan goes on in the first place, where Eva can tell its fields apart. Call it in pairs. */
static void swap_with_first(scan *scans, int i, ut_work *work)
{
    if (UT_WITH_NEIGHBOURS && i > 0) {
        const scan first = scans[0];
        ut_charge(work, UT_ENTRY_WORK, 30.0);
        scans[0] = scans[i];
        scans[i] = first;
    }
}

/* The next free row of a slot, or else that which holds by the most. Null if none holds by more. */
static ut_slot_row *row_for(ut_stage *stage, double value_m)
{
    const int count = ut_row_count(stage);
    ut_slot_row *slackest = NULL;
    if (!UT_WITH_AVOIDANCE || count < MOST_POINTS) {
        /* Eva: one obstacle gives a slot no more than MOST_POINTS. */
        /*@ assert count < MOST_POINTS; */
        stage->row_count += 1.0;
        return &stage->rows[count];
    }
    for (int r = 0; r < MOST_POINTS; r++) {
        if (stage->rows[r].value_m > (slackest != NULL ? slackest->value_m : value_m)) {
            slackest = &stage->rows[r];
        }
    }
    return slackest;
}

/* As a row of slot k, whose state is carried to the plan's end. */
static void write_row(const ut_problem *problem, int k, const ut_half_space *half, ut_slot_row *row)
{
    const ut_effect own = ut_effect_of(&problem->model, ut_slot_at(problem, k).start_s,
                                       half->stop_s, half->time_s, ut_accel_m_s2(problem));
    ut_coast_adjoint(&problem->model, problem->request->end_s, half->time_s, half->gradient,
                     row->gradient);
    ut_effect_transposed(&own, half->gradient, &row->gradient[6]);
    row->time_s = half->time_s;
    row->value_m = half->value_m;
}

/* Each goes to the last slot that starts before it. The path's start is shifted by shift_m[6]. */
static void add_conjunctions(const ut_iterate *iterate, const double *shift_m)
{
    const ut_problem *problem = iterate->problem;
    ut_path path = ut_path_of(problem, problem->request->roe_m, iterate->burns);
    for (int i = 0; i < 6; i++) {
        path.roe_m[i] += shift_m[i];
    }
    for (int j = 0; j < ut_conjunction_row_count(problem); j++) {
        ut_half_space half = UT_IF(UT_WITH_AVOIDANCE, ut_conjunction_half_space(problem, j, path),
                                   (ut_half_space){.time_s = 0.0});
        int k = iterate->convex->count - 1;
        while (k >= 0 && ut_slot_at(problem, k).start_s >= half.time_s) {
            k--;
        }
        ut_charge(problem->work, UT_HALF_SPACE_WORK, 1.0);
        ut_slot_row *row = k >= 0 ? row_for(&ut_stages(iterate->convex)[k], -FAR_M) : NULL;
        if (row != NULL) {
            half.stop_s = ut_min(half.time_s, ut_slot_at(problem, k).end_s);
            write_row(problem, k, &half, row);
            row->time_s = UT_NO_TIME_S;
        }
    }
}

/* Adds a half-space to the rows of the arcs' slot. */
static void add_row(const ut_iterate *iterate, const ut_arcs *arcs, const ut_approach *at,
                    const double *normal)
{
    /*@ assert 0 <= arcs->slot < UT_CAPACITY; */ /* Eva: it is that of an arc. */
    const ut_problem *problem = iterate->problem;
    const ut_half_space half = ut_half_space_of(arcs->zone, iterate->burns, arcs->slot, at, normal);
    ut_slot_row *row = row_for(&ut_stages(iterate->convex)[arcs->slot], half.value_m);
    if (row != NULL) {
        write_row(problem, arcs->slot, &half, row);
    }
}

/* Round the track, one orbit's phases stand for all. Along it, both ends of the horizon count. */
static double side_time_s(const ut_arc *arc, int index, bool helix)
{
    const double span_s = arc->until_s - arc->start_s;
    const double period_s = 2.0 * UT_PI / arc->nominal.model->n;
    const double share = (index + 1.0) / MOST_POINTS, quarters_s = 0.25 * period_s * (index / 2);
    if (helix || span_s < 2.0 * period_s) {
        return arc->start_s + share * ut_min(span_s, helix ? period_s : span_s);
    }
    return index % 2 ? arc->until_s - quarters_s : arc->end_s + quarters_s;
}

/* Holds the slot's paths on the side of the obstacle on which an orbit passes. */
static void hold_to_side(const ut_iterate *iterate, const ut_arcs *arcs, const ut_passage *passage)
{
    const ut_arc *arc = &arcs->arc;
    const bool helix = passage->hold != UT_ON_ITS_SIDE;
    double roe_m[6];
    ut_copy(passage->roe_m, roe_m, 6);
    if (passage->hold == UT_WITH_DRIFT) {
        ut_widen_for_drift(arc->coasts.roe_m[1], roe_m);
    }
    for (int r = 0; r < MOST_POINTS; r++) {
        const ut_approach at = ut_arc_at(arc, side_time_s(arc, r, helix), 1.0);
        double normal[3];
        ut_position_of(&iterate->problem->model, at.time_s, roe_m, normal);
        normal[UT_T] = helix ? 0.0 : normal[UT_T];
        ut_normalise(normal);
        add_row(iterate, arcs, &at, normal);
    }
}

/* Only where the next slot's paths enter the obstacle, each turned by the start's push. */
static void push_off(const ut_iterate *iterate, ut_arcs *arcs, const ut_passage *passage,
                     ut_minima *minima)
{
    ut_scan_slot(arcs, UT_COARSE, PUSHED_RADII * arcs->zone->obstacle.radius_m, minima);
    for (int j = 0; j < ut_minima_count(minima); j++) {
        const ut_approach *at = &minima->at[j];
        double normal[3];
        ut_position_of(&iterate->problem->model, at->time_s, passage->roe_m, normal);
        for (int axis = 0; axis < 3; axis++) {
            normal[axis] += at->offset_m[axis];
        }
        normal[UT_N] += passage->normal_m;
        ut_normalise(normal);
        add_row(iterate, arcs, at, normal);
    }
}

void ut_linearise_start(const ut_iterate *iterate, const ut_zones *zones, const ut_zone *first,
                        const ut_start *start)
{
    static const double unshifted_m[6] = {0.0};
    scan scans[UT_MOST_OBSTACLES];
    ut_arcs held = ut_arcs_of(first, iterate->burns, UT_COARSE);
    begin_scans(iterate, zones, UT_COARSE, scans);
    for (int k = 0; k < iterate->convex->count && !ut_out_of_work(first->problem->work); k++) {
        ut_stages(iterate->convex)[k].row_count = 0.0;
        const ut_passage *passage = ut_passage_at(start, ut_slot_at(first->problem, k).end_s);
        for (int i = 0; passage->hold == UT_PUSHED && i < zones->count; i++) {
            swap_with_first(scans, i, first->problem->work);
            push_off(iterate, &scans[0].arcs, passage, &scans[0].minima);
            swap_with_first(scans, i, first->problem->work);
        }
        if (passage->hold != UT_PUSHED && passage->hold != UT_UNHELD) {
            ut_whole_slot(&held, k);
            hold_to_side(iterate, &held, passage);
        }
    }
    if (!ut_out_of_work(first->problem->work)) {
        add_conjunctions(iterate, unshifted_m);
    }
}

/* Where one slot's rows for one obstacle are linearised. */
typedef struct {
    ut_approach at[MOST_POINTS];
    int count;
} row_points;

/* Those of a slot's old rows that bind. */
typedef struct {
    double at_s[UT_SLOT_ROWS];
    int count;
} binding_times;

static binding_times binding_times_of(const ut_stage *stage, double radius_m)
{
    binding_times times = {.count = 0};
    for (int r = 0; r < ut_row_count(stage); r++) {
        if (stage->rows[r].value_m < BINDING_SHARE * radius_m) {
            /*@ assert times.count < UT_SLOT_ROWS; */ /* Eva: it is at most r. */
            times.at_s[times.count++] = stage->rows[r].time_s;
        }
    }
    return times;
}

static bool is_new(const row_points *points, const ut_arc *arc, double time_s)
{
    /*@ assert points->count <= MOST_POINTS; */ /* Eva: choose_points stops there. */
    const double same_rad = SAME_RAD * ut_time_scale(arc->nominal.model, time_s, 0.0);
    bool fresh = true;
    for (int j = 0; j < points->count; j++) {
        fresh = fresh && fabs(points->at[j].time_s - time_s) * arc->nominal.model->n > same_rad;
    }
    return fresh;
}

/* The minima move as the plan does, and it would swing back through rows that were dropped. So
 * beside the minima come the horizon, where a change of drift tells most; the times of the old rows
 * that bind; and, near the obstacle, times on both sides of the minima. `arc` is the slot's last.
 */
static void choose_points(const ut_arc *arc, const ut_minima *minima, const binding_times *old,
                          row_points *points)
{
    const double until_s = ut_known_until_s(arc);
    const int count = ut_minima_count(minima);
    const bool near = minima->at[0].range_m < NEAR_RADII * arc->obstacle->radius_m;
    for (int j = 0; j < UT_MINIMA; j++) {
        points->at[j] = minima->at[j];
    }
    points->count = count;
    if (minima->at[0].stop_s < arc->end_s || is_new(points, arc, until_s)) {
        points->at[points->count++] = ut_arc_at(arc, ut_max(until_s, arc->start_s), 1.0);
    }
    for (int r = 0; r < old->count && points->count < MOST_POINTS; r++) {
        /*@ assert r < UT_SLOT_ROWS; */ /* Eva: so many have been kept at most. */
        if (ut_within(old->at_s[r], arc->start_s, until_s) && is_new(points, arc, old->at_s[r])) {
            points->at[points->count++] = ut_arc_at(arc, old->at_s[r], 0.0);
        }
    }
    for (int j = 0; near && j < 2 * count && points->count < MOST_POINTS; j++) {
        /* Eva: j is below twice the count, and no count passes its array's size. */
        const double least_s = minima->at[j < count ? j : j - count].time_s;
        const double time_s =
            least_s + ut_step_s(arc->nominal.model, least_s, j < count ? ASIDE_RAD : -ASIDE_RAD);
        points->at[points->count++] =
            ut_arc_at(arc, ut_clamp(time_s, arc->start_s, arc->until_s), 1.0);
    }
}

static void add_outward_row(const ut_iterate *iterate, const ut_arcs *arcs, const ut_approach *at,
                            bool crossing)
{
    /*@ assert 0 <= arcs->slot < UT_CAPACITY; */ /* Eva: it is that of an arc. */
    const ut_burn *burn = &iterate->burns[arcs->slot];
    const bool in_firing =
        ut_fires(burn) && ut_within(at->stop_s, burn->start_s + EDGE_S, burn->end_s - EDGE_S);
    double normal[3];
    ut_outward(arcs->zone, iterate->burns, at, !(crossing && in_firing), normal);
    add_row(iterate, arcs, at, normal);
}

/* Scans the next slot, and adds its rows for one zone. Returns by how much its worst minimum is
 * nearer than the accepted range. */
static double add_rows_of(const ut_iterate *iterate, scan *next, ut_resolution resolution,
                          const binding_times *old, bool crossing)
{
    ut_arcs *arcs = &next->arcs;
    const bool crowded = ut_neighbour_count(ut_others_of(iterate->problem)) > 0;
    const double seen_m = ut_zone_extent_m(arcs->zone) + SEEN_RADII * arcs->zone->obstacle.radius_m;
    double violation_m = -FAR_M;
    ut_scan_slot(arcs, resolution, crowded ? seen_m : FAR_M, &next->minima);
    if (next->minima.count == 0 || ut_out_of_work(iterate->problem->work)) {
        return violation_m;
    }
    for (int j = 0; j < ut_minima_count(&next->minima); j++) {
        const ut_approach *at = &next->minima.at[j];
        const double accepted_m = ut_accepted_range_m(arcs->zone, arcs->slot, at->time_s);
        violation_m = ut_max(violation_m, accepted_m - at->range_m);
    }
    row_points points = {.count = 0};
    choose_points(&arcs->arc, &next->minima, old, &points);
    /*@ assert points.count <= MOST_POINTS; */ /* Eva: choose_points stops there. */
    for (int j = 0; j < points.count; j++) {
        add_outward_row(iterate, arcs, &points.at[j], crossing);
    }
    return violation_m;
}

double ut_relinearise_slots(const ut_iterate *iterate, const ut_zones *zones, const double *shift_m,
                            ut_resolution resolution, bool crossing)
{
    scan scans[UT_MOST_OBSTACLES];
    double violation_m = -FAR_M;
    begin_scans(iterate, zones, resolution, scans);
    for (int i = 0; i < zones->count; i++) {
        for (int j = 0; j < 6; j++) {
            scans[i].arcs.path.roe_m[j] += shift_m[j];
        }
    }
    for (int k = 0; k < iterate->convex->count; k++) {
        ut_stage *stage = &ut_stages(iterate->convex)[k];
        const binding_times old = binding_times_of(stage, zones->at[0].obstacle.radius_m);
        stage->row_count = 0.0;
        for (int i = 0; i < zones->count; i++) {
            swap_with_first(scans, i, iterate->problem->work);
            violation_m =
                ut_max(violation_m, add_rows_of(iterate, &scans[0], resolution, &old, crossing));
            swap_with_first(scans, i, iterate->problem->work);
        }
        if (ut_out_of_work(iterate->problem->work)) {
            return FAR_M;
        }
    }
    add_conjunctions(iterate, shift_m);
    return violation_m;
}
