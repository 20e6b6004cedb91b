/* The paths on which the deputy coasts if its thrust stops for good. A burn is cut into short
 * pieces, and the failures within one piece, and in the coast after it, are searched together.
 * The path that is flown is one of them. */
#ifndef UT_FAILURE_PATHS_H
#define UT_FAILURE_PATHS_H

#include "path.h"

#define UT_DIPS 3
#define UT_FINE_PIECE_RAD 0.35 /* and the step: those of the check */
#define UT_FINE_STEP_RAD (UT_PI / 16.0)

/* A point on one of those paths. */
typedef struct {
    double stop_s, time_s;
    double offset_m[3]; /* from the chief, less the spread */
    double along_m;     /* before that */
    double spread_m;    /* by which the chief is drawn out along the track, to either side */
    double distance_m;
} ut_failure;

typedef struct {
    const ut_model *model;
    const ut_request *request;
    double start_s, end_s;
    double until_s;      /* to which its paths must be clear */
    double roe_m[3][6];  /* at end_s, after a failure at its start, its middle and its end */
    double spread_share; /* of the request's spread, that is allowed for */
    double known_s;      /* from when that grows */
} ut_piece;

/* Advances the path through a piece. Thrust next changes at next_s. */
ut_piece ut_piece_of(ut_path *path, double start_s, double end_s, double next_s);

/* How many pieces a burn needs, if each may turn by so much of the orbit. */
int ut_pieces_in(const ut_path *path, const ut_burn *burn, double most_rad);

/* At a time, the nearest of its failures from a share of the piece on. */
ut_failure ut_piece_at(const ut_piece *piece, double time_s, double least_share);

/* Merges its closest approaches into dips[UT_DIPS], which ascend in distance. Those beyond the
 * last of them are passed over. */
void ut_piece_dips(const ut_piece *piece, double step_rad, ut_failure *dips);

/* Its closest approach, or near_m if that is less. */
double ut_piece_closest_m(const ut_piece *piece, double near_m);

bool ut_passively_safe(const ut_model *model, const ut_request *request, const ut_burn *burns);

#endif
