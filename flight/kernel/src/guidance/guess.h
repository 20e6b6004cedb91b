/* The burns of a plan, for a search to start from or a check to follow. */
#ifndef UT_GUESS_H
#define UT_GUESS_H

#include "guidance/cycle.h"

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
