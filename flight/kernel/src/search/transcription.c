#include "search/transcription.h"

#include "constraints/terminal.h"
#include "search/short_firing.h"

void ut_set_effect(const ut_problem *problem, double start_s, double end_s, double accel_m_s2,
                   ut_column *column)
{
    const ut_plan_request *request = problem->request;
    column->g =
        ut_effect_of(&problem->model, start_s, end_s, request->end_s, accel_m_s2 / column->weight);
    if (request->free != 0) { /* their multipliers then stay at zero */
        ut_effect_drop(&column->g, (uint32_t)request->free);
    }
}

void ut_transcribe(const ut_problem *problem, ut_subproblem *convex)
{
    const ut_plan_request *request = problem->request;
    const bool fuel = ut_is_fuel(request);
    const double accel_m_s2 = ut_accel_m_s2(problem);
    ut_charge(problem->work, UT_EFFECT_WORK, request->slot_count + 4.0);
    convex->work = problem->work;
    convex->count = request->slot_count;
    convex->rows = 6;
    convex->planner = request->planner;
    convex->run_to_cap = request->run_to_cap != 0;
    convex->softness = ut_is_soft(request) ? 1.0 / request->miss_weight : 0.0;
    UT_BY_PLANNER(request->planner, (void)0,
                  ut_polytope_build(&convex->polytope, request->gamma_first_rad));

    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        /* The paper's energy counts every burn alike; delta-v counts it by its length. */
        column->weight = fuel ? accel_m_s2 * (slot.end_s - slot.start_s) : 1.0;
        column->set = ut_thrust_set_of(problem, k);
        ut_set_effect(problem, slot.start_s, slot.end_s, accel_m_s2, column);
    }
    ut_terminal_goal(problem, convex->goal);
}

static void write_thrusts(const ut_iterate *iterate, ut_thrust_form form)
{
    const ut_subproblem *convex = iterate->convex;
    const ut_plan_request *request = iterate->problem->request;
    for (int k = 0; k < convex->count; k++) {
        const ut_thrust_slot slot = ut_slot_at(iterate->problem, k);
        ut_burn burn = {.start_s = slot.start_s, .end_s = slot.end_s};
        for (int axis = 0; form != UT_NO_THRUST && axis < 3; axis++) {
            burn.thrust_rtn_n[axis] = request->max_thrust_n * convex->columns[k].x[axis];
        }
        if (form != UT_NO_THRUST && ut_is_fuel(request)) {
            double p[3];
            ut_primer(convex, k, ut_rows(convex), p);
            burn.primer = ut_norm3(p);
        }
        if (form == UT_FIRING) {
            UT_IF(UT_WITH_MIN_THRUST, ut_shorten(request, convex, &burn), (void)0);
        }
        /* The burns may lie over the columns that are done with, so they are written as doubles. */
        ut_copy((const double *)&burn, (double *)&iterate->burns[k],
                (int)(sizeof burn / sizeof(double)));
    }
}

void ut_write_plan(const ut_iterate *iterate, ut_thrust_form form)
{
    const ut_plan_request *request = iterate->problem->request;
    ut_result *result = iterate->result;
    ut_charge_path(iterate->problem, request->slot_count);
    ut_charge(iterate->problem->work, UT_PRODUCT_WORK,
              request->slot_count * (double)ut_rows(iterate->convex));
    write_thrusts(iterate, form);
    ut_path path = ut_path_of(iterate->problem, request->roe_m, iterate->burns);
    double impulse_n_s = 0.0;
    for (int k = 0; k < request->slot_count; k++) {
        ut_burn *burn = &iterate->burns[k];
        ut_path_advance(&path, burn->start_s);
        ut_copy(path.roe_m, burn->roe_m, 6);
        impulse_n_s += ut_impulse_n_s(burn);
    }
    ut_path_advance(&path, request->end_s);
    ut_copy(path.roe_m, result->final_roe_m, 6);
    result->miss_m = ut_miss_m(request, path.roe_m);
    result->delta_v_m_s = impulse_n_s / request->mass_kg;
}
