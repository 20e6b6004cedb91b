/* One Newton step of the staged problem. States are carried to the request's end, and then each
 * only adds to the one before. So a step is one sweep back over the slots, and one forwards. */
#ifndef UT_STAGE_SWEEP_H
#define UT_STAGE_SWEEP_H

#include "problem.h"

#define UT_ROW_PRICE 1.0 /* m/s for each metre: the target gives way long before the sphere */

#define UT_STAGE_ROWS 8

/* Its value must not be negative. */
typedef struct {
    double gradient[9]; /* by the state before the slot, and by its x */
    double value_m, slope_m;
    double dual;
    double time_s; /* at which it holds */
} ut_stage_row;

/* It holds only doubles, because it lives in the workspace, after the columns. */
typedef struct {
    ut_effect g; /* of an x of one */
    double saved_x[3][3]; /* of the plan that knows no sphere, and of the two best starts */
    ut_stage_row rows[UT_STAGE_ROWS];
    double row_count;
    double primer[3], limit_dual;
    double gain[3][7]; /* the step of x, by the step of the state and by one */
} ut_stage;

static inline ut_stage *ut_stages(const ut_problem *problem)
{
    return (ut_stage *)(problem->columns + UT_CAPACITY);
}

static inline int ut_rows_of(const ut_stage *stage)
{
    /* Eva: it cannot tell one slot's stage from another's, which may not be written yet. */
    const int count = (int)stage->row_count;
    /*@ assert 0 <= count <= 8; */
    return count;
}

typedef struct {
    ut_problem *problem;
    double *lacking_m, moved_m[6]; /* by the step */
    double miss_dual[6];
    double width;
} ut_descent;

/* The barrier of its cone turns price * |v| into a function whose gradient is price * v times
 * this. Writes the root that its derivative needs. */
static inline double ut_length_slope(double price, double square, double width, double *root)
{
    *root = sqrt(width * width + price * price * square);
    return price / (width + *root);
}

static inline double ut_limit_room(const ut_column *column, const double *x)
{
    return column->limit * column->limit - ut_dot3(x, x);
}

/* The row's multiplier, from 0 to its price. Writes the rest of that price. */
static inline double ut_row_pull(double value_m, double width, double *rest)
{
    const double x = 0.5 * UT_ROW_PRICE * value_m / width, root = sqrt(x * x + 1.0);
    const double odds = x >= 0.0 ? x + root : 1.0 / (root - x), pull = UT_ROW_PRICE / (1.0 + odds);
    *rest = pull * odds;
    return pull;
}

static inline double ut_row_bend(const ut_stage_row *row, double pull, double rest, double width)
{
    return 1.0 / (width / (pull * row->dual) + width / (rest * (UT_ROW_PRICE - row->dual)));
}

/* What a metre of miss costs, in m/s. */
double ut_miss_price(const ut_request *request);

/* Leaves the step in the columns' u, in the rows' slopes and in moved_m. */
void ut_newton_step(ut_descent *d);

/* What the columns' u do to the rows and to the end. With `by_gains`, they are written first. */
void ut_sweep_forwards(ut_problem *problem, bool by_gains, double *moved_m);

#endif
