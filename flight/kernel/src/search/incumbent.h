/* The best plan that a search has found so far, and how plans are ranked. */
#ifndef UT_INCUMBENT_H
#define UT_INCUMBENT_H

#include "search/transcription.h"

#define UT_NO_PLAN_COST 1e100
#define UT_IN_MARGIN_COST 100.0 /* m/s: such a plan serves only for want of another that arrives */
#define UT_NEAR_FREE 1.02       /* times the cost without constraints: no plan is much better */

/* Its burns are at the end of the workspace. */
typedef struct {
    ut_result result;
    double cost;
    bool keeps_margins;
    bool found; /* a resumed search has a cost to beat before it has a plan */
} ut_incumbent;

/* A miss that is not worth another passively safe way: short firings leave some anyway. */
double ut_reached_m(const ut_plan_request *request);

/* The delta-v, and the price of the miss. */
double ut_plan_cost(const ut_plan_request *request, const ut_result *result);

/* Takes the iterate's plan if it is better, obeys the rules and is clear of every obstacle. */
void ut_consider(const ut_iterate *iterate, bool keeps_margins, ut_incumbent *best);

/* Writes it back as the iterate's plan. */
void ut_restore(const ut_iterate *iterate, const ut_incumbent *best);

#endif
