/* At any one time, the failures within an arc lie on a short curve. It is taken as the parabola
 * through three of them, and Gauss-Newton steps find its point nearest the obstacle. */
#include "constraints/failure_paths.h"

#include "numerics/vector.h"

#define PASSES 3
#define PIECE_RAD 0.35 /* of another satellite's burn */

/* The step along a line to its point nearest the segment. */
static double step_to_nearest(const double *at_m, const double *along, double spread_m)
{
    const double toward = -(at_m[UT_R] * along[UT_R] + at_m[UT_N] * along[UT_N]);
    const double across2 = along[UT_R] * along[UT_R] + along[UT_N] * along[UT_N] + 1e-30;
    const double there_m = at_m[UT_T] + along[UT_T] * toward / across2;
    const double end_m = ut_clamp(there_m, -spread_m, spread_m);
    return (toward - (at_m[UT_T] - end_m) * along[UT_T]) / (across2 + along[UT_T] * along[UT_T]);
}

/* Between two shares of the parabola through p, the nearest. Writes its position. The parabola
 * stands still at the nominal path, and a step from there can lead anywhere: so the best point is
 * kept, and not the last. */
static double nearest_share(double p[3][3], double least, double most, double spread_m,
                            double *position_m)
{
    double chord[3],
        bulge[3]; /* Eva: a thrusting arc has all three positions, and PASSES ends it. */
    double share = 0.5 * (least + most), best = share, best_m2 = 0.0;
    UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
        chord[axis] = p[2][axis] - p[0][axis];
        bulge[axis] = 4.0 * p[1][axis] - 2.0 * (p[0][axis] + p[2][axis]);
    }
    for (int pass = 0;; pass++) { /* bounded: by PASSES */
        double at_m[3], along[3];
        UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
            at_m[axis] = p[0][axis] + share * (chord[axis] + (1.0 - share) * bulge[axis]);
            along[axis] = chord[axis] + (1.0 - 2.0 * share) * bulge[axis];
        }
        const double beyond_m = at_m[UT_T] - ut_clamp(at_m[UT_T], -spread_m, spread_m);
        const double off_m[3] = {at_m[UT_R], beyond_m, at_m[UT_N]};
        const double square_m2 = ut_dot3(off_m, off_m);
        if (pass == 0 || square_m2 < best_m2) {
            best = share;
            best_m2 = square_m2;
            UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
                position_m[axis] = at_m[axis];
            }
        }
        const double last = share;
        if (pass + 1 < PASSES) {
            share = ut_clamp(share + step_to_nearest(at_m, along, spread_m), least, most);
        }
        if (!(fabs(share - last) > 0.0)) {
            return best;
        }
    }
}

static void coast_positions(const ut_arc *arc, double time_s, int first, double p[3][3])
{
    const ut_model *model = arc->nominal.model;
    ut_coast_positions(model, &arc->coasts, time_s, first, p);
    if (ut_any_burns(&model->burns)) {
        double forced_m[6] = {0.0}, moved_m[3];
        ut_force_by_burns(model, arc->coasts.time_s, time_s, forced_m);
        ut_charge(arc->obstacle->work, UT_EFFECT_WORK, 1.0);
        ut_position_of(model, time_s, forced_m, moved_m);
        for (int j = 3 * first; j < 9; j++) {
            p[j / 3][j % 3] += moved_m[j % 3]; /* Eva: those from the first are written. */
        }
    }
}

ut_approach ut_nearest_failure(const ut_arc *arc, double time_s, double least_share)
{
    const ut_obstacle *obstacle = arc->obstacle;
    double p[3][3], position_m[3] = {0.0, 0.0, 0.0};
    coast_positions(arc, time_s, arc->thrusts ? 0 : 2, p);
    if (!arc->thrusts) {
        return ut_approach_of(arc, ut_min(time_s, arc->end_s), time_s, p[2]);
    }
    const double length_s = arc->end_s - arc->start_s, per_s = 1.0 / (length_s + 1e-30);
    const double from_s =
        ut_max(time_s - obstacle->horizon_s, ut_min(obstacle->safe_from_s, time_s));
    const double most = ut_min((time_s - arc->start_s) * per_s, 1.0);
    const double least = ut_clamp((from_s - arc->start_s) * per_s, least_share, most);
    const double spread_m = ut_spread_at_m(arc, time_s);
    const double share = nearest_share(p, least, most, spread_m, position_m);
    return ut_approach_of(arc, arc->start_s + share * length_s, time_s, position_m);
}

/* As paths drop out, the range turns up too sharply for a parabola in time. So the curve of their
 * ends is searched by itself. */
ut_approach ut_nearest_at_horizon(const ut_arc *arc)
{
    const double first_s = arc->start_s + arc->obstacle->horizon_s;
    const double length_s = arc->end_s - arc->start_s;
    double ends_m[3][3], p[3][3];
    for (int j = 0; j < 3; j++) {
        coast_positions(arc, first_s + 0.5 * j * length_s, j, p);
        ut_copy(p[j], ends_m[j], 3);
    }
    const double spread_m = ut_spread_at_m(arc, first_s);
    const double share = nearest_share(ends_m, 0.0, 1.0, spread_m, p[0]);
    return ut_nearest_failure(arc, ut_min(first_s + share * length_s, arc->until_s), 0.0);
}

/* Takes a piece of the other satellite's burn away from the position of an approach. Keeps the
 * nearest of the failures within that piece. */
static void undo_piece(const ut_arc *arc, const ut_known_burn *piece, double *position_m,
                       ut_approach *best)
{
    const ut_model *model = arc->nominal.model;
    const double time_s = best->time_s, half_s = 0.5 * (piece->end_s - piece->start_s);
    double p[3][3], nearest_m[3] = {0.0, 0.0, 0.0};
    ut_charge(arc->obstacle->work, UT_EFFECT_WORK, 4.0);
    ut_charge(arc->obstacle->work, UT_FAILURE_WORK, 1.0);
    ut_copy(position_m, p[0], 3);
    for (int j = 1; j < 3; j++) {
        double undone_m[6] = {0.0};
        ut_add_thrust(model, piece->end_s - j * half_s, piece->end_s, time_s, 1.0,
                      piece->accel_rtn_m_s2, undone_m);
        ut_position_of(model, time_s, undone_m, p[j]);
        ut_combine(1.0, p[j], 1.0, position_m, p[j]);
    }
    (void)nearest_share(p, 0.0, 1.0, best->spread_m, nearest_m);
    const ut_approach at = ut_approach_of(arc, best->stop_s, time_s, nearest_m);
    *best = at.range_m < best->range_m ? at : *best;
    ut_copy(p[2], position_m, 3);
}

ut_approach ut_nearest_others_failure(const ut_arc *arc, ut_approach nominal)
{
    const ut_model *model = arc->nominal.model;
    const double first_s = nominal.time_s - arc->obstacle->others_horizon_s;
    double position_m[3] = {nominal.offset_m[UT_R], nominal.along_m, nominal.offset_m[UT_N]};
    ut_approach best = nominal;
    for (int left = model->burns.count; left > 0; left--) {
        ut_known_burn piece = ut_known_burn_at(&model->burns, left - 1);
        const double start_s = ut_max(piece.start_s, first_s);
        piece.end_s = ut_min(piece.end_s, nominal.time_s);
        /* Bounded: each turn goes back by a step, and is charged for. */
        while (piece.end_s > start_s && !ut_out_of_work(arc->obstacle->work)) {
            piece.start_s = ut_max(piece.end_s - ut_step_s(model, piece.end_s, PIECE_RAD), start_s);
            undo_piece(arc, &piece, position_m, &best);
            piece.end_s = piece.start_s;
        }
    }
    return best;
}
