/* Finds the closest approaches to the chief along a plan. */
#ifndef UT_CLOSEST_APPROACH_H
#define UT_CLOSEST_APPROACH_H

#include "path.h"

typedef struct {
    double time_s;
    double distance_m;
} ut_approach;

/* The last three samples of the distance, of which the first is at `behind`'s time. */
typedef struct {
    ut_path behind, middle, ahead;
    double square_m2[3];
    double near_m;
    bool ended;
} ut_scan;

/* Approaches that stay beyond near_m may be passed over. */
ut_scan ut_scan_begin(const ut_model *model, const ut_request *request, const ut_burn *burns,
                      double near_m);

/* Writes the next local minimum of the distance, the two ends included. False if none is left. */
bool ut_scan_next(ut_scan *scan, ut_approach *approach);

/* Whether the burns keep outside the request's sphere at all times, and are passively safe if it
 * asks for that. */
bool ut_keep_out_clear(const ut_model *model, const ut_request *request, const ut_burn *burns);

#endif
