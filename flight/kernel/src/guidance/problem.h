/* The planning problem with its states eliminated:
 *
 *     minimise    sum_k weight_k cost(x_k)
 *     subject to  sum_k weight_k g_k x_k = goal     (six rows; the keep-out rows are ">=")
 *                 x_k in limit_k times the thrust set
 *
 * where x_k is slot k's thrust in units of the maximum. Only these rows couple the slots. Given
 * their multipliers lambda, each slot responds alone to its primer vector g_k' lambda.
 */
#ifndef UT_PROBLEM_H
#define UT_PROBLEM_H

#include "path.h"
#include "symmetric.h"
#include "target.h"
#include "thrust_polytope.h"

/* One slot. It holds only doubles, because it lives in the caller's workspace. */
typedef struct {
    ut_effect g;
    double weight;
    double limit;
    double x[3];
    /* The derivative of x by the primer vector is alpha I + beta u u'. */
    double alpha, beta, u[3];
#if UT_KEEP_OUT_ROWS > 0
    double h[UT_KEEP_OUT_ROWS][3]; /* this slot's part of the keep-out rows */
#endif
#if UT_KEEP_OUT_ROWS || UT_WITH_MIN_THRUST
    ut_burn best; /* of the best plan so far */
#endif
} ut_column;

/* A point of the dual problem, and the slots' response to it. */
typedef struct {
    double lambda[UT_ROWS];
    double residual[UT_ROWS]; /* the dual's gradient: what the response leaves of the goal */
    double value;             /* of the dual: a lower bound on the cost */
    double effort;            /* the squared size of the plan that would remove the residual */
} ut_point;

typedef struct {
    const ut_request *request;
    ut_column *columns;
    int count;
    int rows;
    ut_model model;
    double goal[UT_ROWS];
    double softness;  /* a miss costs miss^2 / (2 softness); 0 forbids it */
    double most_cost; /* no plan costs more, so a dual value above it proves infeasibility */
    ut_symmetric gram, gram_factors; /* sum_k weight_k g_k g_k': the natural scale of lambda */
    ut_point point;
    double damping;
    int iterations, osqp_iterations, max_iterations;
#if UT_WITH_FUEL
    struct {
        double ramp;      /* thrust rises from 0 to 1 as the primer goes from 1 to 1 + ramp */
        double delta_v;   /* of the response */
        double worth;     /* lambda . what it reaches */
        double saturated; /* sum_k weight_k limit_k max(0, |primer_k| - 1) */
        double top;       /* the longest primer vector, or 1 */
#if UT_WITH_MIN_THRUST
        /* Impulses that are paid for anyway: by an open slot, and by one from first_held on.
         * delta_v, worth and saturated count only what is more. */
        double least_m_s, held_m_s;
        int first_held;
#endif
    } fuel;
#endif
#if UT_WITH_QP
    ut_polytope polytope;
#endif
} ut_problem;

#if UT_WITH_FUEL && UT_WITH_QP
#define UT_BY_PLANNER(problem, fuel, qp) ((problem)->request->planner == UT_FUEL ? (fuel) : (qp))
#elif UT_WITH_FUEL
#define UT_BY_PLANNER(problem, fuel, qp) (fuel)
#else
#define UT_BY_PLANNER(problem, fuel, qp) (qp)
#endif

/* What a round of refinement did to the problem. */
typedef enum { UT_UNCHANGED, UT_GOAL_MOVED, UT_ROWS_CHANGED } ut_change;

void ut_problem_assemble(ut_problem *problem, const ut_request *request, const ut_slot *slots,
                         double *workspace);

static inline int ut_rows(const ut_problem *problem)
{
    return UT_KEEP_OUT_ROWS == 0 ? 6 : problem->rows;
}

/* The level below which a slot's thrust costs nothing more. */
static inline double ut_sunk_level(const ut_problem *problem, int k)
{
#if UT_WITH_FUEL && UT_WITH_MIN_THRUST
    const ut_column *column = &problem->columns[k];
    const bool held = k >= problem->fuel.first_held;
    const double sunk_m_s = held ? problem->fuel.held_m_s : problem->fuel.least_m_s;
    return ut_min(sunk_m_s / column->weight, column->limit);
#else
    (void)problem;
    (void)k;
    return 0.0;
#endif
}

static inline void ut_primer(const ut_column *column, const double *lambda, int rows, double *p)
{
    ut_effect_transposed(&column->g, lambda, p);
#if UT_KEEP_OUT_ROWS > 0
    for (int j = 6; j < rows; j++) {
        for (int axis = 0; axis < 3; axis++) {
            p[axis] += column->h[j - 6][axis] * lambda[j];
        }
    }
#else
    (void)rows;
#endif
}

/* sum += scale * (the slot's part of every row) * x */
#if UT_KEEP_OUT_ROWS > 0
void ut_column_add(const ut_column *column, const double *x, double scale, int rows, double *sum);
#else
static inline void ut_column_add(const ut_column *column, const double *x, double scale, int rows,
                                 double *sum)
{
    (void)rows;
    ut_effect_add(&column->g, x, scale, sum);
}
#endif

#endif
