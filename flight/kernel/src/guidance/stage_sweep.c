#include "stage_sweep.h"

#define MOST_MISS_PRICE 0.02
#define LEAST_MISS_PRICE 4e-3

/* These short loops are half of the work on a small processor. */
#if defined(__GNUC__) && __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 9")
#else
#define UNROLLED
#endif

typedef char workspace_holds_the_stages[(sizeof(ut_column) + sizeof(ut_stage)) * UT_CAPACITY ==
                                                sizeof(double) * UT_WORKSPACE_DOUBLES
                                            ? 1
                                            : -1];

/* The cost to go, to second order in the state and then in a slot's x. Only the lower triangle of
 * its Hessian is used. */
typedef struct {
    double hessian[9][9], gradient[9];
} quadratic;

double ut_miss_price(const ut_request *request)
{
    const double weight = request->miss_weight > 0.0 ? request->miss_weight : MOST_MISS_PRICE;
    return ut_min(ut_max(weight, LEAST_MISS_PRICE), MOST_MISS_PRICE);
}

/* Of price * |v|, whose dual is a vector shorter than one. v moves by `sign` times the step. */
static void add_length(quadratic *q, int first, int size, const double *v, const double *dual,
                       double price, double sign, double width)
{
    double root;
    const double alpha = price * ut_length_slope(price, ut_dot(v, v, size), width, &root);
    const double beta = 0.5 * alpha * price / root;
    for (int i = 0; i < size; i++) {
        q->gradient[first + i] += sign * alpha * v[i];
        q->hessian[first + i][first + i] += alpha;
        for (int j = 0; j <= i; j++) {
            q->hessian[first + i][first + j] -= beta * (dual[i] * v[j] + dual[j] * v[i]);
        }
    }
}

static void add_thrust(quadratic *q, const ut_column *column, const ut_stage *stage, double width)
{
    const double *x = column->x, per_room = 2.0 / ut_limit_room(column, x);
    add_length(q, 6, 3, x, stage->primer, column->weight, 1.0, width);
    for (int i = 0; i < 3; i++) {
        q->gradient[6 + i] += width * per_room * x[i];
        q->hessian[6 + i][6 + i] += 2.0 * stage->limit_dual;
        for (int j = 0; j <= i; j++) {
            q->hessian[6 + i][6 + j] += 2.0 * stage->limit_dual * per_room * x[i] * x[j];
        }
    }
}

static void add_rows(quadratic *q, const ut_stage *stage, double width)
{
    for (int r = ut_rows_of(stage) - 1; r >= 0; r--) {
        const ut_stage_row *row = &stage->rows[r];
        double rest;
        const double pull = ut_row_pull(row->value_m, width, &rest),
                     bend = ut_row_bend(row, pull, rest, width);
        double g[9]; /* a copy cannot alias the Hessian, so it stays in registers */
        UNROLLED for (int i = 0; i < 9; i++) {
            g[i] = row->gradient[i];
            q->gradient[i] -= pull * g[i];
            UNROLLED for (int j = 0; j <= i; j++) {
                q->hessian[i][j] += bend * g[i] * g[j];
            }
        }
    }
}

/* From the state after a slot, to that before it and its x. */
static void step_back(quadratic *q, const ut_effect *g)
{
    UNROLLED for (int i = 0; i < 6; i++) {
        double row[6], by_x[3];
        UNROLLED for (int j = 0; j < 6; j++) {
            row[j] = j <= i ? q->hessian[i][j] : q->hessian[j][i];
        }
        ut_effect_transposed(g, row, by_x);
        UNROLLED for (int axis = 0; axis < 3; axis++) {
            q->hessian[6 + axis][i] = by_x[axis];
        }
    }
    UNROLLED for (int axis = 0; axis < 3; axis++) {
        ut_effect_transposed(g, q->hessian[6 + axis], &q->hessian[6 + axis][6]);
    }
    ut_effect_transposed(g, q->gradient, &q->gradient[6]);
}

/* Minimises over x, one axis at a time from the last, and writes how each then follows from the
 * state. */
static void eliminate(quadratic *q, double gain[3][7])
{
    UNROLLED for (int last = 8; last >= 6; last--) {
        const double *row = q->hessian[last], per = 1.0 / ut_max(fabs(row[last]), 1e-30);
        UNROLLED for (int i = 0; i < last; i++) {
            const double scaled = per * row[i];
            q->gradient[i] -= scaled * q->gradient[last];
            UNROLLED for (int j = 0; j <= i; j++) {
                q->hessian[i][j] -= scaled * row[j];
            }
        }
    }
    UNROLLED for (int axis = 0; axis < 3; axis++) {
        const double *row = q->hessian[6 + axis], per = -1.0 / ut_max(fabs(row[6 + axis]), 1e-30);
        UNROLLED for (int i = 0; i < 7; i++) {
            double sum = i < 6 ? row[i] : q->gradient[6 + axis];
            UNROLLED for (int earlier = 0; earlier < axis; earlier++) {
                sum += row[6 + earlier] * gain[earlier][i];
            }
            gain[axis][i] = per * sum;
        }
    }
}

static double dot9(const double *a, const double *b)
{
    return ut_dot3(a, b) + ut_dot3(a + 3, b + 3) + ut_dot3(a + 6, b + 6);
}

void ut_sweep_forwards(ut_problem *problem, bool by_gains, double *moved_m)
{
    ut_stage *stages = ut_stages(problem);
    double step[9] = {0.0};
    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        for (int axis = 0; axis < 3; axis++) {
            const double *gain = stages[k].gain[axis];
            if (by_gains) {
                column->u[axis] = column->limit > 0.0
                                      ? ut_dot3(gain, step) + ut_dot3(gain + 3, step + 3) + gain[6]
                                      : 0.0;
            }
            step[6 + axis] = column->u[axis];
        }
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            stages[k].rows[r].slope_m = dot9(stages[k].rows[r].gradient, step);
        }
        ut_effect_add(&stages[k].g, column->u, 1.0, step);
    }
    for (int i = 0; i < 6; i++) {
        moved_m[i] = ut_is_free(problem->request, i) ? 0.0 : step[i];
    }
}

void ut_newton_step(ut_descent *d)
{
    ut_problem *problem = d->problem;
    quadratic q = {{{0.0}}, {0.0}};
    add_length(&q, 0, 6, d->lacking_m, d->miss_dual, ut_miss_price(problem->request), -1.0,
               d->width);
    for (int i = 0; i < 6; i++) {
        q.hessian[i][i] = ut_is_free(problem->request, i) ? 0.0 : q.hessian[i][i];
    }
    for (int k = problem->count - 1; k >= 0; k--) {
        ut_stage *stage = &ut_stages(problem)[k];
        step_back(&q, &stage->g);
        add_rows(&q, stage, d->width);
        if (problem->columns[k].limit > 0.0) {
            add_thrust(&q, &problem->columns[k], stage, d->width);
            eliminate(&q, stage->gain);
        }
    }
    ut_sweep_forwards(problem, true, d->moved_m);
}
