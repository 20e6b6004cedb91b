#include "constraints/terminal.h"

static double residual_of(const ut_plan_request *request, const double *roe_m, int i)
{
    return ut_has_bit((uint32_t)request->free, i) ? 0.0 : request->target_m[i] - roe_m[i];
}

void ut_terminal_residual(const ut_plan_request *request, const double *roe_m, double *residual_m)
{
    for (int i = 0; i < 6; i++) {
        residual_m[i] = residual_of(request, roe_m, i);
    }
}

double ut_miss_m(const ut_plan_request *request, const double *roe_m)
{
    double sum_m2 = 0.0;
    for (int i = 0; i < 6; i++) {
        sum_m2 += residual_of(request, roe_m, i) * residual_of(request, roe_m, i);
    }
    return sqrt(sum_m2);
}

void ut_terminal_goal(const ut_problem *problem, double *goal_m)
{
    const ut_plan_request *request = problem->request;
    ut_copy(request->roe_m, goal_m, 6);
    ut_coast(&problem->model, request->chief.epoch_s, request->end_s, goal_m);
    ut_terminal_residual(request, goal_m, goal_m);
}
