/* Staying behind or ahead is safe for as long as the drift is slow, and passing above or below for
 * as long as it is fast. A helix is safe however it drifts. Each start goes from one to another. */
#include "search/starts.h"

#define PUSH_RADII 1.5
#define HELIX_RADII 2.0
#define FAR_RADII 40.0 /* a nearer target needs no fast drift */
#define RADIAL_HORIZONS 2.0 /* for so long a fast drift is held above or below */

/* How the middle part passes. */
typedef enum {
    AS_THE_TARGET,
    AS_THE_START,
    RIGHT_HANDED,
    LEFT_HANDED,
    ABOVE,
    BESIDE,
    AHEAD,
    DRIFTING_HELIX,
    RADIALLY
} middle;

static const struct {
    middle kind;
    double sense;       /* of the helix's phase, or of a push */
    double from, until; /* shares of the time. RADIALLY ends so many horizons before the end */
} starts[UT_STARTS] = {
    {DRIFTING_HELIX, 1, 0.0, 1.0}, {RADIALLY, 1, 0.0, 0.2},       {ABOVE, 1, 0.0, 1.0},
    {DRIFTING_HELIX, -1, 0.0, 1.0}, {RADIALLY, 1, 0.0, 1.0},      {ABOVE, -1, 0.0, 1.0},
    {AS_THE_START, 1, 0.0, 1.0},   {AS_THE_START, 1, 0.0, 0.8},   {AS_THE_TARGET, 1, 0.2, 1.0},
    {AS_THE_TARGET, 1, 0.5, 1.0},  {AS_THE_START, 1, 0.0, 0.5},   {LEFT_HANDED, 1, 0.35, 0.75},
    {RIGHT_HANDED, 1, 0.15, 0.85}, {AHEAD, 1, 0.35, 0.65},        {AHEAD, -1, 0.35, 0.65},
    {RIGHT_HANDED, 1, 0.0, 1.0},   {LEFT_HANDED, -1, 0.0, 1.0},   {BESIDE, 1, 0.0, 1.0},
    {BESIDE, -1, 0.0, 1.0},
};

static ut_passage beside(const ut_obstacle *obstacle, const double *roe_m, double until_s)
{
    const bool helix = ut_is_helix(roe_m, obstacle->radius_m) && ut_is_passive(obstacle);
    ut_passage passage = {until_s, helix ? UT_ROUND_IT : UT_ON_ITS_SIDE, {0.0}, 0.0};
    ut_copy(roe_m, passage.roe_m, 6);
    return passage;
}

static void write_orbit(const ut_obstacle *obstacle, middle kind, double sense, double *roe_m)
{
    const double size_m = HELIX_RADII * obstacle->radius_m,
                 push_m = PUSH_RADII * sense * obstacle->radius_m;
    const double *from_m = obstacle->roe_m, *to_m = obstacle->target_m;
    if (kind == AS_THE_START) {
        ut_copy(from_m, roe_m, 6);
    } else if (kind == AS_THE_TARGET ||
               (kind == DRIFTING_HELIX && ut_is_helix(to_m, obstacle->radius_m))) {
        ut_copy(to_m, roe_m, 6);
    } else if (kind == DRIFTING_HELIX) {
        ut_helix_in_plane(from_m, to_m, size_m, sense, roe_m);
    } else if (kind < ABOVE) {
        ut_helix_between(from_m, to_m, sense * size_m, kind == RIGHT_HANDED ? 1.0 : -1.0, roe_m);
    } else if (kind == RADIALLY) {
        ut_offset_orbit(ut_drift_side(from_m, to_m), 0.0, roe_m);
    } else {
        ut_offset_orbit(kind == ABOVE ? push_m : 0.0, kind == AHEAD ? push_m : 0.0, roe_m);
    }
}

/* From a fast drift to a helix, the way leads through an orbit of staying behind. */
static void pass_radially(const ut_zone *zone, double horizons, ut_passage *at)
{
    const ut_obstacle *obstacle = &zone->obstacle;
    at[1].hold = UT_ROUND_IT;
    at[1].until_s = zone->problem->request->end_s - horizons * obstacle->horizon_s;
    at[0].until_s = at[1].until_s - RADIAL_HORIZONS * obstacle->horizon_s;
    at[0].hold = UT_UNHELD;
    if (at[3].hold == UT_ROUND_IT) {
        at[2] =
            beside(obstacle, obstacle->roe_m, at[1].until_s + 2.0 * UT_PI / zone->problem->model.n);
    }
}

static void write_start(const ut_zone *zone, int index, ut_start *start)
{
    const ut_obstacle *obstacle = &zone->obstacle;
    const double epoch_s = zone->problem->request->chief.epoch_s;
    const double span_s = zone->problem->request->end_s - epoch_s;
    const middle kind = starts[index].kind;
    ut_passage *at = start->passages;
    double roe_m[6] = {0.0};
    write_orbit(obstacle, kind, starts[index].sense, roe_m);
    at[0] = beside(obstacle, obstacle->roe_m, epoch_s + starts[index].from * span_s);
    at[1] = beside(obstacle, roe_m, epoch_s + starts[index].until * span_s);
    at[2] = at[3] = beside(obstacle, obstacle->target_m, epoch_s);
    if (kind == RADIALLY) {
        pass_radially(zone, starts[index].until, at);
    } else if (kind == DRIFTING_HELIX) {
        at[1].hold = UT_WITH_DRIFT;
    } else if (kind > AS_THE_START && starts[index].from == 0.0) {
        at[1].hold = UT_PUSHED;
        at[1].normal_m =
            kind == BESIDE ? PUSH_RADII * starts[index].sense * obstacle->radius_m : 0.0;
    }
}

const ut_passage *ut_passage_at(const ut_start *start, double time_s)
{
    int k = 0;
    while (k < UT_PASSAGES - 1 && time_s > start->passages[k].until_s) {
        k++;
    }
    return &start->passages[k];
}

bool ut_start_of(const ut_zone *zone, int index, ut_start *start)
{
    const ut_obstacle *obstacle = &zone->obstacle;
    /*@ assert 0 <= index < UT_STARTS; */ /* Eva: the caller compares it as unsigned. */
    const middle kind = starts[index].kind;
    const bool passive = ut_is_passive(obstacle);
    const bool escaping = obstacle->safe_from_s > zone->problem->request->chief.epoch_s;
    const bool from_helix = ut_is_helix(obstacle->roe_m, obstacle->radius_m);
    const bool to_helix = ut_is_helix(obstacle->target_m, obstacle->radius_m);
    const bool both = from_helix && to_helix;
    write_start(zone, index, start);
    if (kind >= DRIFTING_HELIX) {
        const double reach_m = FAR_RADII * obstacle->radius_m;
        return passive && !escaping &&
               ut_distance6(obstacle->roe_m, obstacle->target_m) > reach_m &&
               (starts[index].sense > 0.0 || !to_helix);
    }
    if (kind <= AS_THE_START) {
        const bool throughout = starts[index].from == 0.0 && starts[index].until == 1.0;
        const bool helix = kind == AS_THE_START ? from_helix : to_helix;
        return throughout ? both || (ut_same_side(obstacle->roe_m, obstacle->target_m) && !helix)
                          : helix && passive && !both;
    }
    if (kind == AHEAD) {
        return passive && (escaping || both);
    }
    const bool pushes = start->passages[1].hold == UT_PUSHED;
    return pushes ? kind != BESIDE || !passive : passive && !from_helix && !to_helix;
}
