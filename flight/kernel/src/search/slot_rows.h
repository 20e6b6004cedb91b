/* The half-spaces of the interior-point method: for each slot, rows on its own state and thrust. */
#ifndef UT_SLOT_ROWS_H
#define UT_SLOT_ROWS_H

#include "search/starts.h"
#include "search/transcription.h"

/* Writes the rows of a start, about the iterate's plan. */
void ut_linearise_start(const ut_iterate *iterate, const ut_zone *zone, const ut_start *start);

/* Writes them at the plan's closest approaches. Returns by how much the worst of those is nearer
 * than the accepted range. If `crossing`, the normal of a failure within a firing is not tilted. */
double ut_relinearise_slots(const ut_iterate *iterate, const ut_zones *zones,
                            ut_resolution resolution, bool crossing);

#endif
