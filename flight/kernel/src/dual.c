#include "dual.h"

#include "planners.h"

#define RIDGE 1e-13           /* keeps the Gram matrix definite when few slots remain */
#define LEAST_DIAGONAL 1e-12  /* and when a row is zero */
#define FIRST_DAMPING 1.0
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

/* sum += scale * g g', on the entries that are not always zero. */
static inline void add_square(ut_symmetric *sum, const ut_column *column, double scale, int rows)
{
    const ut_effect *g = &column->g;
    const double dl_r = scale * g->dl_r, ex_r = scale * g->ex_r, ey_r = scale * g->ey_r;
    const double dl_t = scale * g->dl_t, ex_t = scale * g->ex_t, ey_t = scale * g->ey_t;
    const double iy_t = scale * g->iy_t, ix_n = scale * g->ix_n, iy_n = scale * g->iy_n;
    sum->at[UT_DA][UT_DA] += scale * g->da_t * g->da_t;
    sum->at[UT_DL][UT_DA] += dl_t * g->da_t;
    sum->at[UT_DL][UT_DL] += dl_r * g->dl_r + dl_t * g->dl_t + scale * g->dl_n * g->dl_n;
    sum->at[UT_EX][UT_DA] += ex_t * g->da_t;
    sum->at[UT_EX][UT_DL] += ex_r * g->dl_r + ex_t * g->dl_t;
    sum->at[UT_EX][UT_EX] += ex_r * g->ex_r + ex_t * g->ex_t;
    sum->at[UT_EY][UT_DA] += ey_t * g->da_t;
    sum->at[UT_EY][UT_DL] += ey_r * g->dl_r + ey_t * g->dl_t;
    sum->at[UT_EY][UT_EX] += ey_r * g->ex_r + ey_t * g->ex_t;
    sum->at[UT_EY][UT_EY] += ey_r * g->ey_r + ey_t * g->ey_t;
    sum->at[UT_IX][UT_DL] += ix_n * g->dl_n;
    sum->at[UT_IX][UT_IX] += ix_n * g->ix_n;
    sum->at[UT_IY][UT_DA] += iy_t * g->da_t;
    sum->at[UT_IY][UT_DL] += iy_t * g->dl_t + iy_n * g->dl_n;
    sum->at[UT_IY][UT_EX] += iy_t * g->ex_t;
    sum->at[UT_IY][UT_EY] += iy_t * g->ey_t;
    sum->at[UT_IY][UT_IX] += iy_n * g->ix_n;
    sum->at[UT_IY][UT_IY] += iy_t * g->iy_t + iy_n * g->iy_n;
#if UT_KEEP_OUT_ROWS
    for (int j = 6; j < rows; j++) {
        ut_column_add(column, column->h[j - 6], scale, j + 1, sum->at[j]);
    }
#else
    (void)rows;
#endif
}

/* sum += scale * (g u)(g u)' */
static inline void add_outer(ut_symmetric *sum, const ut_column *column, double scale, int rows)
{
    double v[UT_ROWS] = {0.0};
    ut_column_add(column, column->u, 1.0, rows, v);
    for (int i = 0; i < rows; i++) {
        const double scaled = scale * v[i];
        for (int j = 0; j <= i; j++) {
            sum->at[i][j] += scaled * v[j];
        }
    }
}

void ut_dual_begin(ut_problem *problem)
{
    const int rows = ut_rows(problem);
    ut_symmetric gram = {{{0.0}}};
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->limit > 0.0) {
            add_square(&gram, column, column->weight, rows);
        }
    }
    for (int i = 0; i < rows; i++) {
        gram.at[i][i] += RIDGE * gram.at[i][i] + LEAST_DIAGONAL + softness_of(problem, i);
        problem->point.lambda[i] = i < 6 ? problem->goal[i] : 0.0;
    }
    problem->gram = gram;
    ut_factor(&gram, rows);
    problem->gram_factors = gram;
    ut_solve(&gram, 6, problem->point.lambda);
    problem->damping = FIRST_DAMPING;
}

void ut_dual_evaluate(ut_problem *problem)
{
    ut_point *point = &problem->point;
    double reached[UT_ROWS] = {0.0};
    point->value = ut_respond(problem, reached);
    for (int i = 0; i < ut_rows(problem); i++) {
        const double allowed = softness_of(problem, i) * point->lambda[i];
        point->residual[i] = problem->goal[i] - reached[i] - allowed;
        point->value += point->lambda[i] * (point->residual[i] + 0.5 * allowed);
    }
    problem->iterations++;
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
        sum += y[i] * y[i] * problem->gram_factors.at[i][i];
    }
    for (int j = 6; j < rows; j++) {
        sum += idle(&problem->point, j) ? 0.0 : x[j] * x[j] / problem->gram.at[j][j];
    }
    return sum;
}

double ut_dual_length(const ut_problem *problem)
{
    const double *lambda = problem->point.lambda;
    double sum = 0.0;
    for (int i = 0; i < ut_rows(problem); i++) {
        const double *row = problem->gram.at[i];
        sum += lambda[i] * (2.0 * ut_dot(row, lambda, i) + row[i] * lambda[i]);
    }
    return sqrt(ut_max(sum, 0.0));
}

#if UT_KEEP_OUT_ROWS
/* Solves with the idle rows held at zero, and any others whose multiplier would turn negative. */
static void solve_with_signs(const ut_problem *problem, const ut_symmetric *hessian,
                             double *direction)
{
    const ut_point *point = &problem->point;
    bool held[UT_ROWS];
    for (int i = 0; i < problem->rows; i++) {
        held[i] = idle(point, i);
    }
    for (int attempt = 6; attempt <= problem->rows; attempt++) {
        ut_symmetric factors;
        for (int i = 0; i < problem->rows; i++) {
            for (int j = 0; j <= i; j++) {
                factors.at[i][j] = (held[i] || held[j]) && i != j ? 0.0 : hessian->at[i][j];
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
void ut_dual_direction(const ut_problem *problem, double *direction)
{
    const int rows = ut_rows(problem);
    const ut_point *point = &problem->point;
    const double left = sqrt(effort(problem, point->residual, rows));
    const double share = problem->damping * left / (ut_dual_length(problem) + left + 1e-100);
    ut_symmetric hessian;
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            hessian.at[i][j] = (share + RIDGE) * problem->gram.at[i][j];
        }
        hessian.at[i][i] += softness_of(problem, i);
        direction[i] = point->residual[i];
    }
    for (int k = 0; k < problem->count; k++) {
        const ut_column *column = &problem->columns[k];
        if (column->alpha != 0.0) {
            add_square(&hessian, column, column->weight * column->alpha, rows);
        }
        if (column->beta != 0.0) {
            add_outer(&hessian, column, column->weight * column->beta, rows);
        }
    }
#if UT_KEEP_OUT_ROWS
    solve_with_signs(problem, &hessian, direction);
#else
    ut_factor(&hessian, rows);
    ut_solve(&hessian, rows, direction);
#endif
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

void ut_dual_climb(ut_problem *problem, const double *direction)
{
    const int rows = ut_rows(problem);
    ut_point *point = &problem->point;
    const ut_point start = *point;
    const double slope = ut_dot(start.residual, direction, rows);
    trial low = {0.0, start.value, slope};
    trial high = low;
    double step = longest_step(start.lambda, direction, rows);

    for (int tried = 0; tried < LINE_SEARCH_TRIALS; tried++) {
        for (int i = 0; i < rows; i++) {
            const double moved = start.lambda[i] + step * direction[i];
            point->lambda[i] = i >= 6 && moved < 1e-12 * start.lambda[i] ? 0.0 : moved;
        }
        ut_dual_evaluate(problem);
        const trial now = {step, point->value, ut_dot(point->residual, direction, rows)};
        const bool gained = now.value >= start.value + 0.1 * step * slope;
        const bool overshot = slope > 0.0 && now.slope < -0.05 * slope && !gained;
        const bool short_of_it = slope > 0.0 && now.slope > 0.7 * slope;
        if (tried == 0) {
            const double factor = overshot ? 3.0 : now.slope > 0.3 * slope ? 0.25 : 0.7;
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
           effort(problem, point->residual, rows) <=
               RELATIVE_TOLERANCE * RELATIVE_TOLERANCE * effort(problem, problem->goal, rows);
}
