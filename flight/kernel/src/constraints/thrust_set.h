/* The thrusts that a slot allows, in units of the maximum, and all that a solver may ask of them.
 * For fuel the set is the ball |x| <= limit; under pointing rules, the part of it that lies within
 * a few convex cones. For qp it is the paper's polytope, scaled by limit. */
#ifndef UT_THRUST_SET_H
#define UT_THRUST_SET_H

#include "constraints/cones.h"
#include "constraints/problem.h"
#include "constraints/thrust_polytope.h"

/* It holds only doubles, because it lives in the caller's workspace. */
typedef struct {
    double limit; /* 0 closes the slot */
} ut_thrust_set;

static inline ut_thrust_set ut_thrust_set_of(const ut_problem *problem, int k)
{
    return (ut_thrust_set){ut_slot_at(problem, k).limit};
}

static inline bool ut_is_open(const ut_thrust_set *set) { return set->limit > 0.0; }

#define UT_SLOT_CONES 4
#define UT_NO_DIRECTION (-1.0)

/* The cones of one slot. It too holds only doubles. */
typedef struct {
    ut_cone cones[UT_SLOT_CONES];
    double count;    /* or UT_NO_DIRECTION */
    double aim[3];   /* the allowed direction round which they were laid */
    double breaches; /* how often a thrust within them has broken a rule */
    ut_edge edge;    /* at the latest projection */
} ut_directions;

static inline int ut_cone_count(const ut_directions *directions)
{
    /* Eva: ut_clamp gives a limit for NaN. */
    const int count = (int)ut_clamp(directions->count, 0.0, UT_SLOT_CONES);
    /*@ assert 0 <= count <= UT_SLOT_CONES; */
    return count;
}

/* For the dual methods: projects primer[3] on the cones, and returns its squared length. */
static inline double ut_project(ut_directions *directions, ut_work *work, double *primer)
{
    double wanted[3], nearest[3] = {0.0, 0.0, 0.0};
    ut_direction_of(primer, wanted);
    /* MC/DC: in the seeded inputs, the cones of each slot have a direction in common. */
    const bool found = directions->count >= 0.0 &&
                       ut_nearest_within(directions->cones, ut_cone_count(directions), wanted, work,
                                         nearest, &directions->edge);
    ut_combine(found ? 1.0 : 0.0, nearest, 0.0, nearest, nearest);
    return ut_keep_along(nearest, primer);
}

/* For the interior-point method: the argument of the barrier, which is positive within the ball. */
static inline double ut_thrust_slack(const ut_thrust_set *set, const double *x)
{
    return set->limit * set->limit - ut_dot3(x, x);
}

/* Many steps towards the boundary would lose that slack in rounding. This keeps some. */
static inline void ut_keep_inside(const ut_thrust_set *set, double *x)
{
    const double least = 1e-12;
    if (ut_thrust_slack(set, x) < least * set->limit * set->limit) {
        for (int axis = 0; axis < 3; axis++) {
            x[axis] *= 1.0 - least;
        }
    }
}

/* The longest share of a step from x, up to `most`, that uses at most a share of that slack. */
static inline double ut_step_within(const ut_thrust_set *set, const double *x, const double *step,
                                    double used, double most)
{
    const double slack = used * ut_thrust_slack(set, x);
    const double outward = ut_dot3(x, step), square = ut_dot3(step, step);
    return slack < most * (2.0 * outward + most * square)
               ? slack / (outward + sqrt(outward * outward + slack * square))
               : most;
}

/* For the check: by how much x lies outside the ball. */
static inline double ut_thrust_excess(const ut_thrust_set *set, const double *x)
{
    return ut_norm3(x) - set->limit;
}

#endif
