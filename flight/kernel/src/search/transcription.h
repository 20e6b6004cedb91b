/* From a problem to the convex subproblem that the solvers see, and from their answer to burns. */
#ifndef UT_TRANSCRIPTION_H
#define UT_TRANSCRIPTION_H

#include "solvers/subproblem.h"
#include "ut_search.h"

/* What a search may spend, and where it leaves off if that runs out. Both pointers are null for a
 * search without a limit. */
typedef struct {
    ut_work work;
    ut_search *search;
    ut_start_thrusts *thrusts; /* UT_CAPACITY of them */
} ut_budget;

#define UT_NO_BUDGET {{0.0, UT_NO_LIMIT}, NULL, NULL}

/* The present subproblem of a search, and the plan that was last written from it. */
typedef struct {
    const ut_problem *problem;
    ut_subproblem *convex;
    ut_result *result;
    ut_burn *burns;
    const ut_budget *budget;
} ut_iterate;

/* What an iteration did to the subproblem. */
typedef enum { UT_UNCHANGED, UT_GOAL_MOVED, UT_ROWS_CHANGED } ut_change;

/* What a column's x becomes. */
typedef enum {
    UT_NO_THRUST,
    UT_MEAN_THRUST, /* held over the whole slot */
    UT_FIRING       /* as the thruster gives it: shortened if it is below the minimum thrust */
} ut_thrust_form;

/* Writes the subproblem without obstacles or a minimum thrust. Its columns are at the start of the
 * workspace, and its counts of iterations go on. */
void ut_transcribe(const ut_problem *problem, ut_subproblem *convex);

/* Gives a column the effect on the terminal constraint of a firing from start_s to end_s, whose
 * acceleration is accel_m_s2 for an x of one. */
void ut_set_effect(const ut_problem *problem, double start_s, double end_s, double accel_m_s2,
                   ut_column *column);

/* Writes the burns, and the figures of the result that follow from them. */
void ut_write_plan(const ut_iterate *iterate, ut_thrust_form form);

#endif
