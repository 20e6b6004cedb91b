/* How a build option removes code: the generator leaves its files out, and each call to them is
 *
 *     UT_IF(UT_WITH_SOMETHING, the call, what holds without it)
 *
 * A request that needs the option has been refused by then, so the answer is the same. */
#ifndef UT_OPTIONS_H
#define UT_OPTIONS_H

#include "ut_guidance.h"

#define UT_IF(option, with, without) UT_PICK(option, with, without)
#define UT_PICK(value, with, without) UT_PICK_##value(with, without)
#define UT_PICK_1(with, without) (with)
#define UT_PICK_0(with, without) (without)

/* Of two calls, that of the request's planner. A kernel with one planner has only its call. */
#define UT_BY_PLANNER(planner, fuel, qp) \
    UT_IF(UT_WITH_FUEL, UT_IF(UT_WITH_QP, (planner) == UT_FUEL ? (fuel) : (qp), fuel), qp)

#endif
