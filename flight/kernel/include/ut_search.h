/* Where an unfinished search stands. The caller of ut_guide owns this memory and stores it with the
 * rest of its state, but never reads or writes a field. All zeros is no search. */
#ifndef UT_SEARCH_STATE_H
#define UT_SEARCH_STATE_H

#include "ut_conjunction.h"

/* Of the multi-start search. */
typedef struct {
    int32_t stage, start, iterations;
    int32_t slot_count;           /* for which thrusts are saved */
    double plan_cost;             /* of the best plan */
} ut_start_progress;

/* The thrust that it has come to, in one slot. */
typedef struct {
    double x[3];
} ut_start_thrusts;

/* Enough to choose the same switching times again. */
typedef struct {
    double lambda[6], smoothing;
    double cut_rad, least_m_s, cost;
} ut_recipe;

/* Of the choice of switching times. */
typedef struct {
    int32_t stage, share, cut, first_cut, pruning, plans, passes, reaches;
    double cost_before, last_cost, mean_m_s;
    ut_recipe tried, best;
} ut_choice_progress;

/* On which a conjunction is passed, in units of its ellipse. A normal of zero is no side. */
typedef struct {
    double normal[2], radius;
} ut_side_of_disc;

typedef struct {
    ut_side_of_disc at[UT_MOST_CONJUNCTIONS];
} ut_sides;

/* What the ranking knows of a plan. */
typedef struct {
    ut_result result;
    int32_t relaxation, source;
    int32_t reaches, affordable;
    double exposure; /* to the conjunctions */
    double shortfall, cost;
} ut_rank;

typedef struct {
    int32_t task;
    int32_t row, calls; /* of the table of relaxations, and the calls that it has taken */
    /* Of a station-keeping cycle. For a spiral the prices left, and for a side the solves made. */
    int32_t window;
    int32_t slots_due;
    int32_t ranked, adopted; /* whether there is a best plan, and whether it is in force */
    int32_t blocked;         /* whether the keep-out margin has had to give way */
    int32_t most_sides;      /* that an attempt has had to choose: none, one, or several as 2 */
    int32_t stands;          /* whether the avoidance under way still does on its own slots */
    double unsafe_m_s;       /* of the plan on chosen slots, if that is not passively safe */
    ut_rank best;
    ut_choice_progress choice;
    ut_start_progress starts;
    ut_sides sides;
} ut_search;

#endif
