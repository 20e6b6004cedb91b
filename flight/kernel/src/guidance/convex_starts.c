/* Staying behind or ahead is safe for as long as the drift is slow. Parallel eccentricity and
 * inclination vectors are safe however it drifts. Each start goes from one to the other. */
#include "convex_starts.h"

#define NUDGE 1.5 /* radii */

typedef enum {
    OF_THE_TARGET,
    OF_THE_START,
    RIGHT_HANDED,
    LEFT_HANDED,
    ABOVE,
    BESIDE,
    AHEAD
} middle;

static const struct {
    middle kind;
    double sense;       /* of de; or of a nudge */
    double from, until; /* shares of the time */
} starts[UT_CONVEX_STARTS] = {
    {OF_THE_TARGET, 1, 0.2, 1.0},  {OF_THE_START, 1, 0.0, 1.0},   {OF_THE_START, 1, 0.0, 0.8},
    {OF_THE_TARGET, 1, 0.5, 1.0},  {OF_THE_START, 1, 0.0, 0.5},   {LEFT_HANDED, 1, 0.35, 0.75},
    {RIGHT_HANDED, 1, 0.15, 0.85}, {AHEAD, 1, 0.35, 0.65},        {AHEAD, -1, 0.35, 0.65},
    {ABOVE, 1, 0.0, 1.0},          {ABOVE, -1, 0.0, 1.0},         {RIGHT_HANDED, 1, 0.0, 1.0},
    {LEFT_HANDED, -1, 0.0, 1.0},   {BESIDE, 1, 0.0, 1.0},         {BESIDE, -1, 0.0, 1.0},
};

bool ut_circles(const ut_request *request, const double *roe_m)
{
    const double radius_m = request->keep_out_m;
    return fabs(ut_dot(roe_m + UT_EX, roe_m + UT_IX, 2)) > 0.8 * radius_m * radius_m;
}

static void circle(const ut_request *request, int index, ut_sides *sides)
{
    const double x_m = sides->roe_m[0][UT_EX] + sides->roe_m[2][UT_EX];
    const double y_m = sides->roe_m[0][UT_EY] + sides->roe_m[2][UT_EY] + 1e-6;
    const double scale =
        starts[index].sense * 2.0 * request->keep_out_m / (sqrt(x_m * x_m + y_m * y_m) + 1e-9);
    const double hand = starts[index].kind == RIGHT_HANDED ? 1.0 : -1.0;
    double *roe_m = sides->roe_m[1];
    roe_m[UT_EX] = scale * x_m;
    roe_m[UT_EY] = scale * y_m;
    roe_m[UT_IX] = hand * roe_m[UT_EX];
    roe_m[UT_IY] = hand * roe_m[UT_EY];
}

bool ut_convex_start(const ut_request *request, int index, ut_sides *sides)
{
    const double epoch_s = request->chief.epoch_s, span_s = request->end_s - epoch_s;
    const middle kind = starts[index].kind;
    *sides = (ut_sides){epoch_s + starts[index].from * span_s,
                        epoch_s + starts[index].until * span_s,
                        {{0.0}},
                        false,
                        0.0};
    for (int i = 0; i < 6; i++) {
        sides->roe_m[0][i] = request->roe_m[i];
        sides->roe_m[2][i] = ut_is_free(request, i) ? request->roe_m[i] : request->target_m[i];
        sides->roe_m[1][i] =
            kind <= OF_THE_START ? sides->roe_m[kind == OF_THE_START ? 0 : 2][i] : 0.0;
    }
    const bool flown_only = request->passive_s == 0.0, leaving = request->safe_from_s > epoch_s;
    const bool both_circle =
        ut_circles(request, sides->roe_m[0]) && ut_circles(request, sides->roe_m[2]);
    if (kind <= OF_THE_START) {
        const bool whole = starts[index].from == 0.0 && starts[index].until == 1.0;
        const bool same_side = sides->roe_m[0][UT_DL] * sides->roe_m[2][UT_DL] > 0.0;
        const bool circles = ut_circles(request, sides->roe_m[1]);
        return whole ? both_circle || (same_side && !circles)
                     : circles && !flown_only && !both_circle;
    }
    const double nudge_m = NUDGE * starts[index].sense * request->keep_out_m;
    sides->nudges = starts[index].from == 0.0;
    sides->roe_m[1][UT_DA] = kind == ABOVE ? nudge_m : 0.0;
    sides->roe_m[1][UT_DL] = kind == AHEAD ? nudge_m : 0.0;
    sides->normal_m = kind == BESIDE ? nudge_m : 0.0;
    if (kind < ABOVE) {
        circle(request, index, sides);
    }
    if (kind == AHEAD) {
        return leaving || (both_circle && !flown_only);
    }
    const bool either_circles =
        ut_circles(request, sides->roe_m[0]) || ut_circles(request, sides->roe_m[2]);
    return sides->nudges ? kind != BESIDE || flown_only : !flown_only && !either_circles;
}
