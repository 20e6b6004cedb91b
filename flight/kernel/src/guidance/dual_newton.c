#include "dual_newton.h"

#include "slot_response.h"

#define RIDGE 1e-13           /* keeps the Gram matrix definite when few slots remain */
#define LEAST_DIAGONAL 1e-12  /* and when a row is zero */
#define FIRST_DAMPING 0.4
#define LEAST_DAMPING 1e-3
#define MOST_DAMPING 1e3
#define LINE_SEARCH_TRIALS 12
#define RELATIVE_TOLERANCE 1e-5
#define NEGLIGIBLE_M 1e-7
#define KEEP_OUT_HARDNESS 1e2 /* entering the margin costs this much more than missing the target */

static double softness_of(const ut_problem *problem, int row)
{
    return row < 6 ? problem->softness : problem->softness / KEEP_OUT_HARDNESS;
}

/* sum += scale * (the slot's part of every row) * its transpose */
static inline void add_square(ut_symmetric *sum, const ut_column *column, double scale, int rows)
{
    ut_effect_add_square(&column->g, scale, sum);
#if UT_KEEP_OUT_ROWS > 0
    for (int j = 6; j < rows; j++) {
        ut_column_add(column, column->h[j - 6], scale, j + 1, &sum->at[UT_AT(j, 0)]);
    }
#else
    (void)rows;
#endif
}

/* The same, with the derivative of the slot's thrust between the two, scaled by its weight. */
static inline void add_curvature(ut_symmetric *sum, const ut_column *column, int rows)
{
    const double alpha = column->weight * column->alpha, beta = column->weight * column->beta;
    const double *u = column->u;
    ut_effect_add_curvature(&column->g, alpha, beta, u, sum);
#if UT_KEEP_OUT_ROWS > 0
    for (int j = 6; j < rows; j++) {
        const double *h = column->h[j - 6], along = beta * ut_dot3(u, h);
        const double x[3] = {alpha * h[0] + along * u[0], alpha * h[1] + along * u[1],
                             alpha * h[2] + along * u[2]};
        ut_column_add(column, x, 1.0, j + 1, &sum->at[UT_AT(j, 0)]);
    }
#else
    (void)rows;
#endif
}

void ut_dual_begin(ut_problem *problem)
{
    const int rows = ut_rows(problem);
    ut_symmetric *gram = &problem->gram;
    *gram = (ut_symmetric){{0.0}};
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->limit > 0.0) {
            add_square(gram, column, column->weight, rows);
        }
    }
    for (int i = 0; i < rows; i++) {
        double *diagonal = &gram->at[UT_AT(i, i)];
        *diagonal += RIDGE * *diagonal + LEAST_DIAGONAL + softness_of(problem, i);
        problem->point.lambda[i] = i < 6 ? problem->goal[i] : 0.0;
    }
    problem->gram_factors = *gram;
    ut_factor(&problem->gram_factors, rows);
    ut_solve(&problem->gram_factors, 6, problem->point.lambda);
    problem->damping = FIRST_DAMPING;
}

/* A keep-out row that is met with room to spare, and has no multiplier, takes no part. */
static bool idle(const ut_point *point, int row)
{
    return row >= 6 && point->lambda[row] == 0.0 && point->residual[row] <= 0.0;
}

/* x' inv(gram) x over the terminal rows, which is the squared size of the plan that changes x. */
static double effort(const ut_problem *problem, const double *x, int rows)
{
    double y[UT_ROWS];
    double sum = 0.0;
    for (int i = 0; i < 6; i++) {
        y[i] = x[i];
    }
    ut_forward(&problem->gram_factors, 6, y);
    for (int i = 0; i < 6; i++) {
        sum += y[i] * y[i] * problem->gram_factors.at[UT_AT(i, i)];
    }
    for (int j = 6; j < rows; j++) {
        sum += idle(&problem->point, j) ? 0.0 : x[j] * x[j] / problem->gram.at[UT_AT(j, j)];
    }
    return sum;
}

void ut_dual_weigh(ut_problem *problem)
{
    problem->point.effort = effort(problem, problem->point.residual, ut_rows(problem));
}

void ut_dual_evaluate(ut_problem *problem)
{
    ut_point *point = &problem->point;
    for (int i = 0; i < ut_rows(problem); i++) {
        point->residual[i] = 0.0;
    }
    point->value = ut_respond(problem, point->residual);
    for (int i = 0; i < ut_rows(problem); i++) {
        const double allowed = softness_of(problem, i) * point->lambda[i];
        point->residual[i] = problem->goal[i] - point->residual[i] - allowed;
        point->value += point->lambda[i] * (point->residual[i] + 0.5 * allowed);
    }
    ut_dual_weigh(problem);
    problem->iterations++; /* Eva: every loop that comes here stops at max_iterations. */
}

double ut_dual_length(const ut_problem *problem)
{
    const double *lambda = problem->point.lambda;
    double sum = 0.0;
    for (int i = 0; i < ut_rows(problem); i++) {
        const double *row = &problem->gram.at[UT_AT(i, 0)];
        sum += lambda[i] * (2.0 * ut_dot(row, lambda, i) + row[i] * lambda[i]);
    }
    return sqrt(ut_max(sum, 0.0));
}

#if UT_KEEP_OUT_ROWS > 0
/* Solves with the idle rows held at zero, and any others whose multiplier would turn negative. */
static void solve_with_signs(const ut_problem *problem, const ut_symmetric *hessian,
                             double *direction)
{
    const ut_point *point = &problem->point;
    bool held[UT_ROWS] = {false};
    for (int i = 0; i < problem->rows; i++) {
        held[i] = idle(point, i);
    }
    /* MC/DC: each attempt holds one more row, so the last one returns. */
    for (int attempt = 6; attempt <= problem->rows; attempt++) {
        ut_symmetric factors = {{0.0}};
        for (int i = 0; i < problem->rows; i++) {
            for (int j = 0; j <= i; j++) {
                const bool cut = (held[i] || held[j]) && i != j;
                factors.at[UT_AT(i, j)] = cut ? 0.0 : hessian->at[UT_AT(i, j)];
            }
            direction[i] = held[i] ? 0.0 : point->residual[i];
        }
        ut_factor(&factors, problem->rows);
        ut_solve(&factors, problem->rows, direction);
        int worst = -1;
        for (int j = 6; j < problem->rows; j++) {
            if (point->lambda[j] == 0.0 && direction[j] < (worst < 0 ? 0.0 : direction[worst])) {
                worst = j;
            }
        }
        if (worst < 0) {
            return;
        }
        held[worst] = true;
    }
}
#endif

/* The Hessian is singular where few slots respond, so a share of the Gram matrix is added. That
 * share bounds the step by |lambda| / damping, and vanishes with the residual. */
static void newton_direction(const ut_problem *problem, double *direction)
{
    const int rows = ut_rows(problem);
    const ut_point *point = &problem->point;
    const double left = sqrt(point->effort);
    const double share = problem->damping * left / (ut_dual_length(problem) + left + 1e-100);
    ut_symmetric hessian = {{0.0}};
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            hessian.at[UT_AT(i, j)] = (share + RIDGE) * problem->gram.at[UT_AT(i, j)];
        }
        hessian.at[UT_AT(i, i)] += softness_of(problem, i);
        direction[i] = point->residual[i];
    }
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->beta != 0.0) {
            add_curvature(&hessian, column, rows);
        } else if (column->alpha != 0.0) {
            add_square(&hessian, column, column->weight * column->alpha, rows);
        }
    }
#if UT_KEEP_OUT_ROWS > 0
    solve_with_signs(problem, &hessian, direction);
#else
    ut_factor(&hessian, rows);
    ut_solve(&hessian, rows, direction);
#endif
}

void ut_dual_leap(ut_problem *problem)
{
    double direction[UT_ROWS] = {0.0};
    newton_direction(problem, direction);
    for (int i = 0; i < ut_rows(problem); i++) {
        const double moved = problem->point.lambda[i] + direction[i];
        problem->point.lambda[i] = i < 6 ? moved : ut_max(moved, 0.0);
    }
    ut_dual_evaluate(problem);
}

typedef struct {
    double step, value, slope;
} trial;

/* Where the slope vanishes between two trials, if it is flat for a while and linear for the
 * rest. The values tell how long it is flat, and at which end. */
static double interpolate(const trial *low, const trial *high)
{
    const double width = high->step - low->step;
    const double drop = low->slope - high->slope;
    const double mean = ((high->value - low->value) / width - high->slope) / drop;
    const double flat = 2.0 * ut_min(ut_max(mean, 0.01), 0.99) - 1.0;
    const double root = low->slope / drop;
    return low->step + width * (flat > 0.0 ? flat + (1.0 - flat) * root : (1.0 + flat) * root);
}

/* The longest step, up to 1, that leaves no keep-out multiplier negative. */
static double longest_step(const double *lambda, const double *direction, int rows)
{
    double step = 1.0;
    for (int j = 6; j < rows; j++) {
        if (lambda[j] + step * direction[j] < 0.0) {
            step = -lambda[j] / direction[j];
        }
    }
    return step;
}

void ut_dual_climb(ut_problem *problem)
{
    const int rows = ut_rows(problem);
    ut_point *point = &problem->point;
    double start[UT_ROWS] = {0.0}, direction[UT_ROWS] = {0.0};
    newton_direction(problem, direction);
    for (int i = 0; i < rows; i++) {
        start[i] = point->lambda[i];
    }
    const double value = point->value, slope = ut_dot(point->residual, direction, rows);
    trial low = {0.0, value, slope};
    trial high = low;
    double step = longest_step(start, direction, rows);

    for (int tried = 0; tried < LINE_SEARCH_TRIALS; tried++) {
        for (int i = 0; i < rows; i++) {
            const double moved = start[i] + step * direction[i];
            point->lambda[i] = i >= 6 && moved < 1e-12 * start[i] ? 0.0 : moved;
        }
        ut_dual_evaluate(problem);
        const trial now = {step, point->value, ut_dot(point->residual, direction, rows)};
        const bool gained = now.value >= value + 0.14 * step * slope;
        const bool overshot = slope > 0.0 && now.slope < -0.02 * slope && !gained;
        const bool short_of_it = slope > 0.0 && now.slope > 0.65 * slope;
        if (tried == 0) {
            const double factor = overshot ? 4.0 : now.slope > 0.4 * slope ? 0.12 : 0.5;
            problem->damping =
                ut_min(ut_max(problem->damping * factor, LEAST_DAMPING), MOST_DAMPING);
        }
        if (!(overshot || (short_of_it && tried > 0)) ||
            problem->iterations >= problem->max_iterations) {
            return;
        }
        *(overshot ? &high : &low) = now;
        step = interpolate(&low, &high);
    }
}

bool ut_dual_converged(const ut_problem *problem, double tolerance_m)
{
    const int rows = ut_rows(problem);
    const ut_point *point = &problem->point;
    double miss_m2 = 0.0;
    for (int i = 0; i < rows; i++) {
        miss_m2 += idle(point, i) ? 0.0 : point->residual[i] * point->residual[i];
    }
    if (!(miss_m2 <= tolerance_m * tolerance_m) || problem->request->run_to_cap) {
        return false;
    }
    return miss_m2 <= NEGLIGIBLE_M * NEGLIGIBLE_M ||
           point->effort <=
               RELATIVE_TOLERANCE * RELATIVE_TOLERANCE * effort(problem, problem->goal, rows);
}
