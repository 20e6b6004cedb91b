/* What the deputy must keep out of. The scanner, the margin, the half-spaces and the check all
 * take their obstacles from this one list. */
#ifndef UT_OBSTACLES_H
#define UT_OBSTACLES_H

#include "constraints/problem.h"

#define UT_MOST_OBSTACLES 1

/* A sphere round a point that coasts. The dynamics are linear, so the deputy's path about that
 * point has the same burns as its path about the chief, from another state. */
typedef struct {
    double roe_m[6], target_m[6]; /* of the deputy about it: at the epoch, and at the end */
    double radius_m;
    double margin_m;                          /* in all directions; at least spread_m */
    double spread_m, spread_m_s, spread_m_s2; /* the covariance margin, as in the request */
    double horizon_s, safe_from_s;            /* of passive safety */
    ut_work *work;                            /* which its scans charge */
} ut_obstacle;

typedef struct {
    ut_obstacle at[UT_MOST_OBSTACLES];
    int count;
} ut_obstacles;

ut_obstacles ut_obstacles_of(const ut_problem *problem);

/* Whether the coasts after a loss of thrust must keep out too, and not only the nominal path. */
static inline bool ut_is_passive(const ut_obstacle *obstacle)
{
    return UT_WITH_PASSIVE_SAFETY && obstacle->horizon_s > 0.0;
}

#endif
