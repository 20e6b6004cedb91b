#include "solvers/subproblem.h"

void ut_add_square(const ut_subproblem *convex, int k, double scale,
                                 ut_symmetric *sum)
{
    ut_effect_add_square(&convex->columns[k].g, scale, sum);
    for (int j = 6; UT_WITH_KEEP_OUT && j < ut_rows(convex); j++) {
        ut_column_add(convex, k, ut_row_effect(convex, k, j), scale, j + 1, &sum->at[UT_AT(j, 0)]);
    }
}
