#include "constraints/obstacles.h"

static void write_chief(const ut_problem *problem, ut_obstacle *sphere)
{
    const ut_plan_request *request = problem->request;
    *sphere = (ut_obstacle){
        .model = problem->model,
        .radius_m = request->keep_out_m,
        .margin_m = ut_max(request->keep_out_margin_m, request->spread_m),
        .spread_m = request->spread_m,
        .spread_m_s = request->spread_m_s,
        .spread_m_s2 = request->spread_m_s2,
        .horizon_s = request->passive_s,
        .safe_from_s = request->safe_from_s,
        .until_s = UT_FOR_EVER_S,
        .work = problem->work,
    };
    ut_copy(request->roe_m, sphere->roe_m, 6);
    for (int i = 0; i < 6; i++) {
        const bool free = ut_has_bit((uint32_t)request->free, i);
        sphere->target_m[i] = free ? request->roe_m[i] : request->target_m[i];
    }
}

static ut_model model_with(const ut_plan_request *request, double drag_m_s2, double radiation_m_s2,
                           ut_known_burns burns)
{
    ut_plan_request forced = *request;
    forced.drag_m_s2 = drag_m_s2;
    forced.radiation.accel_m_s2 = radiation_m_s2;
    ut_model model = ut_model_of(&forced);
    model.burns = burns;
    return model;
}

/* Moves the sphere from the chief to a neighbour. The chief's burns move both deputies alike. */
static void move_to(const ut_problem *problem, const ut_others *others,
                    const ut_neighbour *neighbour, ut_obstacle *sphere)
{
    const ut_plan_request *request = problem->request;
    const double epoch_s = request->chief.epoch_s;
    const ut_model its =
        model_with(request, neighbour->drag_m_s2, neighbour->radiation_m_s2, problem->model.burns);
    double there_m[6], coasted_m[6];
    ut_charge(problem->work, UT_EFFECT_WORK, 12.0 + 2.0 * ut_forced(&problem->model));
    sphere->model = model_with(request, request->drag_m_s2 - neighbour->drag_m_s2,
                               request->radiation.accel_m_s2 - neighbour->radiation_m_s2,
                               ut_burns_of(others, neighbour));
    ut_copy(neighbour->roe_m, there_m, 6);
    ut_move_neighbour(others, neighbour, &its, neighbour->epoch_s, epoch_s, there_m);
    for (int i = 0; i < 6; i++) {
        sphere->roe_m[i] = sphere->target_m[i] = others->roe_m[i] - there_m[i];
    }
    ut_copy(request->roe_m, coasted_m, 6);
    ut_coast(&problem->model, epoch_s, request->end_s, coasted_m);
    ut_coast(&sphere->model, epoch_s, request->end_s, sphere->target_m);
    for (int i = 0; i < 6; i++) {
        const bool free = ut_has_bit((uint32_t)request->free, i);
        sphere->target_m[i] += free ? 0.0 : request->target_m[i] - coasted_m[i];
    }
}

static double together(double a, double b) { return sqrt(a * a + b * b); }

/* A neighbour's failures bind only a plan that goes on. The check of a coast, and an escape, are
 * for the deputy's own failure, and two at once are not planned for. */
static bool write_neighbour(const ut_problem *problem, int index, bool failing, ut_obstacle *sphere)
{
    const ut_plan_request *request = problem->request;
    const ut_others *others = ut_others_of(problem);
    const ut_neighbour *neighbour = ut_neighbour_at(others, index);
    const bool goes_on = request->slot_count > 0 && request->safe_from_s <= request->chief.epoch_s;
    if (failing && !(goes_on && request->passive_s > 0.0 && neighbour->burn_count > 0)) {
        return false;
    }
    move_to(problem, others, neighbour, sphere);
    sphere->margin_m += neighbour->margin_m;
    sphere->spread_m = together(sphere->spread_m, neighbour->spread_m);
    sphere->spread_m_s = together(sphere->spread_m_s, neighbour->spread_m_s);
    sphere->until_s = neighbour->until_s;
    sphere->others_horizon_s = failing ? request->passive_s : 0.0;
    sphere->horizon_s = failing ? 0.0 : request->passive_s;
    return true;
}

bool ut_obstacle_at(const ut_problem *problem, int place, ut_obstacle *obstacle)
{
    write_chief(problem, obstacle);
    if (!UT_WITH_NEIGHBOURS || place == 0) {
        const ut_others *others = ut_others_of(problem);
        const bool out_of_reach = UT_WITH_NEIGHBOURS && others != NULL && others->far &&
                                  ut_neighbour_count(others) > 0;
        return obstacle->radius_m > 0.0 && ut_chief_is_real(others) && !out_of_reach;
    }
    return obstacle->radius_m > 0.0 &&
           write_neighbour(problem, (place - 1) / 2, place % 2 == 0, obstacle);
}
