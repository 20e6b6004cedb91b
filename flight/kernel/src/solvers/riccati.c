#include "solvers/riccati.h"

/* The cost to go, to second order in the state and then in a slot's x. Only the lower triangle of
 * its Hessian is used. */
typedef struct {
    double hessian[9][9], gradient[9];
} quadratic;

/* Of price * |v|, whose dual is a vector shorter than one. v moves by `sign` times the step. */
static void add_norm(quadratic *q, int first, int size, const double *v, const double *dual,
                     double price, double sign, double mu)
{
    double root;
    const double alpha = price * ut_norm_slope(price, ut_dot(v, v, size), mu, &root);
    const double beta = 0.5 * alpha * price / root;
    for (int i = 0; i < size; i++) {
        q->gradient[first + i] += sign * alpha * v[i];
        q->hessian[first + i][first + i] += alpha;
        for (int j = 0; j <= i; j++) {
            q->hessian[first + i][first + j] -= beta * (dual[i] * v[j] + dual[j] * v[i]);
        }
    }
}

static void add_thrust(quadratic *q, const ut_column *column, const ut_stage *stage, double mu)
{
    const double *x = column->x, per_slack = 2.0 / ut_thrust_slack(&column->set, x);
    add_norm(q, 6, 3, x, stage->primer, column->weight, 1.0, mu);
    for (int i = 0; i < 3; i++) {
        q->gradient[6 + i] += mu * per_slack * x[i];
        q->hessian[6 + i][6 + i] += 2.0 * stage->thrust_dual;
        for (int j = 0; j <= i; j++) {
            q->hessian[6 + i][6 + j] += 2.0 * stage->thrust_dual * per_slack * x[i] * x[j];
        }
    }
}

static void add_rows(quadratic *q, const ut_barrier_problem *barrier, const ut_stage *stage)
{
    for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
        const ut_slot_row *row = &stage->rows[r];
        const ut_row_force force = ut_row_force_at(barrier, row->value_m);
        const double curvature = ut_row_curvature(barrier, row, force);
        double g[9]; /* a copy cannot alias the Hessian, so it stays in registers */
        UT_UNROLLED for (int i = 0; i < 9; i++) {
            g[i] = row->gradient[i];
            q->gradient[i] -= force.multiplier * g[i];
            UT_UNROLLED for (int j = 0; j <= i; j++) {
                q->hessian[i][j] += curvature * g[i] * g[j];
            }
        }
    }
}

/* From the state after a slot, to that before it and its x. */
static void step_back(quadratic *q, const ut_effect *g)
{
    UT_UNROLLED for (int i = 0; i < 6; i++) {
        double row[6], by_x[3];
        UT_UNROLLED for (int j = 0; j < 6; j++) {
            row[j] = j <= i ? q->hessian[i][j] : q->hessian[j][i];
        }
        ut_effect_transposed(g, row, by_x);
        UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
            q->hessian[6 + axis][i] = by_x[axis];
        }
    }
    UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
        ut_effect_transposed(g, q->hessian[6 + axis], &q->hessian[6 + axis][6]);
    }
    ut_effect_transposed(g, q->gradient, &q->gradient[6]);
}

/* Minimises over x, one axis at a time from the last, and writes how each then follows from the
 * state. The thrust set's own barrier keeps each pivot above a least value: false if one is not. */
static bool eliminate(quadratic *q, double least_pivot, double gain[3][7])
{
    UT_UNROLLED for (int last = 8; last >= 6; last--) {
        const double *row = q->hessian[last];
        if (!(row[last] > least_pivot)) { /* MC/DC: only by rounding. */
            return false;
        }
        const double per = 1.0 / row[last];
        UT_UNROLLED for (int i = 0; i < last; i++) {
            const double scaled = per * row[i];
            q->gradient[i] -= scaled * q->gradient[last];
            UT_UNROLLED for (int j = 0; j <= i; j++) {
                q->hessian[i][j] -= scaled * row[j];
            }
        }
    }
    UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
        const double *row = q->hessian[6 + axis], per = -1.0 / row[6 + axis];
        UT_UNROLLED for (int i = 0; i < 7; i++) {
            double sum = i < 6 ? row[i] : q->gradient[6 + axis];
            UT_UNROLLED for (int earlier = 0; earlier < axis; earlier++) {
                sum += row[6 + earlier] * gain[earlier][i];
            }
            gain[axis][i] = per * sum;
        }
    }
    return true;
}

static double dot9(const double *a, const double *b)
{
    return ut_dot3(a, b) + ut_dot3(a + 3, b + 3) + ut_dot3(a + 6, b + 6);
}

/* With `by_gains`, it first writes each column's u from the state's step so far. */
static void forward_pass(ut_barrier_problem *barrier, bool by_gains)
{
    const ut_subproblem *convex = barrier->convex;
    double step[9] = {0.0};
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        ut_stage *stage = &ut_stages(convex)[k];
        for (int axis = 0; axis < 3; axis++) {
            const double *gain = stage->gain[axis];
            if (by_gains) {
                column->u[axis] = ut_is_open(&column->set)
                                      ? ut_dot3(gain, step) + ut_dot3(gain + 3, step + 3) + gain[6]
                                      : 0.0;
            }
            step[6 + axis] = column->u[axis];
        }
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            stage->rows[r].slope_m = dot9(stage->rows[r].gradient, step);
        }
        ut_effect_add(&stage->g, column->u, 1.0, step);
    }
    for (int i = 0; i < 6; i++) {
        barrier->moved_m[i] = ut_has_bit(barrier->free, i) ? 0.0 : step[i];
    }
}

void ut_propagate_step(ut_barrier_problem *barrier) { forward_pass(barrier, false); }

static void add_terminal(quadratic *q, const ut_barrier_problem *barrier)
{
    if (barrier->miss_weight > 0.0) {
        for (int i = 0; i < 6; i++) {
            q->gradient[i] = -barrier->miss_weight * barrier->residual_m[i];
            q->hessian[i][i] = barrier->miss_weight;
        }
    } else {
        add_norm(q, 0, 6, barrier->residual_m, barrier->miss_dual, UT_MISS_PRICE, -1.0,
                 barrier->mu);
    }
    for (int i = 0; i < 6; i++) {
        q->hessian[i][i] = ut_has_bit(barrier->free, i) ? 0.0 : q->hessian[i][i];
    }
}

bool ut_riccati_step(ut_barrier_problem *barrier)
{
    const ut_subproblem *convex = barrier->convex;
    quadratic q = {{{0.0}}, {0.0}};
    add_terminal(&q, barrier);
    for (int k = convex->count - 1; k >= 0; k--) {
        ut_stage *stage = &ut_stages(convex)[k];
        step_back(&q, &stage->g);
        add_rows(&q, barrier, stage);
        if (ut_is_open(&convex->columns[k].set)) {
            add_thrust(&q, &convex->columns[k], stage, barrier->mu);
            if (!eliminate(&q, stage->thrust_dual, stage->gain)) {
                return false; /* MC/DC: as there. */
            }
        }
    }
    forward_pass(barrier, true);
    return true;
}
