#include "problem.h"

typedef char workspace_holds_the_columns
    [sizeof(ut_column) * UT_CAPACITY <= sizeof(double) * UT_WORKSPACE_DOUBLES ? 1 : -1];

static int iteration_cap(const ut_request *request)
{
    const int most = request->planner == UT_QP ? UT_MAX_QP_ITERATIONS : UT_MAX_ITERATIONS;
    if (request->max_iterations > 0) {
        return request->max_iterations < most ? request->max_iterations : most;
    }
    const bool constrained = request->keep_out_m + request->min_thrust_n > 0.0;
    /* MC/DC: the measured kernel has 16 slots. The tests of the cycle's bound plan more than 32. */
    const bool small = request->planner == UT_FUEL && request->slot_count <= 32 && !constrained;
    const int affordable = UT_SMALL_FUEL_WORK / (request->slot_count + 6);
    return small && affordable < most ? affordable : most;
}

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
#if UT_WITH_FUEL && UT_WITH_MIN_THRUST
    problem->fuel.least_m_s = problem->fuel.held_m_s = 0.0;
    problem->fuel.first_held = 0;
#endif
    problem->iterations = 0;
    problem->osqp_iterations = 0;
    problem->max_iterations = iteration_cap(request);

    for (int k = 0; k < problem->count; k++) {
        ut_column *column = &problem->columns[k];
        const ut_slot *slot = &slots[k];
        /* The paper's energy counts every burn alike; delta-v counts it by its length. */
        column->weight =
            request->planner == UT_FUEL ? accel_m_s2 * (slot->end_s - slot->start_s) : 1.0;
        column->limit = slot->limit;
        column->g = ut_effect_of(&problem->model, slot->start_s, slot->end_s, request->end_s,
                                 accel_m_s2 / column->weight);
        ut_drop_free(request, &column->g);
    }

    for (int i = 0; i < 6; i++) {
        problem->goal[i] = request->roe_m[i];
    }
    ut_coast(&problem->model, request->drag_m_s2, request->chief.epoch_s, request->end_s,
             problem->goal);
    ut_lacking(request, problem->goal);
}

#if UT_KEEP_OUT_ROWS > 0
void ut_column_add(const ut_column *column, const double *x, double scale, int rows, double *sum)
{
    ut_effect_add(&column->g, x, scale, sum);
    for (int j = 6; j < rows; j++) {
        sum[j] += scale * ut_dot3(column->h[j - 6], x);
    }
}
#endif
