/* Where a plan passes each conjunction, and the side on which plans are held.
 *
 * Misses are divided by the semi-axes, so that the unsafe ones fill the unit disc. A side is then
 * the half-plane  normal . miss >= radius,  which lies wholly outside that. */
#ifndef UT_ENCOUNTERS_H
#define UT_ENCOUNTERS_H

#include "guidance/frame.h"
#include "guidance/guess.h"

#define UT_ALL_CONJUNCTIONS 0xffu

typedef struct {
    double miss[2];
    double moved[2]; /* the part of it that the plan's burns give */
} ut_passing;

static inline int ut_conjunction_count(const ut_cycle *cycle)
{
    const int count = UT_WITH_AVOIDANCE ? cycle->now->conjunction_count : 0;
    /*@ assert 0 <= count <= UT_MOST_CONJUNCTIONS; */ /* Eva: it has been checked. */
    return count;
}

bool ut_conjunctions_valid(ut_cycle *cycle);

/* From the request's state. */
ut_passing ut_passing_of(ut_cycle *cycle, int index, const ut_plan_request *request, ut_guess plan);

/* By how much of the disc's radius the plan passes too near, summed over the conjunctions whose
 * bits are set. If `patient`, what the navigation's error could explain is left out. */
double ut_exposure(ut_cycle *cycle, const ut_plan_request *request, ut_guess plan, uint32_t which,
                   bool patient);

/* Whether the centre of the box passes too near to any of those. */
bool ut_centre_is_exposed(ut_cycle *cycle, uint32_t which);

/* The side that lies in a direction[2], with the radius that a plan aims for. */
ut_side_of_disc ut_side_towards(const ut_cycle *cycle, int index, const double *direction,
                                const ut_passing *passing);

/* Holds the cycle's plans to the side on which the plan in force passes each that it avoids. */
void ut_keep_sides(ut_cycle *cycle);

/* Gives the planners the cycle's sides, as rows on the elements about the frame's orbit. */
void ut_write_sides(ut_cycle *cycle, const ut_frame *frame);

#endif
