#include "search/conjunction_rows.h"

#include "constraints/conjunctions.h"
#include "search/shared_rows.h"
#include "solvers/response.h"

void ut_add_conjunction_rows(const ut_iterate *iterate)
{
    const ut_problem *problem = iterate->problem;
    ut_subproblem *convex = iterate->convex;
    ut_path coast = ut_path_of(problem, problem->request->roe_m, iterate->burns);
    const int count = ut_conjunction_row_count(problem);
    coast.count = 0;
    for (int k = 0; count > 0 && k < convex->count; k++) {
        ut_column_off(&convex->columns[k]);
    }
    for (int j = 0; j < count; j++) {
        const ut_half_space half = ut_conjunction_half_space(problem, j, coast);
        ut_write_shared_row(iterate, 6 + j, &half);
    }
    convex->conjunctions = (uint8_t)count;
    convex->rows = 6 + count;
}
