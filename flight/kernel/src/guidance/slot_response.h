/* The thrust with which each slot answers its primer vector. */
#ifndef UT_SLOT_RESPONSE_H
#define UT_SLOT_RESPONSE_H

#include "problem.h"

/* The best x of every slot for the point's lambda. Adds the rows' sums to reached, and returns
 * the cost. */
double ut_fuel_respond(ut_problem *problem, double *reached);
double ut_qp_respond(ut_problem *problem, double *reached);

static inline double ut_respond(ut_problem *problem, double *reached)
{
    return UT_BY_PLANNER(problem, ut_fuel_respond(problem, reached),
                         ut_qp_respond(problem, reached));
}

#endif
