#include "solvers/dual.h"

#include "solvers/response.h"

#define LEAST_DIAGONAL 1e-12 /* keeps the Gram matrix definite when a row is zero */
#define FIRST_DAMPING 0.4
#define RELATIVE_TOLERANCE 1e-5
#define NEGLIGIBLE_M 1e-7

void ut_dual_begin(ut_subproblem *convex)
{
    const int rows = ut_rows(convex);
    ut_symmetric *gram = &convex->gram;
    *gram = (ut_symmetric){{0.0}};
    ut_charge_matrix(convex, convex->count);
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        if (ut_is_open(&column->set)) {
            ut_add_square(convex, k, column->weight, gram);
        }
    }
    for (int i = 0; i < rows; i++) {
        double *diagonal = &gram->at[UT_AT(i, i)];
        *diagonal += UT_RIDGE * *diagonal + LEAST_DIAGONAL + ut_row_softness(convex, i);
        convex->point.lambda[i] = i < 6 ? convex->goal[i] : 0.0;
    }
    convex->gram_factors = *gram;
    ut_factor(&convex->gram_factors, 6);
    ut_solve(&convex->gram_factors, 6, convex->point.lambda);
    for (int j = 6; j < ut_fixed_rows(convex); j++) {
        const double *row = &gram->at[UT_AT(j, 0)];
        const double left_m = convex->goal[j] - ut_dot(row, convex->point.lambda, j);
        convex->point.lambda[j] = ut_max(left_m, 0.0) / row[j];
    }
    convex->damping = FIRST_DAMPING;
}

/* x' inv(gram) x over the terminal rows, which is the squared size of the plan that changes x. */
static double effort(const ut_subproblem *convex, const double *x, int rows)
{
    double y[UT_ROWS];
    double sum = 0.0;
    for (int i = 0; i < 6; i++) {
        y[i] = x[i];
    }
    ut_forward(&convex->gram_factors, 6, y);
    for (int i = 0; i < 6; i++) {
        sum += y[i] * y[i] * convex->gram_factors.at[UT_AT(i, i)];
    }
    for (int j = 6; j < rows; j++) {
        sum +=
            ut_row_inactive(&convex->point, j) ? 0.0 : x[j] * x[j] / convex->gram.at[UT_AT(j, j)];
    }
    return sum;
}

void ut_dual_update_effort(ut_subproblem *convex)
{
    convex->point.effort = effort(convex, convex->point.residual, ut_rows(convex));
}

void ut_dual_evaluate(ut_subproblem *convex)
{
    ut_dual_point *point = &convex->point;
    double reached[UT_ROWS] = {0.0};
    point->value = UT_BY_PLANNER(convex->planner, ut_fuel_respond(convex, reached),
                                 ut_qp_respond(convex, reached));
    for (int i = 0; i < ut_rows(convex); i++) {
        const double allowed = ut_row_softness(convex, i) * point->lambda[i];
        point->residual[i] = convex->goal[i] - reached[i] - allowed;
        point->value += point->lambda[i] * (point->residual[i] + 0.5 * allowed);
    }
    ut_dual_update_effort(convex);
    ut_charge(convex->work, UT_ALGEBRA_WORK, 1.0);
    ut_charge(convex->work, UT_RESPONSE_WORK, convex->count);
    ut_charge(convex->work, UT_PRODUCT_WORK, convex->count * (ut_rows(convex) - 6.0));
    convex->iterations++; /* Eva: every loop that comes here stops at max_iterations. */
}

double ut_dual_norm(const ut_subproblem *convex)
{
    const double *lambda = convex->point.lambda;
    double sum = 0.0;
    for (int i = 0; i < ut_rows(convex); i++) {
        const double *row = &convex->gram.at[UT_AT(i, 0)];
        sum += lambda[i] * (2.0 * ut_dot(row, lambda, i) + row[i] * lambda[i]);
    }
    return sqrt(ut_max(sum, 0.0));
}

bool ut_dual_converged(const ut_subproblem *convex, double tolerance_m)
{
    const int rows = ut_rows(convex);
    const ut_dual_point *point = &convex->point;
    double miss_m2 = 0.0;
    for (int i = 0; i < rows; i++) {
        miss_m2 += ut_row_inactive(point, i) ? 0.0 : point->residual[i] * point->residual[i];
    }
    if (!(miss_m2 <= tolerance_m * tolerance_m) || convex->run_to_cap) {
        return false;
    }
    return miss_m2 <= NEGLIGIBLE_M * NEGLIGIBLE_M ||
           point->effort <=
               RELATIVE_TOLERANCE * RELATIVE_TOLERANCE * effort(convex, convex->goal, rows);
}
