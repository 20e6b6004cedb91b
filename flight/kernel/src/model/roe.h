/* What both models share: the order of the relative elements, and of the axes of RTN. */
#ifndef UT_ROE_H
#define UT_ROE_H

#include "numerics/sine.h"
#include "numerics/symmetric.h"
#include "ut_guidance.h"

enum { UT_DA, UT_DL, UT_EX, UT_EY, UT_IX, UT_IY };
enum { UT_R, UT_T, UT_N };

bool ut_orbit_valid(const ut_orbit *chief);

#endif
