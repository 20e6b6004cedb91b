/* Least delta-v with continuous steering, through its dual (Neustadt's formulation):
 *
 *     maximise  lambda . goal - integral of accel(t) max(0, |primer(t)| - 1) dt,
 *
 * over the thrust intervals, where primer(t) = G(t)' lambda and G(t) is the effect of an impulse.
 * The thruster is on where the primer vector is longer than one. The integrand is smoothed, and
 * Newton's method follows the maximum as the smoothing narrows. Nothing is stored for each instant,
 * so the memory does not grow with the duration. */
#ifndef UT_STEERING_H
#define UT_STEERING_H

#include "constraints/thrust_set.h"
#include "model/impulses.h"

typedef struct {
    const ut_problem *problem; /* its slots are the thrust intervals */
    double goal_m[6];
    double lambda[6];
    double smoothing; /* the width, in the primer's length, over which thrust comes on */
    int passes;
    /* Under pointing rules, an attitude is held for this long either side of an instant. A negative
     * time asks for a relaxation: every direction that might be allowed within it. */
    double held_s;
} ut_steering;

/* Steps through a thrust interval, both ends included. */
typedef struct {
    ut_effect effect; /* at the end, of an impulse of 1 m/s now */
    ut_thrust_set set;
    int index, count;
    ut_impulses impulses;
} ut_samples;

void ut_steering_begin(ut_steering *steering, const ut_problem *problem);

/* Improves lambda for a share of the thrust, until the gap to the optimum is within a share of
 * the delta-v. False if that thrust cannot reach the target. If the work runs out, another call
 * goes on from there. */
bool ut_steering_solve(ut_steering *steering, double thrust_share, double step_s, double gap_share);

/* Charges for one pass over the intervals, if the work covers it. */
bool ut_afford_pass(const ut_steering *steering, double step_s);

/* So many steps an orbit, or longer ones where that would be too many. */
double ut_steering_step_s(const ut_steering *steering, double steps_an_orbit);

ut_samples ut_samples_of(const ut_steering *steering, int interval, double step_s);

/* Moves on to the next sample, the first included. False after the last. */
bool ut_next_sample(const ut_steering *steering, ut_samples *samples);

/* Of the present sample in the trapezoid rule, as a share of the impulses' step_s. */
static inline double ut_sample_share(const ut_samples *samples)
{
    const bool at_an_end = samples->index == 0 || samples->index == samples->count;
    return (at_an_end ? 0.5 : 1.0) * ut_impulses_radius(&samples->impulses);
}

/* Writes the best direction of thrust for an effect at a time, and returns the primer vector's
 * length along it. One that is shorter than `least` may be given as it is. */
double ut_primer_of(const ut_steering *steering, const ut_effect *effect, double time_s,
                    double least, double *direction);

#endif
