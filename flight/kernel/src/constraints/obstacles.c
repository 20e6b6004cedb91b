#include "constraints/obstacles.h"

static ut_obstacle chiefs_sphere(const ut_problem *problem)
{
    const ut_plan_request *request = problem->request;
    ut_obstacle sphere = {
        .radius_m = request->keep_out_m,
        .margin_m = ut_max(request->keep_out_margin_m, request->spread_m),
        .spread_m = request->spread_m,
        .spread_m_s = request->spread_m_s,
        .spread_m_s2 = request->spread_m_s2,
        .horizon_s = request->passive_s,
        .safe_from_s = request->safe_from_s,
        .work = problem->work,
    };
    ut_copy(request->roe_m, sphere.roe_m, 6);
    for (int i = 0; i < 6; i++) {
        const bool free = ut_has_bit((uint32_t)request->free, i);
        sphere.target_m[i] = free ? request->roe_m[i] : request->target_m[i];
    }
    return sphere;
}

ut_obstacles ut_obstacles_of(const ut_problem *problem)
{
    return (ut_obstacles){{chiefs_sphere(problem)}, problem->request->keep_out_m > 0.0};
}
