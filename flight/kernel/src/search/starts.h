/* The initial guesses of the multi-start search. Each is a convex restriction: it says on which
 * side of an obstacle the paths pass. */
#ifndef UT_STARTS_H
#define UT_STARTS_H

#include "constraints/zones.h"

#define UT_STARTS 15

/* Before from_s, paths pass on the side of the initial orbit. After until_s they pass on that of
 * the target's, and in between on that of a third. */
typedef struct {
    double from_s, until_s, roe_m[3][6];
    /* Or the plan without obstacles is pushed aside by that third orbit, and by a normal offset. */
    bool pushes;
    double normal_m;
} ut_start;

/* Writes the start of that index. False if it can lead nowhere, or is the same as another. */
bool ut_start_of(const ut_zone *zone, int index, ut_start *start);

#endif
