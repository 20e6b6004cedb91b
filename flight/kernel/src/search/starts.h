/* The initial guesses of the multi-start search. Each is a convex restriction: it says on which
 * side of an obstacle the paths pass. */
#ifndef UT_STARTS_H
#define UT_STARTS_H

#include "constraints/zones.h"

#define UT_STARTS 19

/* How the paths of a slot are held. */
typedef enum {
    UT_UNHELD,     /* they are too far away to matter */
    UT_ON_ITS_SIDE, /* on the side on which an orbit passes */
    UT_ROUND_IT,    /* the same, in the radial and normal directions alone */
    UT_WITH_DRIFT,  /* the same, for a helix that is widened by the plan's own drift */
    UT_PUSHED       /* the plan without obstacles is pushed aside by that orbit, and by normal_m */
} ut_hold;

typedef struct {
    double until_s; /* for the slots that end by then */
    ut_hold hold;
    double roe_m[6], normal_m;
} ut_passage;

#define UT_PASSAGES 4

typedef struct {
    ut_passage passages[UT_PASSAGES]; /* in order of time. The last has no end */
} ut_start;

const ut_passage *ut_passage_at(const ut_start *start, double time_s);

/* Writes the start of that index. False if it can lead nowhere, or is the same as another. */
bool ut_start_of(const ut_zone *zone, int index, ut_start *start);

#endif
