#include "constraints/arc.h"

#define MOST_BULGE 0.1 /* of the radius: how far thrust may bend the path within an arc */
/* So that the time of a scan is bounded, a burn has at most so many arcs that are shorter. */
#define SHORT_ARC_RAD 0.02
#define MOST_SHORT_ARCS 1000.0

int ut_arcs_in(const ut_obstacle *obstacle, const ut_path *path, const ut_burn *burn,
               double most_rad)
{
    const double accel_m_s2 = ut_norm3(burn->thrust_rtn_n) * path->per_kg, n = path->model->n;
    const double straight_s = sqrt(2.0 * MOST_BULGE * obstacle->radius_m / (accel_m_s2 + 1e-30));
    const double burn_rad = (burn->end_s - burn->start_s) * n;
    const double half_s = 0.5 * (burn->end_s - burn->start_s);
    const double longest_rad =
        most_rad * ut_time_scale(path->model, burn->start_s + half_s, half_s);
    const double least_rad = ut_min(SHORT_ARC_RAD, burn_rad / MOST_SHORT_ARCS);
    /* Eva: a burn lies within 1e8 s and has a length, so it has fewer than 1e8 arcs. */
    return accel_m_s2 > 0.0 ? 1 + (int)(burn_rad / ut_clamp(straight_s * n, least_rad, longest_rad))
                            : 1;
}

static ut_arc arc_between(const ut_obstacle *obstacle, ut_path *path, bool thrusts, double start_s,
                          double end_s, double next_s)
{
    const double horizon_s = next_s >= obstacle->safe_from_s ? obstacle->horizon_s : 0.0;
    ut_charge(obstacle->work, UT_ARC_WORK, 1.0);
    ut_charge(obstacle->work, UT_EFFECT_WORK,
              (thrusts ? 2.0 : 0.0) + (thrusts ? 5.0 : 2.0) * ut_forced(path->model));
    ut_path_advance(path, start_s);
    ut_arc arc = {
        .obstacle = obstacle,
        .nominal = *path,
        .thrusts = thrusts,
        .start_s = start_s,
        .end_s = end_s,
        .until_s = next_s + horizon_s,
        .new_from_s = start_s,
        .coasts = {.time_s = end_s},
        .spread_from_s = start_s,
    };
    for (int j = 0; thrusts && j < 2; j++) {
        const double stop_s = start_s + 0.5 * j * (end_s - start_s);
        if (j > 0) {
            ut_path_advance(path, stop_s);
        }
        ut_copy(path->roe_m, arc.coasts.roe_m[j], 6);
        ut_coast(path->model, stop_s, end_s, arc.coasts.roe_m[j]);
    }
    ut_path_advance(path, end_s);
    for (int j = thrusts ? 2 : 0; j < 3; j++) {
        ut_copy(path->roe_m, arc.coasts.roe_m[j], 6);
    }
    return arc;
}

ut_arc ut_arc_of(const ut_obstacle *obstacle, ut_path *path, const ut_burn *burn, int index,
                 int count, double next_s)
{
    /* Eva: the index is below the count, which is at least one. */
    const double length_s = (burn->end_s - burn->start_s) / count;
    const double end_s = burn->end_s - (count - 1 - index) * length_s;
    return arc_between(obstacle, path, ut_fires(burn), ut_max(end_s - length_s, path->time_s),
                       end_s, index + 1 < count ? end_s : next_s);
}

ut_arc ut_coast_arc(const ut_obstacle *obstacle, ut_path *path, double next_s)
{
    return arc_between(obstacle, path, false, path->time_s, path->time_s, next_s);
}
