/* The problem of interior_point.h as the method holds it, and the terms of its barrier. */
#ifndef UT_BARRIER_H
#define UT_BARRIER_H

#include "solvers/subproblem.h"

#define UT_CONE_ROWS (6 * UT_WITH_POINTING)
#define UT_SLOT_ROWS (8 + UT_CONE_ROWS)
#define UT_NO_TIME_S (-1e30) /* of a row that stands for the slot's cones, or for a conjunction */

/* A half-space on one slot's own state and thrust. Its value must not be negative. */
typedef struct {
    double gradient[9]; /* by the state before the slot, and by its x */
    double value_m;
    double slope_m; /* its change along the step */
    double dual;
    double time_s; /* at which it was linearised */
} ut_slot_row;

/* One slot. It holds only doubles, because it lives in the workspace, after the columns. */
typedef struct {
    ut_effect g; /* of an x of one */
    ut_slot_row rows[UT_SLOT_ROWS];
    double row_count;
    double primer[3], thrust_dual;
    double before[3];  /* the x about which the rows were linearised */
    double gain[3][7]; /* the step of x, by the step of the state and by one */
} ut_stage;

typedef struct {
    ut_subproblem *convex; /* its columns' x and thrust sets, and its count of iterations */
    uint32_t free;         /* a bit for each element that the terminal cost leaves out */
    double residual_m[6];  /* of the terminal constraint */
    double miss_weight;    /* or 0 for the exact penalty */
    double row_price;      /* in m/s, for each metre by which a half-space is violated */
    double mu;             /* the barrier parameter, in m/s */
    double moved_m[6];     /* the final state's change along the step */
    double miss_dual[6];
    double row_count; /* of all the slots */
} ut_barrier_problem;

#define UT_MISS_PRICE 0.02 /* of the exact penalty, in m/s for each metre */

static inline ut_stage *ut_stages(const ut_subproblem *convex)
{
    return (ut_stage *)ut_solver_memory(convex);
}

static inline int ut_row_count(const ut_stage *stage)
{
    /* Eva: it cannot tell one slot's stage from another's, which may not be written yet. */
    const int count = (int)stage->row_count;
    /*@ assert 0 <= count <= UT_SLOT_ROWS; */
    return count;
}

/* The barrier of its second-order cone turns price * |v| into a function whose gradient is
 * price * v times this. Writes the root that its derivative needs. */
static inline double ut_norm_slope(double price, double square, double mu, double *root)
{
    *root = sqrt(mu * mu + price * price * square);
    return price / (mu + *root);
}

/* On the central path, a row's multiplier lies between 0 and its price. */
typedef struct {
    double multiplier, rest; /* the second is the price less the first */
} ut_row_force;

static inline ut_row_force ut_row_force_at(const ut_barrier_problem *barrier, double value_m)
{
    const double x = 0.5 * barrier->row_price * value_m / barrier->mu, root = sqrt(x * x + 1.0);
    const double odds = x >= 0.0 ? x + root : 1.0 / (root - x);
    const double multiplier = barrier->row_price / (1.0 + odds);
    return (ut_row_force){multiplier, multiplier * odds};
}

/* The second derivative of a row's barrier term, with the estimate of its dual. */
static inline double ut_row_curvature(const ut_barrier_problem *barrier, const ut_slot_row *row,
                                      ut_row_force force)
{
    return 1.0 / (barrier->mu / (force.multiplier * row->dual) +
                  barrier->mu / (force.rest * (barrier->row_price - row->dual)));
}

#endif
