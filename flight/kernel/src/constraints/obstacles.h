/* What the deputy must keep out of. The scanner, the margin, the half-spaces and the check all
 * take their obstacles from this one list. */
#ifndef UT_OBSTACLES_H
#define UT_OBSTACLES_H

#include "constraints/problem.h"

/* The chief, and each neighbour twice: as it plans to fly, and after any loss of its thrust. */
#define UT_MOST_OBSTACLES (1 + 2 * UT_MOST_NEIGHBOURS * UT_WITH_NEIGHBOURS)
#define UT_FOR_EVER_S 1e30

/* A sphere round another satellite. The dynamics are linear, so the deputy's path about that has
 * the same burns as its path about the chief, from another state and under another forcing. */
typedef struct {
    ut_model model;
    double roe_m[6], target_m[6]; /* of the deputy about it: at the epoch, and at the end */
    double radius_m;
    double margin_m;                          /* in all directions */
    double spread_m, spread_m_s, spread_m_s2; /* the covariance margin, as in the request */
    double horizon_s, safe_from_s;            /* of passive safety, if the deputy's thrust stops */
    double others_horizon_s;                  /* the same, if the other satellite's does */
    double until_s;                           /* it is not known for longer */
    ut_work *work;                            /* which its scans charge */
} ut_obstacle;

/* Of the list, in which some places may be empty. */
static inline int ut_obstacle_places(const ut_problem *problem)
{
    return 1 + 2 * ut_neighbour_count(ut_others_of(problem));
}

/* Writes the obstacle at a place of the list. False if that is empty. */
bool ut_obstacle_at(const ut_problem *problem, int place, ut_obstacle *obstacle);

/* Through one burn for each slot. */
static inline ut_path ut_path_about(const ut_problem *problem, const ut_obstacle *obstacle,
                                    const ut_burn *burns)
{
    ut_path path = ut_path_of(problem, obstacle->roe_m, burns);
    path.model = &obstacle->model;
    return path;
}

/* Whether the coasts after a loss of thrust must keep out too, and not only the nominal path. */
static inline bool ut_is_passive(const ut_obstacle *obstacle)
{
    return UT_WITH_PASSIVE_SAFETY && obstacle->horizon_s > 0.0;
}

/* Whether it stands for all the places at which a loss of thrust could leave a neighbour. */
static inline bool ut_may_fail(const ut_obstacle *obstacle)
{
    return UT_WITH_NEIGHBOURS && obstacle->others_horizon_s > 0.0;
}

#endif
