/* The half-spaces of the conjunctions, as rows of the dual solver. */
#ifndef UT_CONJUNCTION_ROWS_H
#define UT_CONJUNCTION_ROWS_H

#include "search/transcription.h"

/* To a subproblem that has just been transcribed. */
void ut_add_conjunction_rows(const ut_iterate *iterate);

#endif
