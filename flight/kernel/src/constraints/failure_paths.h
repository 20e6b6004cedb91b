/* Passive safety: which of the coasts after a loss of thrust within an arc comes nearest. */
#ifndef UT_FAILURE_PATHS_H
#define UT_FAILURE_PATHS_H

#include "constraints/arc.h"

/* At a time, the nearest of those that lose thrust from a share of the arc on. */
ut_approach ut_nearest_failure(const ut_arc *arc, double time_s, double least_share);

/* The nearest of the points at which they reach their horizon. */
ut_approach ut_nearest_at_horizon(const ut_arc *arc);

/* From the nominal path at a time: the nearest of the places at which a loss of thrust could have
 * left the other satellite. */
ut_approach ut_nearest_others_failure(const ut_arc *arc, ut_approach nominal);

#endif
