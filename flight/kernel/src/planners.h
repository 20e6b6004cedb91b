/* The two planners. Each leaves its plan in the columns' x, and returns UT_OK, UT_INFEASIBLE,
 * UT_ITERATION_LIMIT or UT_CHECK_FAILED. With `resume` it goes on from its last solution, after
 * a small change of the goal. */
#ifndef UT_PLANNERS_H
#define UT_PLANNERS_H

#include "problem.h"

int32_t ut_fuel_solve(ut_problem *problem, bool resume);
int32_t ut_qp_solve(ut_problem *problem, bool resume);

/* The best x of every slot for the point's lambda. Adds the rows' sums to reached, and returns
 * the cost. */
double ut_fuel_respond(ut_problem *problem, double *reached);
double ut_qp_respond(ut_problem *problem, double *reached);

/* A delta-v below which no plan meets the rows. */
double ut_fuel_lower_bound(const ut_problem *problem);

/* Runs the generated OSQP solver from the present response, and takes its answer. */
int32_t ut_osqp_solve(ut_problem *problem);

#if UT_WITH_FUEL && UT_WITH_QP
#define UT_BY_PLANNER(problem, fuel, qp) ((problem)->request->planner == UT_FUEL ? (fuel) : (qp))
#elif UT_WITH_FUEL
#define UT_BY_PLANNER(problem, fuel, qp) (fuel)
#else
#define UT_BY_PLANNER(problem, fuel, qp) (qp)
#endif

static inline double ut_respond(ut_problem *problem, double *reached)
{
    return UT_BY_PLANNER(problem, ut_fuel_respond(problem, reached),
                         ut_qp_respond(problem, reached));
}

#endif
