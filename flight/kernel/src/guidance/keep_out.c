#include "keep_out.h"

#include "closest_approach.h"

#define ACCEPTED_SHARE 0.9 /* of the margin */
#define OVERSHOOT 2e-3     /* of the radius: aimed for beyond the margin, so that rounds end */
#define SAME_RAD 0.02      /* a new row this near an old one replaces it */
#define SMALL_GAIN 2e-3
#define THROUGH_M 1e-3

/* The rows of the next round. When they are all taken, those of least rank are kept. */
typedef struct {
    double time_s[UT_ROWS], rank[UT_ROWS];
    int rows;
} shortlist;

typedef struct {
    const ut_problem *problem;
    const ut_burn *burns;
    double start_room_m, end_room_m; /* how far the two ends are outside the sphere */
} course;

static void position_at(const course *flown, double time_s, double *position_m)
{
    const ut_problem *problem = flown->problem;
    ut_path path = ut_path_begin(&problem->model, problem->request, flown->burns);
    ut_path_advance(&path, time_s);
    ut_path_position(&path, position_m);
}

static double room_at(const course *flown, double time_s)
{
    double position_m[3];
    position_at(flown, time_s, position_m);
    return ut_max(sqrt(ut_dot3(position_m, position_m)) - flown->problem->request->keep_out_m, 0.0);
}

/* The near future is well known and costly to change, so half the margin will do there. The
 * margin also closes in towards an end that lies within it. */
static double margin_at(const course *flown, double time_s)
{
    const ut_request *request = flown->problem->request;
    const double whole_m = request->keep_out_margin_m + OVERSHOOT * request->keep_out_m;
    const double rate_m_s = whole_m * flown->problem->model.n / (2.0 * UT_PI);
    const double from_start_m = ut_min(flown->start_room_m, 0.5 * whole_m) +
                                rate_m_s * (time_s - request->chief.epoch_s);
    const double from_end_m = flown->end_room_m + rate_m_s * (request->end_s - time_s);
    return ut_min(whole_m, ut_min(from_start_m, from_end_m));
}

static void enlist(shortlist *list, double time_s, double rank, double same_s)
{
    /*@ assert list->rows <= 22; */ /* Eva: it grows only below, up to UT_ROWS. */
    int worst = 6;
    for (int j = 6; j < list->rows; j++) {
        if (fabs(list->time_s[j] - time_s) < same_s) {
            return;
        }
        worst = list->rank[j] > list->rank[worst] ? j : worst;
    }
    if (list->rows < UT_ROWS) {
        worst = list->rows++;
    } else if (rank >= list->rank[worst]) {
        return;
    }
    list->time_s[worst] = time_s;
    list->rank[worst] = rank;
}

/* Lists the approaches that enter the margin, and returns whether any does so by much. */
static bool list_approaches(const course *flown, shortlist *list)
{
    const ut_problem *problem = flown->problem;
    const ut_request *request = problem->request;
    const double radius_m = request->keep_out_m;
    const double near_m = radius_m * (1.0 + OVERSHOOT) + request->keep_out_margin_m;
    ut_scan scan = ut_scan_begin(&problem->model, request, flown->burns, near_m);
    ut_approach approach = {0};
    bool entered = false;
    while (ut_scan_next(&scan, &approach)) {
        const double margin_m = margin_at(flown, approach.time_s);
        const double room_m = approach.distance_m - radius_m;
        const bool movable = approach.time_s > flown->burns[0].start_s &&
                             approach.time_s < request->end_s;
        if (movable && room_m < margin_m) {
            enlist(list, approach.time_s, room_m - margin_m, 0.0);
            entered |= room_m < ACCEPTED_SHARE * ut_max(margin_m - OVERSHOOT * radius_m, 0.0);
        }
    }
    return entered;
}

/* The outward direction at a point of the path. Straight through the chief there is none, and
 * any direction across the path will do: the one in the orbit's plane is the cheapest. */
static void tangent_at(const course *flown, double time_s, double *normal)
{
    position_at(flown, time_s, normal);
    const double distance_m = sqrt(ut_dot3(normal, normal));
    if (distance_m < THROUGH_M) {
        double later_m[3];
        position_at(flown, time_s + 1.0, later_m);
        const double radial_m = later_m[UT_R] - normal[UT_R];
        normal[UT_R] = normal[UT_T] - later_m[UT_T] + 1e-12;
        normal[UT_T] = radial_m;
        normal[UT_N] = 0.0;
    }
    const double length = sqrt(ut_dot3(normal, normal));
    for (int axis = 0; axis < 3; axis++) {
        normal[axis] /= length;
    }
}

/* Turns a direction to where the slots' guess is at that time, unless that is deep in the sphere.
 * A guess that is clear meets every such row, so a solution always exists. */
static void face_guess(const ut_problem *problem, const ut_slot *slots, double time_s,
                       double *normal)
{
    const ut_request *request = problem->request;
    ut_path guess = ut_path_begin(&problem->model, request, 0);
    double position_m[3];
    guess.time_s = time_s;
    ut_coast(&problem->model, request->drag_m_s2, request->chief.epoch_s, time_s, guess.roe_m);
    for (int k = 0; k < problem->count && slots[k].start_s < time_s; k++) {
        ut_add_push(&problem->model, slots[k].start_s, ut_min(slots[k].end_s, time_s), time_s,
                    1.0 / request->mass_kg, slots[k].guess_rtn_n, guess.roe_m);
    }
    ut_path_position(&guess, position_m);
    const double distance_m = sqrt(ut_dot3(position_m, position_m));
    for (int axis = 0; distance_m > 0.5 * request->keep_out_m && axis < 3; axis++) {
        normal[axis] = position_m[axis] / distance_m;
    }
}

/* normal . position(time) >= radius + margin, written about the path that is flown now. */
static void lay_row(ut_problem *problem, const course *flown, const ut_slot *slots, int row,
                    double time_s, const double *normal)
{
    const ut_request *request = problem->request;
    const double accel_m_s2 = request->max_thrust_n / request->mass_kg;
    double position_m[3], map[3][6], gradient[6];
    position_at(flown, time_s, position_m);
    ut_position_map(&problem->model, time_s, map);
    for (int i = 0; i < 6; i++) {
        gradient[i] = normal[0] * map[0][i] + normal[1] * map[1][i] + normal[2] * map[2][i];
    }
    problem->goal[row] =
        request->keep_out_m + margin_at(flown, time_s) - ut_dot3(normal, position_m);
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        double *h = column->h[row - 6];
        h[0] = h[1] = h[2] = 0.0;
        if (slots[k].start_s < time_s) {
            const ut_effect effect =
                ut_effect_of(&problem->model, slots[k].start_s, ut_min(slots[k].end_s, time_s),
                             time_s, accel_m_s2 / column->weight);
            ut_effect_transposed(&effect, gradient, h);
            problem->goal[row] += column->weight * ut_dot3(h, column->x);
        }
    }
}

ut_change ut_keep_out_refine(ut_problem *problem, ut_tangents *tangents, const ut_slot *slots,
                             const ut_burn *burns, bool settle)
{
    const ut_request *request = problem->request;
    if (request->keep_out_m == 0.0 || problem->count == 0) {
        return UT_UNCHANGED;
    }
    course flown = {problem, burns, 0.0, 0.0};
    flown.start_room_m = room_at(&flown, request->chief.epoch_s);
    flown.end_room_m = room_at(&flown, request->end_s);

    shortlist list = {{0.0}, {0.0}, 6};
    const bool entered = list_approaches(&flown, &list);
    tangents->entered = entered;
    const double cost = problem->point.value;
    const bool gaining = problem->rows > 6 &&
                         (!tangents->turning || fabs(cost - tangents->cost) > SMALL_GAIN * cost);
    if (!entered && (settle || !gaining)) {
        return UT_UNCHANGED;
    }
    /* The old rows stay while there is room, or the path would swing back through them. */
    for (int j = 6; j < problem->rows; j++) {
        const double rank = problem->point.lambda[j] > 0.0 ? -1e-3 * request->keep_out_m
                                                           : room_at(&flown, tangents->time_s[j]);
        enlist(&list, tangents->time_s[j], rank, SAME_RAD / problem->model.n);
    }
    /* Until a first clear path is found, they also keep their directions: that holds the path to
     * the side of the sphere that it first chose. From then on each turns to face the path. */
    /*@ assert list.rows <= 22; */ /* Eva: enlist stops at UT_ROWS. */
    const ut_tangents old = *tangents;
    tangents->turning |= !entered;
    for (int j = 6; j < list.rows; j++) {
        tangents->time_s[j] = list.time_s[j];
        tangent_at(&flown, list.time_s[j], tangents->normal[j]);
        if (tangents->guided && !tangents->turning) {
            face_guess(problem, slots, list.time_s[j], tangents->normal[j]);
        }
        for (int i = 6; !tangents->turning && i < problem->rows; i++) {
            for (int axis = 0; old.time_s[i] == list.time_s[j] && axis < 3; axis++) {
                tangents->normal[j][axis] = old.normal[i][axis];
            }
        }
        lay_row(problem, &flown, slots, j, list.time_s[j], tangents->normal[j]);
    }
    problem->rows = list.rows;
    tangents->cost = cost;
    return UT_ROWS_CHANGED;
}
