/* The gradients are the barrier's own, so each step descends. The Hessians take estimates of the
 * duals, which are carried from step to step: that keeps the steps long as mu falls. */
#include "solvers/interior_point.h"

#include "solvers/riccati.h"

#define SHRINK 0.1
#define LEAST_MU 1e-12
#define CENTRED 200.0    /* times mu: what a Newton step may still gain */
#define KEPT 0.2         /* of a dual's distance from its bound, in one step */
#define USED_SLACK 0.95  /* of a thrust set, in one step */
#define MOST_STEPS 25    /* at one mu */
#define TRIALS 6
#define PRICE_RATIO 50.0 /* of a metre within an obstacle, to one of miss */

static double miss_m2(const ut_barrier_problem *barrier)
{
    return ut_dot(barrier->residual_m, barrier->residual_m, 6);
}

double ut_terminal_cost(const ut_barrier_problem *barrier)
{
    return barrier->miss_weight > 0.0 ? 0.5 * barrier->miss_weight * miss_m2(barrier)
                                      : UT_MISS_PRICE * sqrt(miss_m2(barrier));
}

double ut_row_price(const ut_barrier_problem *barrier)
{
    return PRICE_RATIO * ut_max(barrier->miss_weight * sqrt(miss_m2(barrier)), UT_MISS_PRICE);
}

/* The terminal cost's gradient is the residual times this. */
static double terminal_slope(const ut_barrier_problem *barrier, double square_m2)
{
    double root;
    return barrier->miss_weight > 0.0
               ? barrier->miss_weight
               : UT_MISS_PRICE * ut_norm_slope(UT_MISS_PRICE, square_m2, barrier->mu, &root);
}

static void move_norm_dual(double *dual, int size, const double *v, const double *step,
                           double price, double share, double mu)
{
    double root;
    const double slope = ut_norm_slope(price, ut_dot(v, v, size), mu, &root);
    const double along = share * price * ut_dot(v, step, size) / root;
    const double most = 1.0 - KEPT * (1.0 - sqrt(ut_dot(dual, dual, size)));
    for (int i = 0; i < size; i++) {
        dual[i] = slope * (v[i] + share * step[i] - along * dual[i]);
    }
    const double scale = ut_min(most / (sqrt(ut_dot(dual, dual, size)) + 1e-30), 1.0);
    for (int i = 0; i < size; i++) {
        dual[i] *= scale;
    }
}

static void take_step(ut_barrier_problem *barrier, double share)
{
    const ut_subproblem *convex = barrier->convex;
    for (int k = 0; k < convex->count; k++) {
        ut_stage *stage = &ut_stages(convex)[k];
        for (int axis = 0; axis < 3; axis++) {
            convex->columns[k].x[axis] += share * convex->columns[k].u[axis];
        }
        ut_keep_inside(&convex->columns[k].set, convex->columns[k].x);
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            stage->rows[r].value_m += share * stage->rows[r].slope_m;
        }
    }
    for (int i = 0; i < 6; i++) {
        barrier->residual_m[i] -= share * barrier->moved_m[i];
    }
}

void ut_interior_point_move(ut_barrier_problem *barrier)
{
    ut_propagate_step(barrier);
    take_step(barrier, 1.0);
}

static double within_bounds(double dual, double wanted, double most)
{
    return ut_clamp(wanted, KEPT * dual, most - ut_max(KEPT * (most - dual), 1e-12 * most));
}

/* By the whole step, however much of it x takes. */
static void move_duals(ut_barrier_problem *barrier)
{
    const ut_subproblem *convex = barrier->convex;
    const double mu = barrier->mu;
    move_norm_dual(barrier->miss_dual, 6, barrier->residual_m, barrier->moved_m, UT_MISS_PRICE,
                   -1.0, mu);
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        ut_stage *stage = &ut_stages(convex)[k];
        if (ut_is_open(&column->set)) {
            const double pushed = 2.0 * stage->thrust_dual * ut_dot3(column->x, column->u);
            stage->thrust_dual = ut_max((mu + pushed) / ut_thrust_slack(&column->set, column->x),
                                        KEPT * stage->thrust_dual);
            move_norm_dual(stage->primer, 3, column->x, column->u, column->weight, 1.0, mu);
        }
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            ut_slot_row *row = &stage->rows[r];
            const ut_row_force force = ut_row_force_at(barrier, row->value_m);
            const double wanted =
                force.multiplier - row->slope_m * ut_row_curvature(barrier, row, force);
            row->dual = within_bounds(row->dual, wanted, barrier->row_price);
        }
    }
}

static void begin_duals(ut_barrier_problem *barrier)
{
    const ut_subproblem *convex = barrier->convex;
    const double mu = barrier->mu;
    double root;
    const double miss = ut_norm_slope(UT_MISS_PRICE, miss_m2(barrier), mu, &root);
    barrier->row_count = 0.0;
    for (int i = 0; i < 6; i++) {
        barrier->miss_dual[i] = 0.5 * miss * barrier->residual_m[i];
    }
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        ut_stage *stage = &ut_stages(convex)[k];
        const double slope =
            ut_norm_slope(column->weight, ut_dot3(column->x, column->x), mu, &root);
        for (int axis = 0; axis < 3; axis++) {
            stage->primer[axis] = slope * column->x[axis];
        }
        stage->thrust_dual = mu / (ut_thrust_slack(&column->set, column->x) + 1e-30);
        barrier->row_count += stage->row_count;
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            ut_slot_row *row = &stage->rows[r];
            row->dual =
                ut_min(ut_row_force_at(barrier, row->value_m).multiplier, 0.5 * barrier->row_price);
        }
    }
}

/* The longest share of the step that stays well within the thrust sets. */
static double longest_share(const ut_subproblem *convex)
{
    double share = 1.0;
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        share = ut_step_within(&column->set, column->x, column->u, USED_SLACK, share);
    }
    return share;
}

/* Of the whole cost, at a share of the step. */
static double slope_at(const ut_barrier_problem *barrier, double share)
{
    const ut_subproblem *convex = barrier->convex;
    const double mu = barrier->mu;
    double left_m[6], root;
    ut_charge(convex->work, UT_SLOPE_WORK, convex->count + barrier->row_count);
    for (int i = 0; i < 6; i++) {
        left_m[i] = barrier->residual_m[i] - share * barrier->moved_m[i];
    }
    double slope =
        -terminal_slope(barrier, ut_dot(left_m, left_m, 6)) * ut_dot(left_m, barrier->moved_m, 6);
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const ut_stage *stage = &ut_stages(convex)[k];
        const double *u = column->u;
        const double x[3] = {column->x[0] + share * u[0], column->x[1] + share * u[1],
                             column->x[2] + share * u[2]};
        if (ut_is_open(&column->set)) {
            const double own =
                column->weight * ut_norm_slope(column->weight, ut_dot3(x, x), mu, &root);
            slope += (own + 2.0 * mu / ut_thrust_slack(&column->set, x)) * ut_dot3(x, u);
        }
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            const ut_slot_row *row = &stage->rows[r];
            slope -= row->slope_m *
                     ut_row_force_at(barrier, row->value_m + share * row->slope_m).multiplier;
        }
    }
    return slope;
}

/* The longest share, up to where the first row that holds would come near to being violated. Rows
 * that are violated already are left to the line search. */
static double first_trial(const ut_barrier_problem *barrier, double share)
{
    const ut_subproblem *convex = barrier->convex;
    for (int k = 0; k < convex->count; k++) {
        const ut_stage *stage = &ut_stages(convex)[k];
        for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
            const ut_slot_row *row = &stage->rows[r];
            if (barrier->row_price * row->value_m > 4.0 * barrier->mu &&
                0.9 * row->value_m < -share * row->slope_m) {
                share = -0.9 * row->value_m / row->slope_m;
            }
        }
    }
    return share;
}

/* Takes one step, and returns its squared Newton decrement. */
static double descend(ut_barrier_problem *barrier)
{
    barrier->convex->iterations++; /* Eva: the caller stops at the cap. */
    ut_charge(barrier->convex->work, UT_STAGE_WORK, barrier->convex->count + 1.0);
    ut_charge(barrier->convex->work, UT_STAGE_ROW_WORK, barrier->row_count);
    /* MC/DC: only rounding makes the recursion fail. */
    const double first = ut_riccati_step(barrier) ? slope_at(barrier, 0.0) : 0.0;
    if (!(first < 0.0)) {
        return 0.0;
    }
    double low = 0.0, high = longest_share(barrier->convex), share = first_trial(barrier, high);
    for (int trial = 0; trial < TRIALS; trial++) {
        const double slope = slope_at(barrier, share);
        const bool falls = slope <= -first;
        *(falls ? &low : &high) = share;
        if (falls && (slope > 0.7 * first || share == high)) {
            break;
        }
        share = low > 0.0 ? sqrt(low * high) : 0.4 * high;
    }
    move_duals(barrier);
    take_step(barrier, low);
    return -first;
}

/* An exact penalty is left out of the cost, since it vanishes at a solution. */
static double last_mu(const ut_barrier_problem *barrier, double share, double delta_v_m_s)
{
    return ut_max(share * (delta_v_m_s + 0.5 * barrier->miss_weight * miss_m2(barrier)), LEAST_MU);
}

void ut_interior_point_solve(ut_barrier_problem *barrier, double first_mu, double share,
                             double delta_v_m_s)
{
    int steps = 0;
    double slack = 1.0; /* once mu has reached its last value, that may still fall a little */
    barrier->row_price = ut_row_price(barrier);
    barrier->mu = ut_max(first_mu, last_mu(barrier, share, delta_v_m_s));
    begin_duals(barrier);
    ut_charge(barrier->convex->work, UT_SLOPE_WORK,
              4.0 * (barrier->convex->count + barrier->row_count));
    while (!ut_at_cap(barrier->convex)) {
        if (descend(barrier) <= CENTRED * barrier->mu || ++steps == MOST_STEPS) {
            const double last = last_mu(barrier, share, delta_v_m_s);
            if (barrier->mu <= slack * last) {
                return;
            }
            barrier->mu = SHRINK * barrier->mu < 2.0 * last ? last : SHRINK * barrier->mu;
            slack = barrier->mu == last ? 2.0 : 1.0;
            steps = 0;
        }
    }
}
