#include "problem.h"

typedef char workspace_holds_the_columns
    [sizeof(ut_column) * UT_CAPACITY == sizeof(double) * UT_WORKSPACE_DOUBLES ? 1 : -1];

void ut_problem_assemble(ut_problem *problem, const ut_request *request, const ut_slot *slots,
                         double *workspace)
{
    const double accel_m_s2 = request->max_thrust_n / request->mass_kg;
    problem->request = request;
    problem->model = ut_model_of(&request->chief);
    problem->columns = (ut_column *)workspace;
    problem->count = request->slot_count;
    problem->rows = 6;
    problem->softness = 0.0;
    problem->iterations = 0;
    problem->osqp_iterations = 0;
    problem->max_iterations = request->planner == UT_QP ? UT_MAX_QP_ITERATIONS : UT_MAX_ITERATIONS;
    if (request->max_iterations > 0 && request->max_iterations < problem->max_iterations) {
        problem->max_iterations = request->max_iterations;
    }

    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        const ut_slot *slot = &slots[k];
        /* The paper's energy counts every burn alike; delta-v counts it by its length. */
        column->weight =
            request->planner == UT_FUEL ? accel_m_s2 * (slot->end_s - slot->start_s) : 1.0;
        column->limit = slot->limit;
        column->g = ut_effect_of(&problem->model, slot->start_s, slot->end_s, request->end_s,
                                 accel_m_s2 / column->weight);
    }

    double drifted_m[6];
    for (int i = 0; i < 6; i++) {
        drifted_m[i] = request->roe_m[i];
    }
    ut_coast(&problem->model, request->drag_m_s2, request->chief.epoch_s, request->end_s,
             drifted_m);
    for (int i = 0; i < 6; i++) {
        problem->goal[i] = request->target_m[i] - drifted_m[i];
    }
}
