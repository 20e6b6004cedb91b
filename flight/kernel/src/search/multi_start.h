/* The search of the fuel planner round obstacles. The dual solver's few rows go first, since they
 * are cheap. Where they do not suffice, or may have missed a better way, the interior-point method
 * is tried from many starts. */
#ifndef UT_MULTI_START_H
#define UT_MULTI_START_H

#include "constraints/zones.h"
#include "search/incumbent.h"

/* As ut_convexify, for at least one zone. The starts go round the first. */
bool ut_multi_start(const ut_iterate *iterate, const ut_zones *zones, bool has_guess,
                    ut_incumbent *best);

#endif
