/* How mean elements drift under J2, without linearising about a chief. */
#ifndef UT_SECULAR_H
#define UT_SECULAR_H

#include "ut_navigation.h"

/* The orbit that passes through the deputy, and lies height_m above the chief's. */
ut_reference ut_reference_through(const ut_orbit *chief, const double *roe_m, double height_m);

#endif
