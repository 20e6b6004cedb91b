#include "guidance/encounters.h"

/* Of the radius that is needed. The first is for the model's error. A plan aims for more, so that
 * noise does not ask for another at once. */
#define ACCEPTED 1.005
#define AIMED 1.015
#define MARGIN_SIGMAS 3.0
#define PATIENT_SIGMAS 2.0
#define MOST_MOVED 2.0 /* the error of a longer way is put right by the replans */

static const ut_conjunction *conjunction_at(const ut_cycle *cycle, int index)
{
    /* Eva: the index is below the count, and the caller gives so many. */
    /*@ assert 0 <= index < UT_MOST_CONJUNCTIONS; */
    return &cycle->conjunctions[index];
}

static double length_of(const double *pair) { return sqrt(ut_dot(pair, pair, 2)); }

static bool conjunction_valid(const ut_conjunction *event, double now_s)
{
    bool valid = ut_within(event->time_s - now_s, 0.0, 1e8) &&
                 ut_within(event->burn_error, 0.0, 10.0) &&
                 ut_dot3(event->covariance_m2, event->covariance_m2) <= 3e36 &&
                 ut_dot3(event->final_covariance_m2, event->final_covariance_m2) <= 3e36;
    for (int i = 0; i < 2; i++) {
        valid = valid && ut_bounded(event->miss_m[i], 1e10) &&
                ut_dot(event->gradient[i], event->gradient[i], 6) <= 6e6 &&
                ut_within(event->semi_axes_m[i], 1e-3, 1e7);
    }
    return valid;
}

bool ut_conjunctions_valid(ut_cycle *cycle)
{
    bool valid = true;
    for (int j = 0; valid && j < ut_conjunction_count(cycle); j++) {
        ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 8.0);
        valid = conjunction_valid(conjunction_at(cycle, j), ut_now_s(cycle));
    }
    return valid;
}

static void miss_at(const ut_conjunction *event, const double *roe_m, double *miss)
{
    for (int i = 0; i < 2; i++) {
        miss[i] = (event->miss_m[i] + ut_dot(event->gradient[i], roe_m, 6)) / event->semi_axes_m[i];
    }
}

ut_passing ut_passing_of(ut_cycle *cycle, int index, const ut_plan_request *request, ut_guess plan)
{
    const ut_conjunction *event = conjunction_at(cycle, index);
    const ut_frame frame = ut_frame_of(cycle, request);
    ut_path flown = ut_path_in(&frame, plan.burns, plan.count), idle = ut_path_in(&frame, NULL, 0);
    ut_passing passing = {{0.0, 0.0}, {0.0, 0.0}};
    double roe_m[6];
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 14.0 + plan.count);
    ut_predict_to(&frame, &flown, event->time_s, roe_m);
    miss_at(event, roe_m, passing.miss);
    ut_predict_to(&frame, &idle, event->time_s, roe_m);
    miss_at(event, roe_m, passing.moved);
    for (int i = 0; i < 2; i++) {
        passing.moved[i] = passing.miss[i] - passing.moved[i];
    }
    return passing;
}

/* Of the miss along a normal. */
static double sigma_of(const ut_conjunction *event, const double *covariance_m2,
                       const double *normal)
{
    const double x = normal[0] / event->semi_axes_m[0], y = normal[1] / event->semi_axes_m[1];
    const double variance =
        x * x * covariance_m2[0] + 2.0 * x * y * covariance_m2[1] + y * y * covariance_m2[2];
    return sqrt(ut_max(variance, 0.0));
}

ut_side_of_disc ut_side_towards(const ut_cycle *cycle, int index, const double *direction,
                                const ut_passing *passing)
{
    const ut_conjunction *event = conjunction_at(cycle, index);
    const double x = direction[0] + 1e-12; /* the centre itself lies on no side */
    const double length = sqrt(x * x + direction[1] * direction[1]) + 1e-30;
    ut_side_of_disc side = {{x / length, direction[1] / length}, 0.0};
    const double moved = ut_min(fabs(ut_dot(side.normal, passing->moved, 2)), MOST_MOVED);
    const double error = event->burn_error * moved;
    const double margin = MARGIN_SIGMAS * sigma_of(event, event->final_covariance_m2, side.normal);
    side.radius = AIMED * (sqrt(1.0 + error * error) + margin);
    return side;
}

static double shortfall_of(const ut_cycle *cycle, int index, const ut_passing *passing,
                           bool patient)
{
    const ut_conjunction *event = conjunction_at(cycle, index);
    const ut_side_of_disc side = ut_side_towards(cycle, index, passing->miss, passing);
    const double unknown = sigma_of(event, event->covariance_m2, side.normal) -
                           sigma_of(event, event->final_covariance_m2, side.normal);
    const double waived = patient ? PATIENT_SIGMAS * ut_max(unknown, 0.0) : 0.0;
    return ut_max(ACCEPTED / AIMED * side.radius - waived - length_of(passing->miss), 0.0);
}

double ut_exposure(ut_cycle *cycle, const ut_plan_request *request, ut_guess plan, uint32_t which,
                   bool patient)
{
    double sum = 0.0;
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        if (ut_has_bit(which, j)) {
            const ut_passing passing = ut_passing_of(cycle, j, request, plan);
            sum += shortfall_of(cycle, j, &passing, patient);
        }
    }
    return sum;
}

bool ut_centre_is_exposed(ut_cycle *cycle, uint32_t which)
{
    const ut_plan_request *request = &cycle->request;
    double sum = 0.0;
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        ut_passing passing = {.moved = {0.0, 0.0}};
        double roe_m[6];
        if (!ut_has_bit(which, j)) {
            continue;
        }
        ut_coasted(cycle, request, conjunction_at(cycle, j)->time_s, roe_m);
        ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 2.0);
        for (int i = 0; i < 6; i++) {
            roe_m[i] = ut_has_bit((uint32_t)request->free, i) ? roe_m[i] : request->target_m[i];
        }
        miss_at(conjunction_at(cycle, j), roe_m, passing.miss);
        sum += shortfall_of(cycle, j, &passing, false);
    }
    return sum > 0.0;
}

void ut_keep_sides(ut_cycle *cycle)
{
    const ut_guess due = ut_burns_to_come(cycle);
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        if (ut_has_bit((uint32_t)cycle->guidance->plan.avoided, j)) {
            const ut_passing passing = ut_passing_of(cycle, j, &cycle->request, due);
            cycle->sides.at[j] = ut_side_towards(cycle, j, passing.miss, &passing);
        }
    }
}

/* A row's unit is the metre of the encounter plane. */
static ut_conjunction_row row_of(const ut_conjunction *event, const ut_side_of_disc *side,
                                 const ut_reference *reference)
{
    const double per_m[2] = {side->normal[0] / event->semi_axes_m[0],
                             side->normal[1] / event->semi_axes_m[1]};
    const double size_m = 1.0 / (length_of(per_m) + 1e-30);
    ut_conjunction_row row = {.time_s = event->time_s,
                              .least_m = size_m * (side->radius - ut_dot(per_m, event->miss_m, 2))};
    for (int i = 0; i < 6; i++) {
        const double slope =
            size_m * (per_m[0] * event->gradient[0][i] + per_m[1] * event->gradient[1][i]);
        row.gradient[i] = slope / reference->scale[i];
        row.least_m -= slope * ut_reference_offset_m(reference, event->time_s, i);
    }
    return row;
}

void ut_write_sides(ut_cycle *cycle, const ut_frame *frame)
{
    int count = 0;
    for (int j = 0; j < ut_conjunction_count(cycle); j++) {
        if (ut_is_held(&cycle->sides.at[j])) {
            /*@ assert count < UT_MOST_CONJUNCTIONS; */ /* Eva: it is at most j. */
            ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 12.0);
            cycle->others.rows[count++] =
                row_of(conjunction_at(cycle, j), &cycle->sides.at[j], &frame->reference);
        }
    }
    cycle->others.row_count = count;
}
