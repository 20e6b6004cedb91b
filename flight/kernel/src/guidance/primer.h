/* The problem with continuous steering. Six multipliers give the primer vector at every instant,
 * and the thruster is on where it is longer than one. Nothing is stored for each instant, so the
 * memory does not grow with the duration. */
#ifndef UT_PRIMER_H
#define UT_PRIMER_H

#include "dynamics.h"

typedef struct {
    const ut_request *request;
    const ut_slot *stretches;
    ut_model model;
    double goal_m[6];
    double lambda[6];
    double smoothing; /* the width, in the primer's length, over which thrust comes on */
    int passes;
} ut_steering;

/* Even steps through a stretch, both ends included. */
typedef struct {
    ut_effect effect; /* at the end, of an impulse of 1 m/s now */
    double time_s, step_s;
    int index, count;
    ut_phase e, u, e_step, u_step;
} ut_walk;

void ut_steering_begin(ut_steering *steering, const ut_request *request, const ut_slot *stretches);

/* Improves lambda for a share of the thrust, until the gap to the optimum is within a share of
 * the delta-v. False if that thrust cannot reach the target. */
bool ut_steering_solve(ut_steering *steering, double thrust_share, double step_s, double gap_share);

/* So many steps an orbit, or longer ones where that would be too many. */
double ut_steering_step_s(const ut_steering *steering, double steps_an_orbit);

ut_walk ut_walk_begin(const ut_steering *steering, double start_s, double end_s, double step_s);

/* Moves on to the next sample, the first included. False after the last. */
bool ut_walk_next(const ut_steering *steering, ut_walk *walk);

/* Writes the primer vector's direction, and returns its length. */
double ut_primer_of(const ut_steering *steering, const ut_effect *effect, double *direction);

#endif
