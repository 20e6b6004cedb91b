/* When a spiral plans its next cycle, and what it does with that plan. */
#ifndef UT_SPIRAL_DECISION_H
#define UT_SPIRAL_DECISION_H

#include "guidance/cycle.h"

/* Of a situation that asks for one. */
bool ut_spiral_valid(const ut_situation *now);

void ut_decide_spiral(ut_cycle *cycle);

#endif
