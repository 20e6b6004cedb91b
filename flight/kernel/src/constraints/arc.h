/* An arc: a short part of a burn, and the coast after it until thrust next changes.
 *
 * With passive safety, it also stands for every path on which the deputy coasts if its thrust stops
 * for good within that time. The nominal path is one of those. */
#ifndef UT_ARC_H
#define UT_ARC_H

#include "constraints/obstacles.h"
#include "model/geometry.h"

typedef struct {
    const ut_obstacle *obstacle;
    ut_path nominal; /* at start_s */
    bool thrusts;
    double start_s, end_s;
    double until_s;   /* to which its paths must be clear */
    double new_from_s; /* before that, the arc before it has covered them */
    ut_coasts coasts; /* after a loss of thrust at its start, its middle and its end */
    /* The share of the covariance margin that applies along the track, and when it starts to grow.
     */
    double spread_share, spread_from_s;
} ut_arc;

/* A point on one of an arc's paths. For the covariance margin, the obstacle's centre is drawn out
 * into a segment along the track. */
typedef struct {
    double stop_s, time_s; /* thrust has acted until the first */
    double offset_m[3];    /* from the nearest point of that segment */
    double along_m;        /* from its middle */
    double spread_m;       /* half its length */
    double range_m;        /* the length of the offset */
} ut_approach;

/* How many arcs a burn needs, if each may last so many radians of the orbit. */
int ut_arcs_in(const ut_obstacle *obstacle, const ut_path *path, const ut_burn *burn,
               double most_rad);

/* The index-th of so many equal parts of a burn, through which it advances the path. After the
 * burn, thrust next changes at next_s. The arc has no covariance margin. */
ut_arc ut_arc_of(const ut_obstacle *obstacle, ut_path *path, const ut_burn *burn, int index,
                 int count, double next_s);

/* The coast from the path's own time. */
ut_arc ut_coast_arc(const ut_obstacle *obstacle, ut_path *path, double next_s);

/* How long its obstacle is known, of the time for which its paths must be clear. */
static inline double ut_known_until_s(const ut_arc *arc)
{
    return UT_WITH_NEIGHBOURS ? ut_min(arc->until_s, arc->obstacle->until_s) : arc->until_s;
}

/* Half the length of the segment, so long after the covariance margin starts to grow. The margin in
 * all directions already covers its own size of it. */
static inline double ut_arc_spread_m(const ut_arc *arc, double age_s)
{
    const ut_obstacle *obstacle = arc->obstacle;
    const double whole_m =
        obstacle->spread_m + age_s * (obstacle->spread_m_s + age_s * obstacle->spread_m_s2);
    return arc->spread_share * ut_max(whole_m - obstacle->margin_m, 0.0);
}

/* The same at a time. An error along the track is one of timing, so it goes with the speed. */
static inline double ut_spread_at_m(const ut_arc *arc, double time_s)
{
    const double spread_m = ut_arc_spread_m(arc, time_s - arc->spread_from_s);
    return UT_ANY_ORBIT && spread_m > 0.0 ? spread_m * ut_track_speed(arc->nominal.model, time_s)
                                          : spread_m;
}

/* From a position about the obstacle's centre. */
static inline ut_approach ut_approach_of(const ut_arc *arc, double stop_s, double time_s,
                                         const double *position_m)
{
    const double spread_m = ut_spread_at_m(arc, time_s);
    const double along_m = position_m[UT_T]; /* Eva: the last of three coasts is always written. */
    const double offset_m[3] = {position_m[UT_R], along_m - ut_clamp(along_m, -spread_m, spread_m),
                                position_m[UT_N]};
    return (ut_approach){stop_s,  time_s,   {offset_m[0], offset_m[1], offset_m[2]},
                         along_m, spread_m, ut_norm3(offset_m)};
}

#endif
