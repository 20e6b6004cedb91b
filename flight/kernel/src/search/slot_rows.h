/* The half-spaces of the interior-point method: for each slot, rows on its own state and thrust. */
#ifndef UT_SLOT_ROWS_H
#define UT_SLOT_ROWS_H

#include "search/starts.h"
#include "search/transcription.h"

/* Writes the rows of a start, about the iterate's plan. It holds the path to a side of the first
 * zone, and pushes it off them all alike. */
void ut_linearise_start(const ut_iterate *iterate, const ut_zones *zones, const ut_zone *first,
                        const ut_start *start);

/* Writes them at the closest approaches of the plan, from a start that is shifted by shift_m[6].
 * Returns by how much the worst of those is nearer than the accepted range. If `crossing`, the
 * normal of a failure within a firing is not tilted. */
double ut_relinearise_slots(const ut_iterate *iterate, const ut_zones *zones, const double *shift_m,
                            ut_resolution resolution, bool crossing);

#endif
