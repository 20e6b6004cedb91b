/* The gradients are the barrier's own, so each step descends. The Hessians take estimates of the
 * duals, which are carried from step to step: that keeps the steps long as the barrier narrows. */
#include "stage_newton.h"

#define SHRINK 0.1
#define CENTRED 200.0 /* widths that a Newton step may still gain */
#define KEPT 0.2 /* of a dual's distance from its bound, in one step */
#define MOST_STEPS 25 /* at one width */
#define TRIALS 6

static void move_length_dual(double *dual, int size, const double *v, const double *step,
                             double price, double share, double width)
{
    double root;
    const double slope = ut_length_slope(price, ut_dot(v, v, size), width, &root);
    const double along = share * price * ut_dot(v, step, size) / root;
    const double most = 1.0 - KEPT * (1.0 - sqrt(ut_dot(dual, dual, size)));
    for (int i = 0; i < size; i++) {
        dual[i] = slope * (v[i] + share * step[i] - along * dual[i]);
    }
    const double scale = ut_min(most / (sqrt(ut_dot(dual, dual, size)) + 1e-30), 1.0);
    for (int i = 0; i < size; i++) {
        dual[i] *= scale;
    }
}

static void take(ut_problem *problem, double share, const double *moved_m, double *lacking_m)
{
    for (int k = 0; k < problem->count; k++) {
        ut_stage_row *rows = ut_stages(problem)[k].rows;
        for (int axis = 0; axis < 3; axis++) {
            problem->columns[k].x[axis] += share * problem->columns[k].u[axis];
        }
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            rows[r].value_m += share * rows[r].slope_m;
        }
    }
    for (int i = 0; i < 6; i++) {
        lacking_m[i] -= share * moved_m[i];
    }
}

void ut_stage_move(ut_problem *problem, double *lacking_m)
{
    double moved_m[6];
    ut_sweep_forwards(problem, false, moved_m);
    take(problem, 1.0, moved_m, lacking_m);
}

static double within_bounds(double dual, double wanted, double most)
{
    return ut_min(ut_max(wanted, KEPT * dual), most - ut_max(KEPT * (most - dual), 1e-12));
}

/* By the whole step, however much of it x takes. */
static void move_duals(ut_descent *d)
{
    const ut_problem *problem = d->problem;
    move_length_dual(d->miss_dual, 6, d->lacking_m, d->moved_m, ut_miss_price(problem->request),
                     -1.0, d->width);
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        ut_stage *stage = &ut_stages(problem)[k];
        if (column->limit > 0.0) {
            const double pushed = 2.0 * stage->limit_dual * ut_dot3(column->x, column->u);
            stage->limit_dual = ut_max((d->width + pushed) / ut_limit_room(column, column->x),
                                       KEPT * stage->limit_dual);
            move_length_dual(stage->primer, 3, column->x, column->u, column->weight, 1.0,
                             d->width);
        }
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            ut_stage_row *row = &stage->rows[r];
            double rest;
            const double pull = ut_row_pull(row->value_m, d->width, &rest);
            const double wanted = pull - row->slope_m * ut_row_bend(row, pull, rest, d->width);
            row->dual = within_bounds(row->dual, wanted, UT_ROW_PRICE);
        }
    }
}

static void begin_duals(ut_descent *d)
{
    const ut_problem *problem = d->problem;
    double root, rest;
    const double miss = ut_length_slope(ut_miss_price(problem->request),
                                     ut_dot(d->lacking_m, d->lacking_m, 6), d->width, &root);
    for (int i = 0; i < 6; i++) {
        d->miss_dual[i] = 0.5 * miss * d->lacking_m[i];
    }
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        ut_stage *stage = &ut_stages(problem)[k];
        const double slope =
            ut_length_slope(column->weight, ut_dot3(column->x, column->x), d->width, &root);
        for (int axis = 0; axis < 3; axis++) {
            stage->primer[axis] = slope * column->x[axis];
        }
        stage->limit_dual = d->width / (ut_limit_room(column, column->x) + 1e-30);
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            ut_stage_row *row = &stage->rows[r];
            row->dual = ut_min(ut_row_pull(row->value_m, d->width, &rest), 0.5 * UT_ROW_PRICE);
        }
    }
}

/* The longest share of the step that stays well within the thrust limits. */
static double longest_share(const ut_problem *problem)
{
    double share = 1.0;
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        const double room = column->limit * column->limit - ut_dot3(column->x, column->x);
        const double outward = ut_dot3(column->x, column->u),
                     square = ut_dot3(column->u, column->u);
        if (0.95 * room < share * (2.0 * outward + share * square)) {
            share = 0.95 * room / (outward + sqrt(outward * outward + 0.95 * room * square));
        }
    }
    return share;
}

/* Of the whole cost, at a share of the step. */
static double slope_at(const ut_descent *d, double share)
{
    const ut_problem *problem = d->problem;
    const double price = ut_miss_price(problem->request);
    double left_m[6], rest, root;
    for (int i = 0; i < 6; i++) {
        left_m[i] = d->lacking_m[i] - share * d->moved_m[i];
    }
    double slope = -price * ut_length_slope(price, ut_dot(left_m, left_m, 6), d->width, &root) *
                   ut_dot(left_m, d->moved_m, 6);
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        const double *u = column->u;
        const double x[3] = {column->x[0] + share * u[0], column->x[1] + share * u[1],
                             column->x[2] + share * u[2]};
        if (column->limit > 0.0) {
            const double own =
                column->weight * ut_length_slope(column->weight, ut_dot3(x, x), d->width, &root);
            slope += (own + 2.0 * d->width / ut_limit_room(column, x)) * ut_dot3(x, u);
        }
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            const ut_stage_row *row = &ut_stages(problem)[k].rows[r];
            slope -=
                row->slope_m * ut_row_pull(row->value_m + share * row->slope_m, d->width, &rest);
        }
    }
    return slope;
}

/* The longest share, up to where the first row that holds would come near to failing. Rows that
 * fail already are left to the search. */
static double first_trial(const ut_problem *problem, double width, double share)
{
    const ut_stage *stages = ut_stages(problem);
    for (int k = 0; k < problem->count; k++) {
        for (int r = ut_rows_of(&ut_stages(problem)[k]) - 1; r >= 0; r--) {
            const ut_stage_row *row = &stages[k].rows[r];
            if (UT_ROW_PRICE * row->value_m > 4.0 * width &&
                0.9 * row->value_m < -share * row->slope_m) {
                share = -0.9 * row->value_m / row->slope_m;
            }
        }
    }
    return share;
}

/* Takes one step, and returns what it promised. */
static double descend(ut_descent *d)
{
    ut_newton_step(d);
    d->problem->iterations++;
    const double first = slope_at(d, 0.0);
    double low = 0.0, high = longest_share(d->problem),
           share = first_trial(d->problem, d->width, high);
    for (int trial = 0; trial < TRIALS && first < 0.0; trial++) {
        const double slope = slope_at(d, share);
        const bool falls = slope <= -first;
        *(falls ? &low : &high) = share;
        if (falls && (slope > 0.7 * first || share == high)) {
            break;
        }
        share = low > 0.0 ? sqrt(low * high) : 0.4 * high;
    }
    if (!(first < 0.0)) {
        return 0.0;
    }
    move_duals(d);
    take(d->problem, low, d->moved_m, d->lacking_m);
    return -first;
}

void ut_stage_solve(ut_problem *problem, double *lacking_m, double from_m_s, double to_m_s)
{
    ut_descent d = {problem, lacking_m, {0.0}, {0.0}, ut_max(from_m_s, to_m_s)};
    int steps = 0;
    begin_duals(&d);
    while (problem->iterations < problem->max_iterations) {
        if (descend(&d) <= CENTRED * d.width || ++steps == MOST_STEPS) {
            if (d.width <= to_m_s) {
                return;
            }
            d.width = SHRINK * d.width < 2.0 * to_m_s ? to_m_s : SHRINK * d.width;
            steps = 0;
        }
    }
}
