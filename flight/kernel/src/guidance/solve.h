/* Plans for a candidate. */
#ifndef UT_SOLVE_H
#define UT_SOLVE_H

#include "guidance/cycle.h"

/* The plan that a search starts from. */
typedef struct {
    const ut_burn *burns;
    int count;
} ut_guess;

#define UT_NO_GUESS ((ut_guess){NULL, 0})

static inline ut_guess ut_plan_in_force(const ut_cycle *cycle)
{
    return (ut_guess){cycle->guidance->burns, ut_burn_count(cycle)};
}

static inline ut_guess ut_plan_of(const ut_candidate *plan)
{
    return (ut_guess){plan->burns, ut_planned_slots(plan)};
}

/* As a delta-v. */
double ut_impulse_bit_of(const ut_plan_request *request);

/* Whether whole firings are worth metres. */
bool ut_has_large_impulse_bit(const ut_plan_request *request);

/* Prices a miss instead of forbidding it, so that only the sphere can make a plan infeasible. */
void ut_soften(ut_plan_request *request);

/* Writes the cycle's guess_rtn_n: a plan's mean thrust in each slot. */
void ut_mean_thrusts(ut_cycle *cycle, ut_guess guess, const ut_slot_list *slots);

/* Plans the candidate's request on so many of its slots. Writes its burns and its rank's result. */
void ut_solve_candidate(ut_cycle *cycle, ut_candidate *candidate, int count, ut_guess guess);

/* The same for the trial and all its slots, unless it has to be given up: with passive safety, the
 * coasts of chosen slots have been sized for the plan without the sphere, so they serve only if
 * that plan is safe. */
bool ut_solve_on_chosen_slots(ut_cycle *cycle, ut_guess guess);

/* Those of the plan in force that have not begun. */
static inline ut_guess ut_burns_to_come(const ut_cycle *cycle)
{
    ut_guess due = ut_plan_in_force(cycle);
    /* Eva: it passes at most the burns that there are. */
    for (; due.count > 0 && due.burns[0].start_s < ut_now_s(cycle); due.count--) {
        due.burns++;
    }
    return due;
}

#endif
