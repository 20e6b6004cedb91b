/* Fills the generated OSQP problem, runs it, and trusts nothing that it did not check.
 *
 * Unknowns: three for each slot of the capacity. Rows: six terminal equalities, the keep-out
 * rows, then each slot's sides. codegen/osqp_pattern.py makes the same one. Scaling and
 * adaptive rho are off, and every datum and iterate is overwritten here, so that no solve
 * depends on an earlier one. */
#include "solvers/osqp_guard.h"

#include "osqp.h"

/* OSQP's private headers: the data is written in place, to save a copy of it. */
#include "algebra_impl.h"
#include "auxil.h"
#include "types.h"

extern OSQPSolver ut_osqp_solver;

#define SIDE_ROW(slot, side) (UT_ROWS + (slot) * UT_SIDES + (side))
/* OSQP works on all the slots of the kernel. Two steps cost as much as so many iterations. */
#define ALL_ROWS (UT_CAPACITY * (double)(UT_SIDES + UT_ROWS))
#define LOADING 2.0
#define FACTORISING (4.0 + UT_ROWS)
#define UNKNOWNS (3 * UT_CAPACITY)
#define CHECK_EVERY 25
/* Added to the Gram matrix before whitening: a miss is never magnified beyond 1 / (10 m). */
#define WHITENING_FLOOR_M2 100.0

/* Maps rows to ones of unit size, of which the first six are also orthogonal. */
typedef struct {
    ut_symmetric factors;
    double scale[UT_ROWS];
    int rows;
} whitening;

static void whitening_build(whitening *white, const ut_subproblem *convex)
{
    white->rows = ut_rows(convex);
    white->factors = convex->gram;
    for (int i = 0; i < 6; i++) {
        white->factors.at[UT_AT(i, i)] += WHITENING_FLOOR_M2;
    }
    ut_factor(&white->factors, 6);
    for (int i = 0; i < white->rows; i++) {
        const double diagonal = white->factors.at[UT_AT(i, i)];
        white->scale[i] = sqrt(i < 6 ? diagonal : 1.0 / (diagonal + WHITENING_FLOOR_M2));
    }
}

static void whiten(const whitening *white, double *rows)
{
    ut_forward(&white->factors, 6, rows);
    for (int i = 0; i < white->rows; i++) {
        rows[i] *= white->scale[i];
    }
}

static void fill_matrix(const ut_subproblem *convex, const whitening *white, OSQPCscMatrix *a)
{
    for (int unknown = 0; unknown < UNKNOWNS; unknown++) {
        const int k = unknown / 3, axis = unknown % 3;
        double dense[UT_ROWS] = {0.0};
        if (k < convex->count && ut_is_open(&convex->columns[k].set)) {
            double unit[3] = {0.0, 0.0, 0.0};
            unit[axis] = 1.0;
            ut_column_add(convex, k, unit, 1.0, white->rows, dense);
            whiten(white, dense);
        }
        /* Each column has all the dense rows, and then its sides. */
        ut_copy(dense, &a->x[a->p[unknown]], UT_ROWS);
        for (OSQPInt at = a->p[unknown] + UT_ROWS; at < a->p[unknown + 1]; at++) {
            a->x[at] = convex->polytope.normal[a->i[at] - SIDE_ROW(k, 0)][axis];
        }
    }
}

/* An unused slot or row has no effect and ordinary bounds, so that no row ever changes its kind
 * (equality, inequality, free), on which OSQP's step sizes depend. */
static void fill_bounds(const ut_subproblem *convex, const whitening *white, double *lower,
                        double *upper)
{
    for (int i = 0; i < UT_ROWS; i++) {
        lower[i] = i < white->rows ? convex->goal[i] : -1.0;
    }
    whiten(white, lower);
    for (int i = 0; i < UT_ROWS; i++) {
        upper[i] = i < 6 ? lower[i] : UT_UNBOUNDED;
    }
    for (int k = 0; k < UT_CAPACITY; k++) {
        const bool used = k < convex->count && ut_is_open(&convex->columns[k].set);
        const double limit = used ? convex->columns[k].set.limit : 1.0;
        for (int side = 0; side < UT_SIDES; side++) {
            lower[SIDE_ROW(k, side)] = limit * convex->polytope.lower[side];
            upper[SIDE_ROW(k, side)] = limit * convex->polytope.upper[side];
        }
    }
}

/* The response and its multipliers, in OSQP's convention x + A' y = 0. */
static void fill_start(const ut_subproblem *convex, const whitening *white, double *x, double *y)
{
    const double *lambda = convex->point.lambda;
    for (int i = 0; i < UNKNOWNS; i++) {
        x[i] = i < 3 * convex->count ? convex->columns[i / 3].x[i % 3] : 0.0;
    }
    for (int i = 0; i < SIDE_ROW(UT_CAPACITY, 0); i++) {
        y[i] = 0.0;
    }
    for (int i = 0; i < white->rows; i++) {
        double sum = lambda[i];
        for (int j = i + 1; j < 6; j++) {
            sum += white->factors.at[UT_AT(j, i)] * lambda[j];
        }
        y[i] = -sum / white->scale[i];
    }
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        if (ut_is_open(&column->set) && (column->alpha == 0.0 || column->beta != 0.0)) {
            double p[3];
            ut_projection projection = {0};
            ut_primer(convex, k, white->rows, p);
            ut_polytope_project(&convex->polytope, column->set.limit, p, &projection);
            for (int i = 0; i < projection.count; i++) {
                y[SIDE_ROW(k, projection.side[i])] = projection.sign[i] * projection.multiplier[i];
            }
        }
    }
}

static bool load(const ut_subproblem *convex, OSQPSolver *solver)
{
    OSQPData *data = solver->work->data;
    whitening white;
    whitening_build(&white, convex);
    fill_matrix(convex, &white, data->A->csc);
    fill_bounds(convex, &white, data->l->values, data->u->values);
    fill_start(convex, &white, solver->solution->x, solver->solution->y);
    return osqp_warm_start(solver, solver->solution->x, solver->solution->y) == 0;
}

/* Whether OSQP's own residuals find the start optimal, which spares it a factorisation. With z
 * the projection of A x + y on the bounds, the primal one also holds y to the active rows. */
static bool start_is_optimal(OSQPSolver *solver)
{
    const OSQPData *data = solver->work->data;
    const double *lower = data->l->values, *upper = data->u->values, *y = solver->work->y->values;
    double *z = solver->work->z->values;
    for (int i = 0; i < SIDE_ROW(UT_CAPACITY, 0); i++) {
        z[i] = ut_clamp(z[i] + y[i], lower[i], upper[i]);
    }
    update_info(solver, 0, 0);
    /* MC/DC: the start is stationary by construction. The dual residual guards that. */
    return solver->info->prim_res <= solver->settings->eps_abs &&
           solver->info->dual_res <= solver->settings->eps_abs;
}

/* osqp_solve returns 0 whatever happened, and leaves an earlier status in place. */
static int32_t iterate(ut_subproblem *convex, OSQPSolver *solver, int count, int check_every)
{
    const double left = convex->work->limit - convex->work->used;
    const double iteration_work = (double)UT_OSQP_WORK * ALL_ROWS;
    solver->settings->max_iter = (int)ut_clamp(left / iteration_work, 1.0, count);
    solver->settings->check_termination = convex->run_to_cap ? 0 : check_every;
    solver->info->status_val = OSQP_UNSOLVED;
    /* MC/DC: OSQP fails only without a workspace, and ours is static. */
    if (osqp_solve(solver) != 0) {
        return UT_CHECK_FAILED;
    }
    ut_charge(convex->work, UT_OSQP_WORK, ALL_ROWS * solver->info->iter);
    convex->iterations += solver->info->iter;
    convex->osqp_iterations += solver->info->iter;
    switch (solver->info->status_val) {
    case OSQP_SOLVED:
        return convex->run_to_cap ? UT_ITERATION_LIMIT : UT_OK;
    case OSQP_PRIMAL_INFEASIBLE:
        return convex->run_to_cap ? UT_ITERATION_LIMIT : UT_INFEASIBLE;
    default:
        return UT_ITERATION_LIMIT;
    }
}

int32_t ut_osqp_solve(ut_subproblem *convex)
{
    OSQPSolver *solver = &ut_osqp_solver;
    if (ut_at_cap(convex) || !ut_afford(convex->work, UT_OSQP_WORK, LOADING * ALL_ROWS)) {
        return UT_ITERATION_LIMIT;
    }
    /* MC/DC: OSQP's calls fail only on a workspace or a pattern that is not the generated one. Its
     * first iteration ends the solve only from a start that was optimal within rounding. */
    if (!load(convex, solver)) {
        return UT_CHECK_FAILED;
    }
    if (start_is_optimal(solver) && !convex->run_to_cap) {
        return UT_OK;
    }
    if (!ut_afford(convex->work, UT_OSQP_WORK, FACTORISING * ALL_ROWS)) {
        return UT_ITERATION_LIMIT;
    }
    if (osqp_update_data_mat(solver, OSQP_NULL, OSQP_NULL, 0, OSQP_NULL, OSQP_NULL, 0) != 0) {
        return UT_CHECK_FAILED;
    }
    int32_t status = iterate(convex, solver, 1, 1);
    if (status == UT_ITERATION_LIMIT && !ut_at_cap(convex)) {
        status = iterate(convex, solver, convex->max_iterations - convex->iterations,
                         CHECK_EVERY);
    }
    /* Without a solution, OSQP's x is a large but finite number. */
    for (int i = 0; status == UT_OK && i < 3 * convex->count; i++) {
        ut_column *column = &convex->columns[i / 3];
        column->x[i % 3] = ut_is_open(&column->set) ? solver->solution->x[i] : 0.0;
    }
    return status;
}
