#include "solvers/active_set.h"

#define RIDGE 1e-11 /* half-spaces at neighbouring times are nearly dependent */

void ut_active_set_solve(const ut_subproblem *convex, const ut_symmetric *hessian,
                         double *direction)
{
    const ut_dual_point *point = &convex->point;
    bool held[UT_ROWS] = {false};
    for (int i = 0; i < convex->rows; i++) {
        held[i] = ut_row_inactive(point, i);
    }
    /* MC/DC: each attempt holds one more row, so the last one returns. */
    for (int attempt = 6; attempt <= convex->rows; attempt++) {
        ut_symmetric factors = {{0.0}};
        for (int i = 0; i < convex->rows; i++) {
            for (int j = 0; j <= i; j++) {
                const bool cut = (held[i] || held[j]) && i != j;
                factors.at[UT_AT(i, j)] = cut ? 0.0 : hessian->at[UT_AT(i, j)];
            }
            factors.at[UT_AT(i, i)] *= 1.0 + RIDGE;
            direction[i] = held[i] ? 0.0 : point->residual[i];
        }
        ut_charge(convex->work, UT_PIVOT_WORK, (double)convex->rows * convex->rows * convex->rows);
        ut_factor(&factors, convex->rows);
        ut_solve(&factors, convex->rows, direction);
        int worst = -1;
        for (int j = 6; j < convex->rows; j++) {
            if (point->lambda[j] == 0.0 && direction[j] < (worst < 0 ? 0.0 : direction[worst])) {
                worst = j;
            }
        }
        if (worst < 0) {
            return;
        }
        held[worst] = true;
    }
}
