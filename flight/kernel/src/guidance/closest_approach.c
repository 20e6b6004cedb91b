/* The squared distance is smooth, and has no harmonic above twice the orbit's. So 64 samples an
 * orbit bracket each of its minima, and parabolas then find it. */
#include "closest_approach.h"

#if UT_WITH_PASSIVE_SAFETY
#include "failure_paths.h"
#endif

#define STEP_RAD (UT_PI / 32.0)
#define LONGEST_STEP_RAD 1.0
#define PARABOLAS 4
#define FAR_M2 1e100 /* stands for the distance before the start and after the end */

static double square_at(ut_path path, double time_s)
{
    double position_m[3];
    if (time_s > path.time_s) {
        ut_path_advance(&path, time_s);
    }
    ut_path_position(&path, position_m);
    return ut_dot3(position_m, position_m);
}

/* A step in which the deputy cannot come near, or else the usual one. Within a radian of the
 * orbit, it moves by less than per_rad_m for each radian. */
static double step_s(const ut_scan *scan)
{
    const ut_path *path = &scan->ahead;
    const ut_request *request = path->request;
    const double *y = path->roe_m, n = path->model->n;
    const double accel_m_s2 = 2.0 * request->max_thrust_n / request->mass_kg;
    const double per_rad_m = 3.0 * sqrt(ut_dot(y, y, 1) + ut_dot(y + UT_EX, y + UT_EX, 4)) +
                             (accel_m_s2 + fabs(request->drag_m_s2)) / (n * n);
    const double safe_rad = (sqrt(scan->square_m2[2]) - scan->near_m) / per_rad_m;
    return ut_min(ut_max(safe_rad, STEP_RAD), LONGEST_STEP_RAD) / n;
}

static ut_approach narrowed(const ut_scan *scan)
{
    const double first_s = scan->behind.time_s, last_s = scan->ahead.time_s;
    double best_s = scan->middle.time_s, best_m2 = scan->square_m2[1];
    double half_s = 0.5 * (last_s - first_s);
    /* MC/DC: half_s guards a bracket of no width, which takes steps lost in rounding. */
    for (int pass = 0; pass < PARABOLAS && half_s > 0.0; pass++) {
        const double centre_s = ut_min(ut_max(best_s, first_s + half_s), last_s - half_s);
        const double before = square_at(scan->behind, centre_s - half_s);
        const double after = square_at(scan->behind, centre_s + half_s);
        const double bend = before + after - 2.0 * square_at(scan->behind, centre_s);
        if (bend > 0.0) {
            const double vertex_s = centre_s + 0.5 * half_s * (before - after) / bend;
            const double time_s = ut_min(ut_max(vertex_s, first_s), last_s);
            const double square_m2 = square_at(scan->behind, time_s);
            if (square_m2 < best_m2) {
                best_s = time_s;
                best_m2 = square_m2;
            }
        }
        half_s *= 0.2;
    }
    return (ut_approach){best_s, sqrt(best_m2)};
}

ut_scan ut_scan_begin(const ut_model *model, const ut_request *request, const ut_burn *burns,
                      double near_m)
{
    const ut_path start = ut_path_begin(model, request, burns);
    const double square_m2 = square_at(start, start.time_s);
    return (ut_scan){start, start, start, {FAR_M2, FAR_M2, square_m2}, near_m, false};
}

bool ut_scan_next(ut_scan *scan, ut_approach *approach)
{
    const double end_s = scan->ahead.request->end_s;
    double *square_m2 = scan->square_m2;
    while (!scan->ended) { /* bounded: each turn advances by at least STEP_RAD, or ends */
        const double time_s = ut_min(scan->ahead.time_s + step_s(scan), end_s);
        scan->ended = scan->ahead.time_s >= end_s;
        scan->behind = scan->middle;
        scan->middle = scan->ahead;
        ut_path_advance(&scan->ahead, time_s);
        square_m2[0] = square_m2[1];
        square_m2[1] = square_m2[2];
        square_m2[2] = scan->ended ? FAR_M2 : square_at(scan->ahead, time_s);
        if (square_m2[1] < square_m2[0] && square_m2[1] <= square_m2[2]) {
            *approach = narrowed(scan);
            return true;
        }
    }
    return false;
}

bool ut_keep_out_clear(const ut_model *model, const ut_request *request, const ut_burn *burns)
{
    ut_scan scan = ut_scan_begin(model, request, burns, request->keep_out_m);
    ut_approach approach = {0};
    while (request->keep_out_m > 0.0 && ut_scan_next(&scan, &approach)) {
        if (approach.distance_m < request->keep_out_m) {
            return false;
        }
    }
#if UT_WITH_PASSIVE_SAFETY
    return ut_passively_safe(model, request, burns);
#else
    return true;
#endif
}
