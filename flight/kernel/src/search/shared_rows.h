/* The half-spaces of the dual solvers: a few rows of the subproblem, which all the slots share. */
#ifndef UT_SHARED_ROWS_H
#define UT_SHARED_ROWS_H

#include "constraints/half_space.h"
#include "search/transcription.h"

/* On which side of an obstacle the half-spaces hold the path. */
typedef enum {
    UT_SIDE_OF_GUESS, /* that of the guess, or of the coast, until a clear path is found */
    UT_SIDE_OF_PLAN,  /* that of the plan when each was added, until then */
    UT_SIDE_FOUND     /* from then on, each turns to face the plan */
} ut_side;

/* Where a row is linearised. */
typedef struct {
    int zone; /* its index */
    double stop_s, time_s;
    double normal[3]; /* zero until the row is written */
    double rank;      /* when there are too many, those of least rank are kept */
} ut_row_point;

typedef struct {
    const ut_zones *zones;
    ut_side side;
    bool keeps_margins;            /* of the plan that was last scanned */
    double cost;                   /* of the subproblem before */
    ut_row_point points[UT_ROWS]; /* from the first on that is not fixed */
} ut_shared_rows;

/* Writes a half-space about the columns' x as a row: the slots' effects eliminate the state. */
void ut_write_shared_row(const ut_iterate *iterate, int row, const ut_half_space *half);

/* Linearises the keep-out constraint about the iterate's plan. Changes nothing if that keeps its
 * margins, and either `settle` is set or the last iteration gained little. */
ut_change ut_relinearise_shared(const ut_iterate *iterate, ut_shared_rows *rows, bool settle);

#endif
