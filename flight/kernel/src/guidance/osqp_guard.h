/* The only caller of OSQP. */
#ifndef UT_OSQP_GUARD_H
#define UT_OSQP_GUARD_H

#include "problem.h"

/* Runs the generated OSQP solver from the present response, and takes its answer. */
int32_t ut_osqp_solve(ut_problem *problem);

#endif
