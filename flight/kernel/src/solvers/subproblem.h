/* The convex subproblem, with its states eliminated:
 *
 *     minimise    sum_k weight_k cost(x_k) + |miss|^2 / (2 softness)
 *     subject to  sum_k weight_k G_k x_k + miss = goal      the terminal constraint: six rows
 *                 sum_k weight_k h_kj . x_k >= goal_j       the half-spaces that the slots share
 *                 x_k in the thrust set of slot k
 *
 * x_k is slot k's thrust in units of the maximum, and G_k its effect. cost(x) is |x| for fuel and
 * |x|^2 / 2 for qp. Only the rows couple the slots: given their multipliers lambda, each slot
 * responds alone to its primer vector G_k' lambda + sum_j h_kj lambda_j.
 */
#ifndef UT_SUBPROBLEM_H
#define UT_SUBPROBLEM_H

#include "constraints/thrust_set.h"
#include "numerics/symmetric.h"

/* One slot. It holds only doubles, because it lives in the caller's workspace. */
typedef struct {
    ut_effect g;
    double weight;
    ut_thrust_set set;
    double x[3];
    /* The derivative of x by the primer vector is alpha I + beta u u'. */
    double alpha, beta, u[3];
} ut_column;

/* A point of the dual problem, and the slots' response to it. */
typedef struct {
    double lambda[UT_ROWS];
    double residual[UT_ROWS]; /* the dual's gradient: what the response leaves of the goal */
    double value;             /* of the dual: a lower bound on the cost */
    double effort;            /* the squared size of the plan that would remove the residual */
} ut_dual_point;

typedef struct {
    double ramp;      /* thrust rises from 0 to 1 as the primer goes from 1 to 1 + ramp */
    double delta_v;   /* of the response */
    double worth;     /* lambda . what it reaches */
    double saturated; /* sum_k weight_k limit_k max(0, |primer_k| - 1) */
    double top;       /* the longest primer vector, or 1 */
    /* Impulses that are paid for whether they are used or not: by an open slot, and by one from
     * first_reserved on. delta_v, worth and saturated count only what is more. */
    double impulse_bit_m_s, reserved_m_s;
} ut_fuel_state;

typedef struct {
    ut_column *columns; /* the start of the workspace */
    ut_directions *directions; /* of each slot under pointing rules, or else null */
    ut_work *work;
    int count;
    int rows;
    int32_t planner;
    int iterations, osqp_iterations, max_iterations;
    int earlier_iterations; /* of solves that have had a cap of their own */
    int first_reserved;     /* for `fuel` */
    bool run_to_cap;
    uint8_t conjunctions; /* their rows follow the terminal ones, and stay as they are */
    double goal[UT_ROWS];
    double softness;  /* 0 forbids a miss */
    double most_cost; /* no plan costs more, so a dual value above it proves infeasibility */
    ut_symmetric gram, gram_factors; /* sum_k weight_k G_k G_k': the natural scale of lambda */
    ut_dual_point point;
    double damping;
    ut_fuel_state fuel;
#if UT_WITH_QP
    ut_polytope polytope;
#endif
} ut_subproblem;

/* A constant number of rows lets the compiler unroll the loops over them. */
static inline int ut_rows(const ut_subproblem *convex)
{
    return UT_WITH_KEEP_OUT ? convex->rows : 6;
}

/* Those that no relinearisation changes. */
static inline int ut_fixed_rows(const ut_subproblem *convex)
{
    const int rows = UT_WITH_AVOIDANCE ? 6 + convex->conjunctions : 6;
    /*@ assert 6 <= rows <= 14; */ /* Eva: there are at most UT_MOST_CONJUNCTIONS. */
    return rows;
}

/* By its iterations, or by the work. */
static inline bool ut_at_cap(const ut_subproblem *convex)
{
    return convex->iterations >= convex->max_iterations || ut_out_of_work(convex->work);
}

/* For adding so many slots to a matrix of the rows. */
static inline void ut_charge_matrix(const ut_subproblem *convex, int slots)
{
    const double rows = ut_rows(convex);
    ut_charge(convex->work, UT_CURVATURE_WORK, slots);
    ut_charge(convex->work, UT_PRODUCT_WORK, 0.5 * (slots + 1.0) * rows * (rows - 6.0));
}

/* The workspace after the columns. It serves one solver at a time. */
static inline double *ut_solver_memory(const ut_subproblem *convex)
{
    return (double *)&convex->columns[UT_CAPACITY];
}

/* h_kj[3], for a row from 6 on. */
static inline double *ut_row_effect(const ut_subproblem *convex, int k, int row)
{
    return &ut_solver_memory(convex)[3 * (k * UT_KEEP_OUT_ROWS + row - 6)];
}

/* The thrust level below which a slot costs nothing more. */
static inline double ut_prepaid_level(const ut_subproblem *convex, int k)
{
    const ut_fuel_state *fuel = &convex->fuel;
    const ut_column *column = &convex->columns[k];
    const double prepaid_m_s =
        k >= convex->first_reserved ? fuel->reserved_m_s : fuel->impulse_bit_m_s;
    return UT_WITH_FIRING_SETS ? ut_min(prepaid_m_s / column->weight, column->set.limit) : 0.0;
}

/* Of fuel, whose weights are in m/s. */
static inline double ut_column_delta_v(const ut_column *column)
{
    return column->weight * ut_norm3(column->x);
}

/* Of slot k, from so many rows. */
static inline void ut_primer(const ut_subproblem *convex, int k, int rows, double *p)
{
    const double *lambda = convex->point.lambda;
    ut_effect_transposed(&convex->columns[k].g, lambda, p);
    for (int j = 6; UT_WITH_KEEP_OUT && j < rows; j++) {
        const double *h = ut_row_effect(convex, k, j);
        for (int axis = 0; axis < 3; axis++) {
            p[axis] += h[axis] * lambda[j];
        }
    }
}

static inline bool ut_has_cones(const ut_subproblem *convex)
{
    return UT_WITH_POINTING && convex->directions != NULL;
}

/* Of slot k, if it has cones. */
static inline ut_directions *ut_cones_of(const ut_subproblem *convex, int k)
{
    ut_directions *directions = convex->directions;
    /*@ assert directions != \null; */ /* Eva: each caller is reached only after ut_has_cones. */
    return &directions[k];
}

static inline int ut_all_iterations(const ut_subproblem *convex)
{
    /* Eva: each count stops at its cap. */
    return convex->iterations + (UT_WITH_POINTING ? convex->earlier_iterations : 0);
}

/* Leaves in p[3] the primer vector's part along the best direction that slot k allows, and returns
 * its squared length. One that is no longer than the root of `least` may be left as it is. */
static inline double ut_steer(const ut_subproblem *convex, int k, double least, double *p)
{
    const double square = ut_dot3(p, p);
    (void)k;
    return ut_has_cones(convex) && square > least
               ? UT_IF(UT_WITH_POINTING, ut_project(ut_cones_of(convex, k), convex->work, p),
                       square)
               : square;
}

/* sum += scale * (slot k's part of so many rows) * x */
static inline void ut_column_add(const ut_subproblem *convex, int k, const double *x, double scale,
                                 int rows, double *sum)
{
    ut_effect_add(&convex->columns[k].g, x, scale, sum);
    for (int j = 6; UT_WITH_KEEP_OUT && j < rows; j++) {
        sum[j] += scale * ut_dot3(ut_row_effect(convex, k, j), x);
    }
}

/* sum += scale * (slot k's part of every row) * its transpose */
void ut_add_square(const ut_subproblem *convex, int k, double scale, ut_symmetric *sum);

#endif
