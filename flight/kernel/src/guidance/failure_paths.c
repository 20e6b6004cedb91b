/* At any one time, the failures within a piece lie on a short curve, which is taken as the parabola
 * through three of them. Its distance from the chief is sampled where it can be near, and
 * parabolas in time then find each minimum. */
#include "failure_paths.h"

#define CHECK_TOLERANCE 1e-3 /* of the radius: for what those parabolas leave out */
#define MOST_BULGE 0.1       /* of the radius */
#define LEAST_PIECE_RAD 0.02
#define PARABOLAS 3
#define FAR_M 1e50

ut_piece ut_piece_of(ut_path *path, double start_s, double end_s, double next_s)
{
    const ut_request *request = path->request;
    const double horizon_s = next_s >= request->safe_from_s ? request->passive_s : 0.0;
    ut_piece piece = {path->model,        request, start_s, end_s,
                      next_s + horizon_s, {{0.0}}, 0.0,     start_s};
    for (int j = 0; j < 3; j++) {
        const double stop_s = j == 2 ? end_s : start_s + 0.5 * j * (end_s - start_s);
        ut_path_advance(path, stop_s);
        for (int i = 0; i < 6; i++) {
            piece.roe_m[j][i] = path->roe_m[i];
        }
        ut_coast(path->model, request->drag_m_s2, stop_s, end_s, piece.roe_m[j]);
    }
    return piece;
}

int ut_pieces_in(const ut_path *path, const ut_burn *burn, double most_rad)
{
    const ut_request *request = path->request;
    const double accel_m_s2 =
        sqrt(ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n)) / request->mass_kg;
    const double straight_s = sqrt(2.0 * MOST_BULGE * request->keep_out_m / (accel_m_s2 + 1e-30));
    const double piece_rad = ut_max(ut_min(most_rad, straight_s * path->model->n), LEAST_PIECE_RAD);
    /* Eva: a burn lies within 1e8 s, which is fewer than 1e8 pieces. */
    return accel_m_s2 > 0.0 ? 1 + (int)((burn->end_s - burn->start_s) * path->model->n / piece_rad)
                            : 1;
}

/* The three positions at a time. The same as ut_coast and ut_position_map, with fewer sines. */
static void place(const ut_piece *piece, double time_s, double position_m[3][3])
{
    const ut_model *model = piece->model;
    const double span_s = time_s - piece->end_s;
    const double u_rad = model->u_rad + model->u_rate * (time_s - model->epoch_s);
    const ut_phase u = ut_phase_of(u_rad), e = ut_phase_of(u_rad - model->e_rate * span_s);
    double dragged_m[6] = {0.0};
    if (piece->request->drag_m_s2 != 0.0) {
        ut_coast(model, piece->request->drag_m_s2, piece->end_s, time_s, dragged_m);
    }
    const double *d = dragged_m;
    const double radial_m = d[UT_DA] - u.cos * d[UT_EX] - u.sin * d[UT_EY];
    const double along_m = d[UT_DL] + 2.0 * (u.sin * d[UT_EX] - u.cos * d[UT_EY]);
    for (int j = 0; j < 3; j++) {
        const double *y = piece->roe_m[j];
        const double dl_m =
            y[UT_DL] + span_s * (model->dl_per_da * y[UT_DA] + model->dl_per_ix * y[UT_IX]);
        const double iy_m =
            y[UT_IY] + span_s * (model->iy_per_da * y[UT_DA] + model->iy_per_ix * y[UT_IX]);
        position_m[j][UT_R] = radial_m + y[UT_DA] - e.cos * y[UT_EX] - e.sin * y[UT_EY];
        position_m[j][UT_T] = along_m + dl_m + 2.0 * (e.sin * y[UT_EX] - e.cos * y[UT_EY]);
        position_m[j][UT_N] = u.sin * y[UT_IX] - u.cos * (iy_m + d[UT_IY]);
    }
}

static double clipped(double x, double size) { return ut_min(ut_max(x, -size), size); }

/* The step along a line to its point nearest the drawn-out chief. */
static double step_to_nearest(const double *at_m, const double *along, double spread_m)
{
    const double toward = -(at_m[UT_R] * along[UT_R] + at_m[UT_N] * along[UT_N]);
    const double across2 = along[UT_R] * along[UT_R] + along[UT_N] * along[UT_N] + 1e-30;
    const double there_m = at_m[UT_T] + along[UT_T] * toward / across2;
    const double end_m = clipped(there_m, spread_m);
    return (toward - (at_m[UT_T] - end_m) * along[UT_T]) / (across2 + along[UT_T] * along[UT_T]);
}

/* The margin already covers its own size of the spread. */
static double spread_after(const ut_piece *piece, double age_s)
{
    const ut_request *request = piece->request;
    const double whole_m =
        request->spread_m + age_s * (request->spread_m_s + age_s * request->spread_m_s2);
    const double margin_m = ut_max(request->keep_out_margin_m, request->spread_m);
    return piece->spread_share * ut_max(whole_m - margin_m, 0.0);
}

/* Between two shares of the parabola through p, the nearest. Writes its position. The parabola
 * stands still at the path that is flown, and a step from there can lead anywhere: so the best
 * point is kept, and not the last. */
static double nearest_share(double p[3][3], double least, double most, double spread_m,
                            double *position_m)
{
    double share = 0.5 * (least + most), best = share, best_m2 = 0.0;
    const int passes = least < most ? 3 : 1;
    for (int pass = 0; pass < passes; pass++) {
        double at_m[3], along[3];
        for (int axis = 0; axis < 3; axis++) {
            const double chord = p[2][axis] - p[0][axis];
            const double bulge = 4.0 * p[1][axis] - 2.0 * (p[0][axis] + p[2][axis]);
            at_m[axis] = p[0][axis] + share * (chord + (1.0 - share) * bulge);
            along[axis] = chord + (1.0 - 2.0 * share) * bulge;
        }
        const double beyond_m = at_m[UT_T] - clipped(at_m[UT_T], spread_m);
        const double off_m[3] = {at_m[UT_R], beyond_m, at_m[UT_N]};
        const double square_m2 = ut_dot3(off_m, off_m);
        if (pass == 0 || square_m2 < best_m2) {
            best = share;
            best_m2 = square_m2;
            for (int axis = 0; axis < 3; axis++) {
                position_m[axis] = at_m[axis];
            }
        }
        if (pass + 1 < passes) {
            share = ut_min(ut_max(share + step_to_nearest(at_m, along, spread_m), least), most);
        }
    }
    return best;
}

ut_failure ut_piece_at(const ut_piece *piece, double time_s, double least_share)
{
    const ut_request *request = piece->request;
    const double length_s = piece->end_s - piece->start_s, per_s = 1.0 / (length_s + 1e-30);
    const double from_s = ut_max(time_s - request->passive_s, ut_min(request->safe_from_s, time_s));
    const double most = ut_min((time_s - piece->start_s) * per_s, 1.0);
    const double least = ut_min(ut_max((from_s - piece->start_s) * per_s, least_share), most);
    ut_failure at = {.time_s = time_s, .spread_m = spread_after(piece, time_s - piece->known_s)};
    double p[3][3];
    place(piece, time_s, p);
    const double share = nearest_share(p, least, most, at.spread_m, at.offset_m);
    at.along_m = at.offset_m[UT_T];
    at.offset_m[UT_T] -= clipped(at.offset_m[UT_T], at.spread_m);
    at.stop_s = piece->start_s + share * length_s;
    at.distance_m = sqrt(ut_dot3(at.offset_m, at.offset_m));
    return at;
}

/* The nearest of the points at which a piece's paths end. As they drop out, the distance turns up
 * too sharply for a parabola in time, so the curve of those ends is searched by itself. */
static ut_failure at_horizon(const ut_piece *piece)
{
    const double first_s = piece->start_s + piece->request->passive_s;
    const double length_s = piece->end_s - piece->start_s;
    double ends_m[3][3], p[3][3];
    for (int j = 0; j < 3; j++) {
        place(piece, first_s + 0.5 * j * length_s, p);
        for (int axis = 0; axis < 3; axis++) {
            ends_m[j][axis] = p[j][axis];
        }
    }
    const double spread_m = spread_after(piece, first_s - piece->known_s);
    const double share = nearest_share(ends_m, 0.0, 1.0, spread_m, p[0]);
    return ut_piece_at(piece, ut_min(first_s + share * length_s, piece->until_s), 0.0);
}

static void keep_nearer(ut_failure *best, const ut_failure *other)
{
    if (other->distance_m < best->distance_m) {
        *best = *other;
    }
}

static void narrow(const ut_piece *piece, double step_s, int passes, ut_failure *best)
{
    const double first_s = piece->start_s, last_s = piece->until_s;
    double half_s = ut_min(0.6 * step_s, 0.5 * (last_s - first_s));
    for (int pass = 0; pass < passes; pass++, half_s *= 0.25) {
        const ut_failure known = *best;
        const double centre_s = ut_min(ut_max(known.time_s, first_s + half_s), last_s - half_s);
        double square_m2[3];
        for (int j = 0; j < 3; j++) {
            const double time_s = centre_s + (j - 1) * half_s;
            const ut_failure at = time_s == known.time_s ? known : ut_piece_at(piece, time_s, 0.0);
            square_m2[j] = at.distance_m * at.distance_m;
            keep_nearer(best, &at);
        }
        const double bend = square_m2[0] + square_m2[2] - 2.0 * square_m2[1];
        if (bend > 0.0) {
            const double vertex_s = centre_s + 0.5 * half_s * (square_m2[0] - square_m2[2]) / bend;
            const ut_failure at =
                ut_piece_at(piece, ut_min(ut_max(vertex_s, first_s), last_s), 0.0);
            keep_nearer(best, &at);
        }
    }
    if (passes > 0 && best->time_s + step_s > first_s + piece->request->passive_s) {
        const ut_failure at = at_horizon(piece);
        keep_nearer(best, &at);
    }
}

/* Bounds that hold for all of a piece's paths. */
typedef struct {
    double per_rad_m; /* on the speed */
    double across_m;  /* from below, on the distance from the chief's track */
    double drift_m_s; /* on the rate of dlambda */
} envelope;

static envelope envelope_of(const ut_piece *piece)
{
    const ut_model *model = piece->model;
    const double *y = piece->roe_m[1], span_s = piece->until_s - piece->start_s;
    double change_m[6];
    for (int i = 0; i < 6; i++) {
        change_m[i] =
            1.3 * ut_max(fabs(piece->roe_m[0][i] - y[i]), fabs(piece->roe_m[2][i] - y[i]));
    }
    const double drag_m = 2.0 * fabs(piece->request->drag_m_s2) / model->n;
    const double a_m = fabs(y[UT_DA]) + change_m[UT_DA] + drag_m * span_s;
    const double e_m = sqrt(ut_dot(y + UT_EX, y + UT_EX, 2)),
                 i_m = sqrt(ut_dot(y + UT_IX, y + UT_IX, 2));
    const double loose_m =
        sqrt(ut_dot(change_m + UT_EX, change_m + UT_EX, 4)) + 2.0 * drag_m / model->n +
        span_s *
            (fabs(model->e_rate) * e_m + fabs(model->iy_per_da) * a_m + model->iy_per_ix * i_m);
    /* The ellipse that de and di draw across the track has the axes (sum +- difference) / 2. */
    const double parallel_m2 = 2.0 * fabs(ut_dot(y + UT_EX, y + UT_IX, 2)),
                 both_m2 = e_m * e_m + i_m * i_m;
    const double minor_m =
        0.5 * (sqrt(both_m2 + parallel_m2) - sqrt(ut_max(both_m2 - parallel_m2, 0.0)));
    return (envelope){
        .per_rad_m = 1.6 * a_m + 2.0 * (e_m + loose_m) + i_m + 1e-9,
        .across_m = minor_m - a_m - loose_m,
        .drift_m_s =
            fabs(model->dl_per_da) * a_m + fabs(model->dl_per_ix) * (i_m + loose_m) + 1e-12,
    };
}

static void merge(ut_failure *dips, const ut_failure *dip)
{
    int place = UT_DIPS;
    for (; place > 0 && dip->distance_m < dips[place - 1].distance_m; place--) {
        if (place < UT_DIPS) {
            dips[place] = dips[place - 1];
        }
        dips[place - 1] = *dip;
    }
}

void ut_piece_dips(const ut_piece *piece, double step_rad, ut_failure *dips)
{
    const envelope bounds = envelope_of(piece);
    const double n = piece->model->n, span_s = piece->until_s - piece->start_s;
    const double growth_m_s = 2.0 * spread_after(piece, span_s) / (span_s + 1e-30);
    const ut_failure *last = &dips[UT_DIPS - 1], none = {.time_s = -FAR_M, .distance_m = FAR_M};
    ut_failure middle = none;
    double time_s = piece->start_s, before_m = FAR_M;
    bool ended = bounds.across_m >= last->distance_m;
    while (!ended) { /* bounded: each turn advances by a step, or is one of the last two */
        ended = !(middle.time_s < piece->until_s); /* not by the distance, which may be NaN */
        const ut_failure ahead = ended ? none : ut_piece_at(piece, time_s, 0.0);
        const double middle_m = middle.distance_m;
        if (middle_m < before_m && middle_m <= ahead.distance_m &&
            middle_m - step_rad * bounds.per_rad_m < last->distance_m) {
            const bool matters =
                middle_m - step_rad * bounds.per_rad_m < 1.5 * piece->request->keep_out_m;
            narrow(piece, step_rad / n,
                   !matters                      ? 0
                   : step_rad > UT_FINE_STEP_RAD ? PARABOLAS - 1
                                                 : PARABOLAS,
                   &middle);
            merge(dips, &middle);
        }
        /* It cannot come nearer than the last dip by its speed, nor by its drift. */
        const double room_m = ahead.distance_m - last->distance_m;
        const double by_speed_s = room_m / (n * bounds.per_rad_m + growth_m_s);
        const double by_drift_s =
            (room_m - 2.0 * bounds.per_rad_m) / (bounds.drift_m_s + growth_m_s);
        time_s =
            ut_min(time_s + ut_max(ut_max(by_speed_s, by_drift_s), step_rad / n), piece->until_s);
        before_m = middle_m;
        middle = ahead;
    }
}

double ut_piece_closest_m(const ut_piece *piece, double near_m)
{
    ut_failure dips[UT_DIPS];
    for (int j = 0; j < UT_DIPS; j++) {
        dips[j].distance_m = near_m;
    }
    ut_piece_dips(piece, UT_FINE_STEP_RAD, dips);
    return ut_min(dips[0].distance_m, at_horizon(piece).distance_m);
}

/* The start of the first firing from an index on, which is moved to it. Or else the end. */
static double next_firing_s(const ut_path *path, int *k)
{
    for (; *k < path->request->slot_count; (*k)++) {
        if (ut_dot3(path->burns[*k].thrust_rtn_n, path->burns[*k].thrust_rtn_n) > 0.0) {
            return path->burns[*k].start_s;
        }
    }
    return path->request->end_s;
}

bool ut_passively_safe(const ut_model *model, const ut_request *request, const ut_burn *burns)
{
    const double least_m = (1.0 + CHECK_TOLERANCE) * request->keep_out_m;
    if (request->keep_out_m == 0.0 || request->passive_s == 0.0) {
        return true;
    }
    ut_path path = ut_path_begin(model, request, burns);
    int k = 0;
    ut_piece piece = ut_piece_of(&path, path.time_s, path.time_s, next_firing_s(&path, &k));
    bool safe = ut_piece_closest_m(&piece, least_m) >= least_m;
    while (safe && k < request->slot_count) {
        const ut_burn *burn = &burns[k++];
        const int count = ut_pieces_in(&path, burn, UT_FINE_PIECE_RAD);
        const double next_s = next_firing_s(&path, &k),
                     length_s = (burn->end_s - burn->start_s) / count;
        for (int j = count - 1; safe && j >= 0; j--) {
            const double end_s = burn->end_s - j * length_s;
            piece = ut_piece_of(&path, ut_max(end_s - length_s, path.time_s), end_s,
                                j ? end_s : next_s);
            safe = ut_piece_closest_m(&piece, least_m) >= least_m;
        }
    }
    return safe;
}
