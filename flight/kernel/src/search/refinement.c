#include "search/refinement.h"

#include "constraints/rules.h"
#include "constraints/terminal.h"
#include "search/aiming.h"
#include "search/cone_rows.h"
#include "solvers/interior_point.h"
#include "solvers/response.h"

/* Barrier parameters, as shares of the cost. */
#define ROUGH 1e-4
#define FINE 1e-6

/* And in m/s for each metre. */
#define REOPEN 1e-3     /* by which a row is violated */
#define FIRST_MU_M 0.02 /* of the radius, at a start */

#define START_STEPS 60 /* of the interior-point method, for a start's own rows */
#define TRIAL_ITERATIONS 5
#define MOST_FINAL_ITERATIONS 10
#define WARM_ITERATIONS 2    /* in their place, after a warm start */
#define PATIENT_ITERATIONS 3 /* of those; the later ones back off */
#define LATE_SHARE 0.8       /* of the cap, from which they all do */
#define SCAN_ITERATIONS 2    /* what a scan counts as, so that the cap bounds the scans too */

/* Of the radius. */
#define SMALL_VIOLATION 0.03
#define CROSSING_VIOLATION 0.1
#define DEEP_VIOLATION 0.2
#define STUCK_VIOLATION 0.5 /* of a row after its solve: the start leads through the obstacle */
#define MOST_BACK_OFF 0.1
#define MOST_MISS 0.1
#define FIRING_SLACK 3.0 /* a warm start drops the rows that hold by more */
#define IDLE_SLACK 0.06

#define STAYS 0.6   /* of the violation before */
#define SHORTER 0.4 /* of a step that goes too deep */
#define MOST_SHORTENINGS 3

/* When a start is given up. */
#define HOPELESS 5.0         /* times the cost of the best plan, before any iteration */
#define HOPED_STEPS 2.0      /* like the last, by which the cost may yet fall */
#define HOPED_MISS_STEPS 4.0 /* and the miss */
#define MOST_STUCK 2         /* iterations in a row that stay as deep */

#define SMALL_GAIN 5e-3
#define WEAK_SHARE 3e-4 /* of the delta-v */
#define LEAST_SCALE_M_S 1e-3
#define NEVER_M 1e100

static const double unshifted_m[6] = {0.0};

ut_refinement ut_refinement_of(const ut_iterate *iterate, const ut_zones *zones)
{
    const ut_problem *problem = iterate->problem;
    const ut_plan_request *request = problem->request;
    for (int k = 0; k < request->slot_count; k++) {
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        ut_stages(iterate->convex)[k].g = ut_effect_of(&problem->model, slot.start_s, slot.end_s,
                                                       request->end_s, ut_accel_m_s2(problem));
    }
    ut_charge(problem->work, UT_EFFECT_WORK, request->slot_count);
    iterate->convex->rows = 6;
    return (ut_refinement){
        .iterate = iterate,
        .zones = zones,
        .first = &zones->at[0],
        .barrier = {.convex = iterate->convex, .free = (uint32_t)request->free},
    };
}

static ut_thrust_set open_set(const ut_refinement *refinement, int k)
{
    ut_thrust_set set = ut_thrust_set_of(refinement->iterate->problem, k);
    set.limit = set.limit > 1e-6 ? set.limit : 0.0;
    return set;
}

void ut_open_slots(ut_refinement *refinement, double scale, double share)
{
    ut_subproblem *convex = refinement->barrier.convex;
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        column->set = open_set(refinement, k);
        const double own = ut_min(scale, share * column->set.limit / (ut_norm3(column->x) + 1e-30));
        for (int axis = 0; axis < 3; axis++) {
            column->x[axis] *= own;
        }
        ut_stages(convex)[k].row_count = 0.0;
    }
    if (ut_has_cones(convex)) {
        UT_IF(UT_WITH_POINTING, ut_widen_slots(convex), (void)0);
    }
}

/* Of the obstacle that the starts go round. It is the scale of every length here. */
static double radius_m(const ut_refinement *refinement)
{
    return refinement->first->obstacle.radius_m;
}

static double delta_v_m_s(const ut_subproblem *convex)
{
    double sum_m_s = 0.0;
    for (int k = 0; k < convex->count; k++) {
        sum_m_s += ut_column_delta_v(&convex->columns[k]);
    }
    return sum_m_s;
}

static double miss_m(const ut_barrier_problem *barrier)
{
    return sqrt(ut_dot(barrier->residual_m, barrier->residual_m, 6));
}

static double cost_of(const ut_barrier_problem *barrier)
{
    return delta_v_m_s(barrier->convex) + ut_terminal_cost(barrier);
}

/* By how much a slot's worst row is violated. */
static double worst_row_of_m(const ut_stage *stage)
{
    double worst_m = 0.0;
    for (int r = ut_row_count(stage) - 1; r >= 0; r--) {
        worst_m = ut_max(worst_m, -stage->rows[r].value_m);
    }
    return worst_m;
}

static double worst_row_m(const ut_subproblem *convex)
{
    double worst_m = 0.0;
    for (int k = 0; k < convex->count; k++) {
        worst_m = ut_max(worst_m, worst_row_of_m(&ut_stages(convex)[k]));
    }
    return worst_m;
}

static void write_plan(ut_refinement *refinement, ut_thrust_form form)
{
    const ut_iterate *iterate = refinement->iterate;
    ut_write_plan(iterate, form);
    ut_terminal_residual(iterate->problem->request, iterate->result->final_roe_m,
                         refinement->barrier.residual_m);
}

/* The barrier parameter starts again in step with how far the rows and the target are off. */
static void solve(ut_barrier_problem *barrier, double share)
{
    const double off_m = worst_row_m(barrier->convex) + 0.01 * miss_m(barrier);
    const double scale_m_s = delta_v_m_s(barrier->convex) + LEAST_SCALE_M_S;
    const double first_mu =
        REOPEN * ut_row_price(barrier) * off_m + ut_min(ROUGH, 30.0 * share) * scale_m_s;
    ut_interior_point_solve(barrier, first_mu, share, scale_m_s);
}

/* About the path whose start is shifted so. Returns by how much that enters a margin. */
static double write_rows(ut_refinement *refinement, const double *shift_m,
                         ut_resolution resolution, bool narrows)
{
    const ut_iterate *iterate = refinement->iterate;
    const double violation_m = ut_relinearise_slots(iterate, refinement->zones, shift_m, resolution,
                                                    refinement->crossing);
    double roe_m[6];
    for (int i = 0; i < 6; i++) {
        roe_m[i] = iterate->problem->request->roe_m[i] + shift_m[i];
    }
    (void)narrows, (void)roe_m;
    refinement->obeys = !ut_has_cones(iterate->convex) ||
                        UT_IF(UT_WITH_POINTING, ut_add_cone_rows(iterate, roe_m, narrows), true);
    return violation_m;
}

/* Deep within an obstacle, neighbouring rows face opposite ways and cannot all be met. So a step
 * from a plan that was nearly clear is shortened until it enters by little. Returns by how much. */
static double relinearise(ut_refinement *refinement, double before_m)
{
    ut_subproblem *convex = refinement->barrier.convex;
    for (int shortenings = 0;; shortenings++) { /* bounded: by MOST_SHORTENINGS */
        write_plan(refinement, UT_MEAN_THRUST);
        const double violation_m = write_rows(refinement, unshifted_m, UT_COARSE, false);
        const bool shallow = violation_m < ut_max(DEEP_VIOLATION * radius_m(refinement), before_m);
        const bool taken = shallow || shortenings == MOST_SHORTENINGS || ut_at_cap(convex);
        convex->iterations += SCAN_ITERATIONS; /* Eva: these loops are bounded. */
        for (int k = 0; k < convex->count; k++) {
            double *x = convex->columns[k].x, *before = ut_stages(convex)[k].before;
            for (int axis = 0; axis < 3; axis++) {
                x[axis] = taken ? x[axis] : before[axis] + SHORTER * (x[axis] - before[axis]);
                before[axis] = taken ? x[axis] : before[axis];
            }
        }
        if (taken) {
            return ut_max(violation_m, 0.0);
        }
    }
}

/* As a fast drift is braked, the paths after a failure go from beyond the obstacle to short of it.
 * A row that faces along the track then only moves that crossing by a second, and the violation
 * stays. Such a crossing must be cleared radially or normally. True when it turns to that. */
static bool turn_to_crossing(ut_refinement *refinement, double violation_m, double before_m)
{
    if (refinement->crossing || !ut_is_passive(&refinement->first->obstacle) ||
        violation_m <= ut_max(CROSSING_VIOLATION * radius_m(refinement), STAYS * before_m)) {
        return false;
    }
    refinement->crossing = true;
    (void)write_rows(refinement, unshifted_m, UT_COARSE, false);
    return true;
}

/* At most so many iterations, while they gain. False if it gives up: the plan stays deep within the
 * obstacle, or will not beat its rival. */
static bool improve(ut_refinement *refinement, int iterations, double rival_cost)
{
    ut_barrier_problem *barrier = &refinement->barrier;
    ut_subproblem *convex = barrier->convex;
    const ut_obstacle *obstacle = &refinement->first->obstacle;
    const double deep_m = DEEP_VIOLATION * obstacle->radius_m + obstacle->margin_m;
    double cost = cost_of(barrier), violation_m = NEVER_M, least_m = NEVER_M;
    const bool demanded = convex->softness == 0.0;
    int stuck = 0;
    for (int i = 0; i < iterations && !ut_at_cap(convex); i++) {
        const double before = cost, before_m = miss_m(barrier), last_violation_m = violation_m;
        violation_m = relinearise(refinement, last_violation_m);
        least_m = turn_to_crossing(refinement, violation_m, last_violation_m) ? NEVER_M : least_m;
        solve(barrier, ROUGH);
        refinement->iterate->result->rounds++; /* Eva: these loops are bounded. */
        cost = cost_of(barrier);
        stuck = violation_m > ut_max(deep_m, 0.8 * least_m) ? stuck + 1 : 0;
        least_m = violation_m > deep_m ? ut_min(least_m, violation_m) : NEVER_M;
        const bool beaten = i > 0 && cost - HOPED_STEPS * fabs(before - cost) > rival_cost;
        const bool astray = demanded && i > 1 &&
                            miss_m(barrier) - HOPED_MISS_STEPS * fabs(before_m - miss_m(barrier)) >
                                MOST_MISS * obstacle->radius_m;
        if (beaten || astray || stuck == MOST_STUCK ||
            worst_row_m(convex) > STUCK_VIOLATION * obstacle->radius_m) {
            return false;
        }
        if (fabs(before - cost) < SMALL_GAIN * cost &&
            violation_m < SMALL_VIOLATION * obstacle->radius_m) {
            break;
        }
    }
    return true;
}

/* With passive safety, a burn from one way of passing to the next would lead through the obstacle.
 * So the first slot of each stays idle, and its one coast is held in both ways. */
static void close_changeovers(const ut_refinement *refinement, const ut_start *start)
{
    const ut_problem *problem = refinement->iterate->problem;
    const ut_subproblem *convex = refinement->barrier.convex;
    for (int k = 1; problem->request->passive_s > 0.0 && k < convex->count; k++) {
        const ut_passage *before = ut_passage_at(start, ut_slot_at(problem, k - 1).end_s);
        if (before->hold != UT_UNHELD &&
            before != ut_passage_at(start, ut_slot_at(problem, k).end_s)) {
            convex->columns[k].set.limit = 0.0;
            ut_column_off(&convex->columns[k]);
        }
    }
}

bool ut_solve_start(ut_refinement *refinement, const ut_start *start, double free_m_s,
                    double rival_cost)
{
    const ut_zone *zone = refinement->first;
    ut_subproblem *convex = refinement->barrier.convex;
    const double size_m = radius_m(refinement);
    /* A start only chooses the way round, and is judged as a way to the target. */
    refinement->barrier.miss_weight = 0.0;
    refinement->crossing = false;
    close_changeovers(refinement, start);
    write_plan(refinement, UT_MEAN_THRUST);
    ut_linearise_start(refinement->iterate, refinement->zones, zone, start);
    const int cap = convex->max_iterations;
    /* Eva: the iterations are within a few of their cap. */
    convex->max_iterations =
        cap - convex->iterations < START_STEPS ? cap : convex->iterations + START_STEPS;
    ut_interior_point_solve(&refinement->barrier, FIRST_MU_M * size_m, 3.0 * ROUGH,
                            free_m_s + zone->problem->model.n * size_m);
    convex->max_iterations = cap;
    for (int k = 0; k < convex->count; k++) {
        convex->columns[k].set = open_set(refinement, k);
    }
    const double rough = cost_of(&refinement->barrier);
    return rough < HOPELESS * rival_cost && improve(refinement, TRIAL_ITERATIONS, rival_cost);
}

/* The barrier leaves a little thrust in every slot. This closes those that give less than an
 * impulse: all of them, or the weaker half. False if there are none. */
static bool close_weak(ut_barrier_problem *barrier, double least_m_s, bool all)
{
    const ut_subproblem *convex = barrier->convex;
    double sum_m_s = 0.0;
    int count = 0;
    for (int k = 0; k < convex->count; k++) {
        const ut_column *column = &convex->columns[k];
        const bool weak = ut_is_open(&column->set) && ut_column_delta_v(column) < least_m_s;
        sum_m_s += weak ? ut_column_delta_v(column) : 0.0;
        count += weak; /* Eva: at most one for each slot. */
    }
    const double below_m_s =
        all ? least_m_s : ut_min(1.5 * sum_m_s / (count + 1e-9) + 1e-12, least_m_s);
    for (int k = 0; k < convex->count; k++) {
        ut_column *column = &convex->columns[k];
        const bool closes = ut_column_delta_v(column) < below_m_s;
        column->set.limit = closes ? 0.0 : column->set.limit;
        for (int axis = 0; axis < 3; axis++) {
            column->u[axis] = closes ? -column->x[axis] : 0.0;
        }
    }
    ut_charge(convex->work, UT_EFFECT_WORK, convex->count);
    ut_interior_point_move(barrier);
    return count > 0;
}

/* With no firing below the minimum impulse bit. */
static void solve_finely(ut_barrier_problem *barrier, double bit_m_s)
{
    solve(barrier, FINE);
    /* MC/DC: each pass closes half of the weak slots, so few are left for a fourth. */
    for (int k = 0; k < 4 && bit_m_s > 0.0 && close_weak(barrier, 1.001 * bit_m_s, k == 3); k++) {
        solve(barrier, FINE);
    }
}

/* The minima move with each solve, so that a plan can keep violating its margin by a little. It
 * stops if the half-spaces of the slots that do so ask for more. */
static void back_off(const ut_subproblem *convex, double by_m)
{
    for (int k = 0; k < convex->count; k++) {
        ut_stage *stage = &ut_stages(convex)[k];
        const bool violated = worst_row_of_m(stage) > 0.1 * by_m;
        for (int r = ut_row_count(stage) - 1; violated && r >= 0; r--) {
            stage->rows[r].value_m -= stage->rows[r].time_s != UT_NO_TIME_S ? by_m : 0.0;
        }
    }
}

/* A plan that changes little comes near to few of its rows. Each of those is moved by a change of
 * the final state, to which every state is carried. */
static void keep_near_rows(const ut_subproblem *convex, double size_m, const double *change_m)
{
    for (int k = 0; k < convex->count; k++) {
        ut_stage *stage = &ut_stages(convex)[k];
        const bool fires = ut_norm3(convex->columns[k].x) > 0.0;
        int kept = 0;
        for (int r = 0; r < ut_row_count(stage); r++) {
            ut_slot_row row = stage->rows[r];
            const double moved_m = row.value_m - ut_dot(row.gradient, change_m, 6);
            if (ut_min(row.value_m, moved_m) < (fires ? FIRING_SLACK : IDLE_SLACK) * size_m) {
                /*@ assert kept < UT_SLOT_ROWS; */ /* Eva: it is at most r. */
                row.value_m = moved_m;
                stage->rows[kept++] = row;
            }
        }
        stage->row_count = kept;
    }
}

/* From a new estimate, the last plan's burns may pass kilometres from where they did, and through
 * the obstacle. The new plan will return to the last path, so the rows are linearised about that:
 * it is the one on which those burns meet the target. */
static void linearise_about_last_path(ut_refinement *refinement)
{
    const ut_problem *problem = refinement->iterate->problem;
    const double epoch_s = problem->request->chief.epoch_s, end_s = problem->request->end_s;
    const double *residual_m = refinement->barrier.residual_m;
    double shift_m[6], forced_m[6] = {0.0};
    write_plan(refinement, UT_FIRING);
    ut_copy(residual_m, shift_m, 6);
    ut_coast(&problem->model, end_s, epoch_s, shift_m);
    ut_coast(&problem->model, end_s, epoch_s, forced_m);
    for (int i = 0; i < 6; i++) {
        shift_m[i] -= forced_m[i];
    }
    (void)write_rows(refinement, shift_m, UT_FINE, false);
    keep_near_rows(refinement->barrier.convex, radius_m(refinement), residual_m);
}

/* Returns false if the start leads through the obstacle. */
static bool approach_optimum(ut_refinement *refinement, int iterations, double rival_cost)
{
    ut_barrier_problem *barrier = &refinement->barrier;
    const ut_subproblem *convex = barrier->convex;
    if (iterations == 0) {
        linearise_about_last_path(refinement);
        barrier->convex->iterations += SCAN_ITERATIONS; /* Eva: it is within its cap. */
        solve(barrier, FINE);
        return worst_row_m(convex) <= STUCK_VIOLATION * radius_m(refinement);
    }
    refinement->converged =
        improve(refinement, iterations, rival_cost) && !ut_out_of_work(convex->work);
    if (!refinement->converged) {
        return false;
    }
    ut_interior_point_solve(barrier, ROUGH * delta_v_m_s(convex), FINE,
                            delta_v_m_s(convex) + LEAST_SCALE_M_S);
    return true;
}

void ut_finish(ut_refinement *refinement, int iterations, double miss_weight, ut_incumbent *best)
{
    const ut_iterate *iterate = refinement->iterate;
    ut_barrier_problem *barrier = &refinement->barrier;
    ut_subproblem *convex = barrier->convex;
    const bool passive = ut_is_passive(&refinement->first->obstacle);
    barrier->miss_weight = miss_weight;
    for (int i = 0; i < 6; i++) {
        barrier->residual_m[i] = 0.0;
    }
    if (!approach_optimum(refinement, iterations, best->cost) || ut_out_of_work(convex->work)) {
        return;
    }
    (void)close_weak(barrier, WEAK_SHARE * delta_v_m_s(convex), true);
    for (int i = 0;; i++) {
        solve_finely(barrier, ut_impulse_bit_m_s(iterate->problem));
        convex->iterations += 2 * SCAN_ITERATIONS; /* Eva: these loops are bounded. */
        iterate->result->rounds++;
        const double planned_m = miss_m(barrier);
        write_plan(refinement, UT_FIRING);
        const bool steady = iterate->result->miss_m <
                            1.02 * planned_m + 0.4 * ut_reached_m(iterate->problem->request);
        /* A last plan needs no rows, and a scan without them is much shorter. */
        const bool last = passive && steady && ut_obeys_rules(iterate->problem, iterate->burns) &&
                          ut_keeps_margins(refinement->zones, iterate->burns);
        const double violation_m =
            last ? 0.0 : write_rows(refinement, unshifted_m, UT_FINE, true);
        const bool kept = violation_m <= 0.0;
        ut_consider(iterate, kept, best);
        if (last || (kept && steady && refinement->obeys) ||
            i == (iterations > 0 ? MOST_FINAL_ITERATIONS : WARM_ITERATIONS) || ut_at_cap(convex)) {
            return;
        }
        const bool late = convex->iterations > LATE_SHARE * convex->max_iterations;
        if (!kept && (i >= PATIENT_ITERATIONS || late)) {
            back_off(convex, ut_min(1.5 * violation_m, MOST_BACK_OFF * radius_m(refinement)));
        }
    }
}
