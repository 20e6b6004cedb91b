/* Each slot's rows: half-spaces tangent to the sphere, for the failures in it and after it. */
#ifndef UT_STAGE_ROWS_H
#define UT_STAGE_ROWS_H

#include "convex_starts.h"
#include "stage_newton.h"

/* What the coast from one end leaves, which no plan can change: so much room outside the sphere,
 * with so much of the spread. */
typedef struct {
    double room_m, share;
} ut_leeway;

typedef struct {
    ut_problem *problem;
    const ut_slot *slots;
    ut_leeway start, end;
    int scan_iterations; /* what laying the rows is charged, so that the cap bounds that too */
} ut_staging;

ut_staging ut_staging_of(ut_problem *problem, const ut_slot *slots);

/* Lays the rows of a convex start, about the burns. */
void ut_lay_sides(const ut_staging *staging, const ut_burn *burns, const ut_sides *sides);

/* Or only where the burns enter the sphere, each turned by the start's nudge. */
void ut_nudge_rows(const ut_staging *staging, const ut_burn *burns, const ut_sides *sides);

/* Lays them at the burns' closest approaches. Returns how far the worst is within its margin. */
double ut_lay_approaches(const ut_staging *staging, const ut_burn *burns, bool finely);

/* The same figure, or zero if that is greater, in much less time and without laying any. */
double ut_margin_lost_m(const ut_staging *staging, const ut_burn *burns);

#endif
