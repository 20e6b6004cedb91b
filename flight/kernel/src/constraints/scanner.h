/* The scanner: finds the local minima of the range from an arc's paths to its obstacle. */
#ifndef UT_SCANNER_H
#define UT_SCANNER_H

#include "constraints/arc.h"

#define UT_MINIMA 3

/* In radians of the orbit: the longest arc, and the shortest step between samples. */
typedef struct {
    double arc_rad, step_rad;
} ut_resolution;

#define UT_FINE ((ut_resolution){0.35, UT_PI / 16.0}) /* that of the check */
#define UT_COARSE ((ut_resolution){0.7, UT_PI / 8.0})

/* The nearest approaches so far, in ascending range. Only those within a range are kept. */
typedef struct {
    ut_approach at[UT_MINIMA];
    int count;
    double within_m;
} ut_minima;

static inline ut_minima ut_minima_within(double within_m)
{
    return (ut_minima){.within_m = within_m};
}

static inline int ut_minima_count(const ut_minima *minima)
{
    /*@ assert 0 <= minima->count <= UT_MINIMA; */ /* Eva: the scanner keeps no more. */
    return minima->count;
}

/* Of the radius: what a fine scan may overlook. The nominal path is evaluated exactly, and the
 * failure paths are interpolated. */
static inline double ut_scan_tolerance(const ut_obstacle *obstacle)
{
    return ut_is_passive(obstacle) || ut_may_fail(obstacle) ? 1e-3 : 0.0;
}

/* At a time, the nearest of the arc's paths that have thrust for at least a share of it. */
ut_approach ut_arc_at(const ut_arc *arc, double time_s, double least_share);

void ut_add_minimum(ut_minima *minima, const ut_approach *minimum);

/* Adds the arc's local minima, its two ends included. It stops when the work runs out. */
void ut_scan(const ut_arc *arc, ut_resolution resolution, ut_minima *minima);

/* Its least range by a fine scan, or within_m if that is less. Zero if the work runs out, so that
 * an unfinished scan never finds a path clear. */
double ut_least_range_m(const ut_arc *arc, double within_m);

#endif
