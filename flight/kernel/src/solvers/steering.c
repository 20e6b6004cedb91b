#include "solvers/steering.h"

#include "constraints/rules.h"
#include "constraints/terminal.h"
#include "numerics/symmetric.h"
#include "ut_timing.h"

#define NARROWING 0.2
#define LEAST_SMOOTHING 1e-9
#define MOST_HALVINGS 20
#define MOST_POINTED_SAMPLES 16384
#define MOST_POINTED_PASSES 160
#define NEGLIGIBLE_M_S 1e-9
#define SETTING_OUT 5.0 /* an interval costs as much as so many samples more */

/* The smoothed dual at one lambda. */
typedef struct {
    double value, residual_m[6];
    double delta_v_m_s, gap_m_s, most_m_s;
    ut_symmetric hessian;
} point;

void ut_steering_begin(ut_steering *steering, const ut_problem *problem)
{
    *steering = (ut_steering){problem, {0.0}, {0.0}, 1.0, 0, 0.0};
    ut_terminal_goal(problem, steering->goal_m);
}

/* Whether each sample searches for an allowed direction. */
static bool is_dear(const ut_steering *steering)
{
    return ut_rules_of(steering->problem) != NULL && steering->held_s > 0.0;
}

double ut_steering_step_s(const ut_steering *steering, double steps_an_orbit)
{
    const ut_problem *problem = steering->problem;
    const double span_s = problem->request->end_s - problem->request->chief.epoch_s;
    const double step_s = ut_min(2.0 * UT_PI / problem->model.n, 0.5 * span_s) / steps_an_orbit;
    const int most = is_dear(steering) ? MOST_POINTED_SAMPLES : UT_MOST_PRIMER_SAMPLES;
    return ut_max(step_s, span_s / most);
}

static double steps_in(const ut_problem *problem, int interval, double step_s)
{
    const ut_thrust_slot times = ut_slot_at(problem, interval);
    return ut_anomaly_span_s(&problem->model, times.end_s - times.start_s) / step_s;
}

ut_samples ut_samples_of(const ut_steering *steering, int interval, double step_s)
{
    const ut_problem *problem = steering->problem;
    const ut_thrust_slot times = ut_slot_at(problem, interval);
    /* Eva: a step is at least the whole span over UT_MOST_PRIMER_SAMPLES, and above zero. */
    const int count = 1 + (int)steps_in(problem, interval, step_s);
    return (ut_samples){
        .set = ut_thrust_set_of(problem, interval),
        .index = -1,
        .count = count,
        .impulses = ut_impulses_between(&problem->model, times.start_s, times.end_s, count,
                                        problem->request->end_s),
    };
}

bool ut_next_sample(const ut_steering *steering, ut_samples *samples)
{
    const ut_problem *problem = steering->problem;
    samples->effect =
        ut_impulses_next(&problem->model, &samples->impulses, problem->request->end_s);
    return ++samples->index <= samples->count; /* Eva: every caller stops at the first false. */
}

/* Projects a primer vector on the directions that the pointing rules allow. The deputy is taken to
 * be on the straight line to its target. Returns the squared length. */
static double steer(const ut_steering *steering, double time_s, double *p, ut_edge *edge)
{
    const ut_plan_request *request = steering->problem->request;
    const double start_s = request->chief.epoch_s;
    const double share = (time_s - start_s) / (request->end_s - start_s);
    const ut_model *model = &steering->problem->model;
    /* A relaxation spans a step of the anomaly, which at the apogee takes up to twice as long. */
    const double held_s =
        steering->held_s * (steering->held_s < 0.0 ? ut_min(1.0 / ut_least_time_scale(model), 2.0)
                                                   : ut_time_scale(model, time_s, 0.0));
    double roe_m[6];
    ut_terminal_residual(request, request->roe_m, roe_m);
    for (int i = 0; i < 6; i++) {
        roe_m[i] = request->roe_m[i] + share * roe_m[i];
    }
    (void)held_s;
    *edge = (ut_edge){.slide = 0.0};
    return UT_IF(UT_WITH_POINTING,
                 ut_steer_by_rules(ut_given_rules(steering->problem), time_s, roe_m, held_s, p,
                                   edge),
                 ut_dot3(p, p));
}

double ut_primer_of(const ut_steering *steering, const ut_effect *effect, double time_s,
                    double least, double *direction)
{
    ut_edge edge;
    ut_effect_transposed(effect, steering->lambda, direction);
    const double free = ut_dot3(direction, direction);
    const bool stays = ut_rules_of(steering->problem) == NULL || free < least * least;
    const double length = sqrt(stays ? free : steer(steering, time_s, direction, &edge)) + 1e-100;
    for (int axis = 0; axis < 3; axis++) {
        direction[axis] /= length;
    }
    return length;
}

/* The thrust at one sample is (1 + x / sqrt(x^2 + smoothing^2)) / 2, with x = |primer| - 1. Returns
 * its weight along the primer vector. `edge` is null without pointing rules. */
static double add_sample(const ut_steering *steering, const ut_samples *sample, double weight_m_s,
                         ut_edge *edge, point *at)
{
    const ut_effect *effect = &sample->effect;
    const double width2 = steering->smoothing * steering->smoothing;
    double p[3];
    ut_effect_transposed(effect, steering->lambda, p);
    const double square =
        edge != NULL ? steer(steering, sample->impulses.time_s, p, edge) : ut_dot3(p, p);
    const double length = sqrt(square + 0.01 * width2), x = length - 1.0;
    const double root = sqrt(x * x + width2);
    const double worth = x > 0.0 ? 0.5 * (x + root) : 0.5 * width2 / (root - x);
    const double level = worth / root;
    const double alpha = weight_m_s * level / length;
    const double beta =
        (0.5 * weight_m_s * width2 / (root * root * root) - alpha) / (length * length);
    at->value -= weight_m_s * worth;
    at->delta_v_m_s += weight_m_s * level;
    at->gap_m_s += weight_m_s * (ut_max(x, 0.0) - level * (square / length - 1.0));
    at->most_m_s += weight_m_s;
    ut_effect_add(effect, p, -alpha, at->residual_m);
    ut_effect_add_curvature(effect, alpha, beta, p, &at->hessian);
    return alpha;
}

/* So that no step moves the multiplier of a free element. */
static void hold_free(uint32_t free, point *at)
{
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j < i; j++) {
            const bool held = ut_has_bit(free, i) || ut_has_bit(free, j);
            at->hessian.at[UT_AT(i, j)] = held ? 0.0 : at->hessian.at[UT_AT(i, j)];
        }
        at->residual_m[i] = ut_has_bit(free, i) ? 0.0 : at->residual_m[i];
    }
}

bool ut_afford_pass(const ut_steering *steering, double step_s)
{
    const ut_problem *problem = steering->problem;
    double samples = 0.0;
    for (int k = 0; k < problem->request->slot_count; k++) {
        samples += steps_in(problem, k, step_s) + SETTING_OUT;
    }
    return ut_afford(problem->work, UT_PRIMER_WORK, samples + SETTING_OUT);
}

/* False if the work does not cover it. */
static bool evaluate(ut_steering *steering, double thrust_share, double step_s, point *at)
{
    const ut_plan_request *request = steering->problem->request;
    ut_edge latest = {.slide = 0.0};
    ut_edge *edge = ut_rules_of(steering->problem) != NULL ? &latest : NULL;
    if (!ut_afford_pass(steering, step_s)) {
        return false;
    }
    at->value = ut_dot(steering->lambda, steering->goal_m, 6);
    at->delta_v_m_s = at->gap_m_s = at->most_m_s = 0.0;
    for (int i = 0; i < 6; i++) {
        at->residual_m[i] = steering->goal_m[i];
        for (int j = 0; j <= i; j++) {
            at->hessian.at[UT_AT(i, j)] = i == j ? 1e-9 : 0.0;
        }
    }
    for (int k = 0; k < request->slot_count; k++) {
        ut_samples samples = ut_samples_of(steering, k, step_s);
        const double accel_m_s2 =
            thrust_share * samples.set.limit * request->max_thrust_n / request->mass_kg;
        while (ut_next_sample(steering, &samples)) {
            const double weight_m_s =
                ut_sample_share(&samples) * samples.impulses.step_s * accel_m_s2;
            const double alpha = add_sample(steering, &samples, weight_m_s, edge, at);
            if (edge != NULL) {
                UT_IF(UT_WITH_POINTING, ut_add_edge(&samples.effect, edge, alpha, &at->hessian),
                      (void)alpha);
                if (ut_out_of_work(steering->problem->work)) {
                    return false;
                }
            }
        }
    }
    hold_free((uint32_t)request->free, at);
    steering->passes++;
    return true;
}

/* Backtracks until the Armijo condition holds. False if it has stalled at a kink. */
static bool line_search(ut_steering *steering, double thrust_share, double step_s,
                        const double *direction, point *at)
{
    const ut_steering start = *steering;
    const double value = at->value, slope = ut_dot(direction, at->residual_m, 6);
    double step = 1.0;
    /* MC/DC: the dual is smooth and concave, so a step soon gains. The limits bound the time. */
    for (int k = 0; k < MOST_HALVINGS && steering->passes < UT_MOST_PRIMER_PASSES; k++) {
        for (int i = 0; i < 6; i++) {
            steering->lambda[i] = start.lambda[i] + step * direction[i];
        }
        if (!evaluate(steering, thrust_share, step_s, at)) {
            ut_copy(start.lambda, steering->lambda, 6);
            return true;
        }
        if (at->value >= value + 0.1 * step * slope) {
            return true;
        }
        if (ut_rules_of(steering->problem) != NULL && step * slope < 0.1 * at->gap_m_s && k >= 1) {
            return false;
        }
        step *= ut_max(0.5 * step * slope / (value + step * slope - at->value), 0.2);
    }
    return true;
}

bool ut_steering_solve(ut_steering *steering, double thrust_share, double step_s, double gap_share)
{
    point at = {0};
    bool narrowed = true;
    /* MC/DC: the gap falls with the smoothing, and ends this. The other limits bound the time. */
    while (steering->passes < (is_dear(steering) ? MOST_POINTED_PASSES : UT_MOST_PRIMER_PASSES)) {
        if (ut_out_of_work(steering->problem->work) ||
            (narrowed && !evaluate(steering, thrust_share, step_s, &at))) {
            return true;
        }
        if (at.value > at.most_m_s) {
            return false;
        }
        double direction[6];
        for (int i = 0; i < 6; i++) {
            direction[i] = at.residual_m[i];
        }
        ut_factor(&at.hessian, 6);
        ut_solve(&at.hessian, 6, direction);
        const double allowed_m_s = gap_share * at.delta_v_m_s + NEGLIGIBLE_M_S;
        const double to_gain_m_s = ut_dot(direction, at.residual_m, 6);
        narrowed = to_gain_m_s < 0.3 * at.gap_m_s || to_gain_m_s < 0.1 * allowed_m_s;
        narrowed = narrowed || !line_search(steering, thrust_share, step_s, direction, &at);
        if (narrowed && (at.gap_m_s <= allowed_m_s || steering->smoothing < LEAST_SMOOTHING)) {
            break;
        }
        steering->smoothing *= narrowed ? NARROWING : 1.0;
    }
    return true;
}
