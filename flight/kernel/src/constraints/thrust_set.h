/* The thrusts that a slot allows, in units of the maximum, and all that a solver may ask of them.
 * For fuel the set is the ball |x| <= limit. For qp it is the paper's polytope, scaled by limit. */
#ifndef UT_THRUST_SET_H
#define UT_THRUST_SET_H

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

/* For the dual methods: the squared length of the primer vector's part along the best direction
 * that the set allows, which is left in primer[3]. The ball allows every direction. */
static inline double ut_steer(const ut_thrust_set *set, double *primer)
{
    (void)set;
    return ut_dot3(primer, primer);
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
