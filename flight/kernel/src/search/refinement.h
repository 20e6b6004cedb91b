/* Successive convexification on the interior-point method. Each iteration linearises the keep-out
 * constraint at every slot's closest approaches, and solves that cone program. */
#ifndef UT_REFINEMENT_H
#define UT_REFINEMENT_H

#include "search/incumbent.h"
#include "search/slot_rows.h"
#include "solvers/barrier.h"

typedef struct {
    const ut_iterate *iterate;
    const ut_zones *zones;
    const ut_zone *first; /* that which the starts go round */
    ut_barrier_problem barrier;
    bool converged; /* in the latest ut_finish, so that only its last steps were left */
    bool crossing;  /* the failures of a firing are taken to cross the obstacle's place */
    bool obeys;     /* the pointing rules: the plan about which the rows were last written */
} ut_refinement;

/* It takes over the workspace from the dual solvers. */
ut_refinement ut_refinement_of(const ut_iterate *iterate, const ut_zones *zones);

/* Opens every slot with the thrust that is in its column's x, times a scale, and within a share of
 * its limit. */
void ut_open_slots(ut_refinement *refinement, double scale, double share);

/* From the plan without obstacles, whose delta-v is given: solves for a start, and improves it a
 * little. False if it leads nowhere, or to nothing better than its rival. */
bool ut_solve_start(ut_refinement *refinement, const ut_start *start, double free_m_s,
                    double rival_cost);

/* Iterates so many times while that gains, and then makes the thrusts a plan that can be flown.
 * With no iterations, it takes the thrusts to be nearly that plan already.
 * Each such plan is considered. miss_weight is as in a request. */
void ut_finish(ut_refinement *refinement, int iterations, double miss_weight, ut_incumbent *best);

#endif
