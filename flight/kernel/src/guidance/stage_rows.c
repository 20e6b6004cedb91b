#include "stage_rows.h"

#include "failure_paths.h"

#define OVERSHOOT 4e-3     /* of the radius: aimed for beyond the margin, so that rounds end */
#define ACCEPTED_SHARE 0.9 /* of the margin */
#define PIECE_RAD 0.7
#define STEP_RAD (UT_PI / 8.0)
#define ASIDE_RAD 0.35
#define NUDGED_RADII 1.1
#define NEAR_RADII 1.5
#define SAME_RAD 0.12
#define BINDING_SHARE 0.15 /* of the radius */
#define FAR_M 1e9

static double whole_margin_m(const ut_request *request)
{
    return ut_max(request->keep_out_margin_m, request->spread_m);
}

/* With the greatest share of the spread that leaves any room. */
static ut_leeway leeway_of(const ut_model *model, ut_request coasting, double time_s, double next_s)
{
    coasting.slot_count = 0;
    ut_path path = ut_path_begin(model, &coasting, 0);
    path.time_s = time_s;
    ut_piece piece = ut_piece_of(&path, time_s, time_s, next_s);
    ut_leeway leeway = {0.0, 0.0};
    for (int quarters = 4; quarters >= 0 && leeway.room_m <= 0.0; quarters--) {
        piece.spread_share = leeway.share = 0.25 * quarters;
        const double near_m = 1.01 * coasting.keep_out_m + whole_margin_m(&coasting);
        leeway.room_m = ut_max(ut_piece_closest_m(&piece, near_m) - coasting.keep_out_m, 0.0);
    }
    return leeway;
}

ut_staging ut_staging_of(ut_problem *problem, const ut_slot *slots)
{
    const ut_request *request = problem->request;
    ut_request arrived = *request;
    bool fixed = true;
    for (int i = 0; i < 6; i++) {
        arrived.roe_m[i] = request->target_m[i];
        fixed = fixed && !ut_is_free(request, i);
    }
    for (int k = 0; k < problem->count; k++) {
        for (int axis = 0; axis < 3; axis++) {
            ut_stages(problem)[k].saved_x[0][axis] = problem->columns[k].x[axis];
        }
        ut_stages(problem)[k].g =
            ut_effect_of(&problem->model, slots[k].start_s, slots[k].end_s, request->end_s,
                         request->max_thrust_n / request->mass_kg);
    }
    /* Eva: passive_s has been checked to be from 0 to 1e6. */
    return (ut_staging){
        problem,
        slots,
        leeway_of(&problem->model, *request, request->chief.epoch_s, slots[0].start_s),
        fixed ? leeway_of(&problem->model, arrived, request->end_s, request->end_s)
              : (ut_leeway){FAR_M, 1.0},
        2 + (int)ut_min(request->passive_s * problem->model.n / UT_PI, 8.0),
    };
}

/* The near future is well known and costly to change, so half the margin will do there. Margin and
 * spread both grow within an orbit from what each end leaves. */
static ut_leeway needed_at(const ut_staging *staging, int k)
{
    const ut_request *request = staging->problem->request;
    const double per_s = staging->problem->model.n / (2.0 * UT_PI),
                 whole_m = whole_margin_m(request);
    const double since = per_s * (staging->slots[k].start_s - staging->slots[0].start_s);
    const double left =
        per_s * (staging->slots[staging->problem->count - 1].end_s - staging->slots[k].end_s);
    const double overshoot_m = OVERSHOOT * request->keep_out_m;
    const double early_m =
        ut_min(staging->start.room_m - overshoot_m, 0.5 * whole_m) + whole_m * since;
    const double late_m = staging->end.room_m - overshoot_m + whole_m * left;
    return (ut_leeway){
        ut_max(ut_min(whole_m, ut_min(early_m, late_m)), 0.0),
        ut_min(ut_min(staging->start.share + since, staging->end.share + left), 1.0),
    };
}

/* The index-th of so many pieces of a slot's burn. */
static ut_piece piece_of(const ut_staging *staging, ut_path *path, int k, int index, int count)
{
    /* Eva: the index is below the count, and burn[1] is read only if there is such a slot. */
    const ut_burn *burn = &path->burns[k];
    const double length_s = (burn->end_s - burn->start_s) / count;
    const double end_s = burn->end_s - (count - 1 - index) * length_s;
    const double next_s = k + 1 < staging->problem->count ? burn[1].start_s : path->request->end_s;
    ut_piece piece = ut_piece_of(path, ut_max(end_s - length_s, path->time_s), end_s,
                                 index + 1 < count ? end_s : next_s);
    piece.spread_share = needed_at(staging, k).share;
    piece.known_s = staging->slots[k].start_s;
    return piece;
}

/* normal . offset >= radius + margin, where the offset is now that of the failure. */
static void lay_row(const ut_staging *staging, const ut_burn *burn, int k, const ut_failure *at,
                    const double *normal, ut_stage_row *row)
{
    const ut_request *request = staging->problem->request;
    const ut_model *model = &staging->problem->model;
    const ut_slot *slot = &staging->slots[k];
    double map[3][6], g[6];
    ut_position_map(model, at->time_s, map);
    for (int i = 0; i < 6; i++) {
        g[i] = normal[0] * map[0][i] + normal[1] * map[1][i] + normal[2] * map[2][i];
    }
    /* A shortened firing has given as much as the same share of its slot. */
    const double share = (at->stop_s - burn->start_s) / (burn->end_s - burn->start_s);
    const double stop_s = slot->start_s + share * (slot->end_s - slot->start_s);
    const ut_effect own = ut_effect_of(model, slot->start_s, stop_s, at->time_s,
                                       request->max_thrust_n / request->mass_kg);
    ut_effect_transposed(&own, g, row->gradient + 6);

    const double span_s = at->time_s - request->end_s;
    const ut_phase turn = ut_phase_of(model->e_rate * span_s);
    row->gradient[UT_DA] =
        g[UT_DA] + span_s * (model->dl_per_da * g[UT_DL] + model->iy_per_da * g[UT_IY]);
    row->gradient[UT_DL] = g[UT_DL];
    row->gradient[UT_EX] = turn.cos * g[UT_EX] + turn.sin * g[UT_EY];
    row->gradient[UT_EY] = turn.cos * g[UT_EY] - turn.sin * g[UT_EX];
    row->gradient[UT_IX] =
        g[UT_IX] + span_s * (model->dl_per_ix * g[UT_DL] + model->iy_per_ix * g[UT_IY]);
    row->gradient[UT_IY] = g[UT_IY];
    row->time_s = at->time_s;
    const double beyond_m =
        normal[UT_T] * (at->along_m - at->offset_m[UT_T]) - fabs(normal[UT_T]) * at->spread_m;
    row->value_m = beyond_m + ut_dot3(normal, at->offset_m) -
                   (1.0 + OVERSHOOT) * request->keep_out_m - needed_at(staging, k).room_m;
}

static void make_unit(const double *vector, double *unit)
{
    const double length = sqrt(ut_dot3(vector, vector));
    for (int axis = 0; axis < 3; axis++) {
        unit[axis] = length > 1e-9 ? vector[axis] / length : axis == UT_R;
    }
}

/* Deep within the spread, the way out is along the track, on the side where it is. */
static void outward(const ut_failure *at, double radius_m, double *normal)
{
    const double depth = ut_max(1.0 - at->distance_m / radius_m, 0.0), *offset_m = at->offset_m;
    const double way_m[3] = {
        offset_m[UT_R], offset_m[UT_T] + depth * (at->along_m - offset_m[UT_T]), offset_m[UT_N]};
    make_unit(way_m, normal);
}

/* Of all the pieces of a slot, within a distance. Returns the last piece. */
static ut_piece find_dips(const ut_staging *staging, ut_path *path, int k, bool finely,
                          double near_m, ut_failure *dips)
{
    const int count = ut_pieces_in(path, &path->burns[k], finely ? UT_FINE_PIECE_RAD : PIECE_RAD);
    ut_piece piece;
    int index = 0;
    for (int j = 0; j < UT_DIPS; j++) {
        dips[j] = (ut_failure){.distance_m = near_m};
    }
    do {
        piece = piece_of(staging, path, k, index, count);
        ut_piece_dips(&piece, finely ? UT_FINE_STEP_RAD : STEP_RAD, dips);
    } while (++index < count);
    return piece;
}

/* Round the track, one orbit's phases stand for all. Along it, both ends of the horizon count. */
static double side_time_s(const ut_piece *piece, int index, bool circling)
{
    const double span_s = piece->until_s - piece->start_s, period_s = 2.0 * UT_PI / piece->model->n;
    const double share = (index + 1.0) / UT_STAGE_ROWS, quarters_s = 0.25 * period_s * (index / 2);
    if (circling || span_s < 2.0 * period_s) {
        return piece->start_s + share * ut_min(span_s, circling ? period_s : span_s);
    }
    return index % 2 ? piece->until_s - quarters_s : piece->end_s + quarters_s;
}

void ut_lay_sides(const ut_staging *staging, const ut_burn *burns, const ut_sides *sides)
{
    const ut_problem *problem = staging->problem;
    ut_path path = ut_path_begin(&problem->model, problem->request, burns);
    for (int k = 0; k < problem->count; k++) {
        ut_piece piece = piece_of(staging, &path, k, 0, 1);
        const double *roe_m =
            sides->roe_m[(piece.end_s > sides->from_s) + (piece.end_s > sides->until_s)];
        const bool circling =
            ut_circles(problem->request, roe_m) && problem->request->passive_s > 0.0;
        for (int r = 0; r < UT_STAGE_ROWS; r++) {
            const ut_failure at = ut_piece_at(&piece, side_time_s(&piece, r, circling), 1.0);
            double map[3][6], normal[3];
            ut_position_map(&problem->model, at.time_s, map);
            for (int axis = 0; axis < 3; axis++) {
                normal[axis] = circling && axis == UT_T ? 0.0 : ut_dot(map[axis], roe_m, 6);
            }
            make_unit(normal, normal);
            lay_row(staging, &burns[k], k, &at, normal, &ut_stages(problem)[k].rows[r]);
        }
        ut_stages(problem)[k].row_count = UT_STAGE_ROWS;
    }
}

void ut_nudge_rows(const ut_staging *staging, const ut_burn *burns, const ut_sides *sides)
{
    const ut_problem *problem = staging->problem;
    ut_path path = ut_path_begin(&problem->model, problem->request, burns);
    for (int k = 0; k < problem->count; k++) {
        ut_failure dips[UT_DIPS] = {{0}};
        (void)find_dips(staging, &path, k, false, NUDGED_RADII * problem->request->keep_out_m,
                        dips);
        ut_stage *stage = &ut_stages(problem)[k];
        for (int r = 0;
             r < UT_DIPS && dips[r].distance_m < NUDGED_RADII * problem->request->keep_out_m; r++) {
            double map[3][6], normal[3];
            ut_position_map(&problem->model, dips[r].time_s, map);
            for (int axis = 0; axis < 3; axis++) {
                normal[axis] = dips[r].offset_m[axis] + ut_dot(map[axis], sides->roe_m[1], 6);
            }
            normal[UT_N] += sides->normal_m;
            make_unit(normal, normal);
            lay_row(staging, &burns[k], k, &dips[r], normal, &stage->rows[r]);
            stage->row_count = r + 1;
        }
    }
}

static double least_distance_m(const ut_staging *staging, int k)
{
    const double radius_m = staging->problem->request->keep_out_m;
    return (1.0 + 0.4 * OVERSHOOT) * radius_m + ACCEPTED_SHARE * needed_at(staging, k).room_m;
}

static bool is_new(const ut_staging *staging, const ut_failure *anchors, int count, double time_s)
{
    bool fresh = true;
    for (int j = 0; j < count; j++) {
        fresh = fresh && fabs(anchors[j].time_s - time_s) * staging->problem->model.n > SAME_RAD;
    }
    return fresh;
}

/* The dips move as the plan does, and it would swing back through rows that were dropped. So
 * beside the dips come the horizon, where a change of drift tells most; the old rows that bind;
 * and, near the sphere, times beside the dips. anchors[UT_STAGE_ROWS] begins with so many dips.
 * Returns their number. */
static int add_anchors(const ut_staging *staging, const ut_piece *piece, const ut_stage *stage,
                       ut_failure *anchors, int dips)
{
    const double radius_m = piece->request->keep_out_m;
    const int asides = anchors[0].distance_m < NEAR_RADII * radius_m ? 2 * dips : 0;
    int count = dips;
    if (anchors[0].stop_s < piece->end_s || is_new(staging, anchors, count, piece->until_s)) {
        anchors[count++] = ut_piece_at(piece, piece->until_s, 1.0);
    }
    for (int r = 0; r < ut_rows_of(stage) && count < UT_STAGE_ROWS; r++) {
        const ut_stage_row *old = &stage->rows[r];
        if (old->value_m < BINDING_SHARE * radius_m &&
            ut_within(old->time_s, piece->start_s, piece->until_s) &&
            is_new(staging, anchors, count, old->time_s)) {
            anchors[count++] = ut_piece_at(piece, old->time_s, 0.0);
        }
    }
    for (int j = 0; j < asides && count < UT_STAGE_ROWS; j++) {
        const double aside_s =
            (j < dips ? ASIDE_RAD : -ASIDE_RAD) / piece->model->n;
        const double time_s = anchors[j % dips].time_s + aside_s;
        anchors[count++] =
            ut_piece_at(piece, ut_min(ut_max(time_s, piece->start_s), piece->until_s), 1.0);
    }
    return count;
}

double ut_lay_approaches(const ut_staging *staging, const ut_burn *burns, bool finely)
{
    const ut_problem *problem = staging->problem;
    ut_path path = ut_path_begin(&problem->model, problem->request, burns);
    double lost_m = -FAR_M;
    for (int k = 0; k < problem->count; k++) {
        ut_stage *stage = &ut_stages(problem)[k];
        ut_failure anchors[UT_STAGE_ROWS] = {{0}};
        const ut_piece piece = find_dips(staging, &path, k, finely, FAR_M, anchors);
        int dips = 1;
        while (dips < UT_DIPS && anchors[dips].distance_m < FAR_M) {
            dips++;
        }
        lost_m = ut_max(lost_m, least_distance_m(staging, k) - anchors[0].distance_m);
        stage->row_count = add_anchors(staging, &piece, stage, anchors, dips);
        for (int r = 0; r < ut_rows_of(stage); r++) {
            double normal[3];
            outward(&anchors[r], problem->request->keep_out_m, normal);
            lay_row(staging, &burns[k], k, &anchors[r], normal, &stage->rows[r]);
        }
    }
    return lost_m;
}

double ut_margin_lost_m(const ut_staging *staging, const ut_burn *burns)
{
    const ut_problem *problem = staging->problem;
    ut_path path = ut_path_begin(&problem->model, problem->request, burns);
    double lost_m = 0.0;
    for (int k = 0; k < problem->count; k++) {
        const double least_m = least_distance_m(staging, k);
        const int count = ut_pieces_in(&path, &burns[k], UT_FINE_PIECE_RAD);
        for (int index = 0; index < count; index++) {
            const ut_piece piece = piece_of(staging, &path, k, index, count);
            lost_m = least_m - ut_piece_closest_m(&piece, least_m - lost_m);
        }
    }
    return lost_m;
}
