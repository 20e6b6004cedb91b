/* Plans for a candidate. */
#ifndef UT_SOLVE_H
#define UT_SOLVE_H

#include "guidance/guess.h"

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

#endif
