#include "constraints/conjunctions.h"

ut_half_space ut_conjunction_half_space(const ut_problem *problem, int index, ut_path path)
{
    const ut_others *others = ut_others_of(problem);
    /* Eva: the index is below the count of rows, which is zero without other satellites. */
    /*@ assert \valid_read(others) && 0 <= index < UT_MOST_CONJUNCTIONS; */
    const ut_conjunction_row *row = &others->rows[index];
    ut_half_space half = {.time_s = row->time_s, .stop_s = row->time_s};
    ut_charge_path(problem, path.count + 1);
    ut_path_advance(&path, row->time_s);
    ut_copy(row->gradient, half.gradient, 6);
    half.value_m = ut_dot(row->gradient, path.roe_m, 6) - row->least_m;
    return half;
}

double ut_conjunction_violation_m(const ut_problem *problem, const ut_burn *burns)
{
    double sum_m = 0.0;
    for (int j = 0; j < ut_conjunction_row_count(problem); j++) {
        const ut_path path = ut_path_of(problem, problem->request->roe_m, burns);
        sum_m += ut_max(-ut_conjunction_half_space(problem, j, path).value_m, 0.0);
    }
    return sum_m;
}
