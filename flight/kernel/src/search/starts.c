/* Staying behind or ahead is safe for as long as the drift is slow. A helix is safe however it
 * drifts. Each start goes from one to the other. */
#include "search/starts.h"

#define PUSH_RADII 1.5
#define HELIX_RADII 2.0

/* The third orbit. */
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
    double sense;       /* of the helix's phase, or of a push */
    double from, until; /* shares of the time */
} starts[UT_STARTS] = {
    {OF_THE_TARGET, 1, 0.2, 1.0},  {OF_THE_START, 1, 0.0, 1.0},   {OF_THE_START, 1, 0.0, 0.8},
    {OF_THE_TARGET, 1, 0.5, 1.0},  {OF_THE_START, 1, 0.0, 0.5},   {LEFT_HANDED, 1, 0.35, 0.75},
    {RIGHT_HANDED, 1, 0.15, 0.85}, {AHEAD, 1, 0.35, 0.65},        {AHEAD, -1, 0.35, 0.65},
    {ABOVE, 1, 0.0, 1.0},          {ABOVE, -1, 0.0, 1.0},         {RIGHT_HANDED, 1, 0.0, 1.0},
    {LEFT_HANDED, -1, 0.0, 1.0},   {BESIDE, 1, 0.0, 1.0},         {BESIDE, -1, 0.0, 1.0},
};

static void write_start(const ut_zone *zone, int index, ut_start *start)
{
    const ut_obstacle *obstacle = &zone->obstacle;
    const double epoch_s = zone->problem->request->chief.epoch_s;
    const double span_s = zone->problem->request->end_s - epoch_s;
    const double sense = starts[index].sense, push_m = PUSH_RADII * sense * obstacle->radius_m;
    const middle kind = starts[index].kind;
    *start = (ut_start){
        .from_s = epoch_s + starts[index].from * span_s,
        .until_s = epoch_s + starts[index].until * span_s,
        .pushes = kind > OF_THE_START && starts[index].from == 0.0,
        .normal_m = kind == BESIDE ? push_m : 0.0,
    };
    ut_copy(obstacle->roe_m, start->roe_m[0], 6);
    ut_copy(obstacle->target_m, start->roe_m[2], 6);
    if (kind <= OF_THE_START) {
        ut_copy(kind == OF_THE_START ? obstacle->roe_m : obstacle->target_m, start->roe_m[1], 6);
    } else if (kind < ABOVE) {
        ut_helix_between(obstacle->roe_m, obstacle->target_m,
                         sense * HELIX_RADII * obstacle->radius_m,
                         kind == RIGHT_HANDED ? 1.0 : -1.0, start->roe_m[1]);
    } else {
        ut_offset_orbit(kind == ABOVE ? push_m : 0.0, kind == AHEAD ? push_m : 0.0,
                        start->roe_m[1]);
    }
}

bool ut_start_of(const ut_zone *zone, int index, ut_start *start)
{
    const ut_obstacle *obstacle = &zone->obstacle;
    const middle kind = starts[index].kind;
    const bool passive = ut_is_passive(obstacle);
    const bool from_helix = ut_is_helix(obstacle->roe_m, obstacle->radius_m);
    const bool to_helix = ut_is_helix(obstacle->target_m, obstacle->radius_m);
    const bool both = from_helix && to_helix;
    write_start(zone, index, start);
    if (kind <= OF_THE_START) {
        const bool throughout = starts[index].from == 0.0 && starts[index].until == 1.0;
        const bool helix = kind == OF_THE_START ? from_helix : to_helix;
        return throughout ? both || (ut_same_side(obstacle->roe_m, obstacle->target_m) && !helix)
                          : helix && passive && !both;
    }
    if (kind == AHEAD) {
        const bool escaping = obstacle->safe_from_s > zone->problem->request->chief.epoch_s;
        return passive && (escaping || both);
    }
    return start->pushes ? kind != BESIDE || !passive : passive && !from_helix && !to_helix;
}
