/* The one count of work. Each loop charges it, and stops when the limit is reached. It counts no
 * time, so a search is cut at the same place on every processor.
 *
 * A unit takes at most one instruction of a Cortex-M7. The prices below are fitted to counts on
 * that board, and a test holds every measured cycle under its charge. */
#ifndef UT_WORK_H
#define UT_WORK_H

#include <stdbool.h>

#include "ut_guidance.h"

#define UT_OR(near_circular, any_orbit) (UT_ANY_ORBIT ? (any_orbit) : (near_circular))

typedef enum {
    UT_ENTRY_WORK = 50,                     /* copying or comparing an entry of a list */
    UT_EFFECT_WORK = UT_OR(500, 2600),      /* a slot's effect, or a coast */
    UT_ALGEBRA_WORK = 3500,                 /* the six equations of a dual iteration */
    UT_RESPONSE_WORK = UT_OR(130, 170),     /* a slot's response to its primer vector, for fuel */
    UT_SIDE_WORK = UT_OR(108, 118),         /* the same for qp, for each side of the polygon */
    UT_CURVATURE_WORK = UT_OR(400, 650),    /* a slot's part of the dual's Hessian */
    UT_PRODUCT_WORK = 22,                   /* a slot's part of a shared row, or of two rows */
    UT_PIVOT_WORK = 5,                      /* each cube of the rows, in the active-set method */
    UT_OSQP_WORK = 300,                     /* an iteration of OSQP, for each row of a slot */
    UT_STAGE_WORK = UT_OR(1500, 1700),      /* a slot in an interior-point iteration */
    UT_STAGE_ROW_WORK = 450,                /* each of its rows */
    UT_SLOPE_WORK = 50,                     /* a slot or a row in that iteration's line search */
    UT_ARC_WORK = UT_OR(2200, 7000),        /* an arc, and the bounds on its motion */
    UT_NOMINAL_WORK = UT_OR(1100, 2600),    /* the range at one time on the nominal path */
    UT_SAMPLE_WORK = UT_OR(470, 2000),      /* the same on a coast, with passive safety */
    UT_FAILURE_WORK = UT_OR(800, 2500),     /* the same for all the failures within an arc */
    UT_FORCING_WORK = UT_OR(0, 2600),       /* what each of ut_forced adds to those two */
    UT_HALF_SPACE_WORK = UT_OR(1800, 9000), /* a linearised keep-out constraint */
    UT_PRIMER_WORK = UT_OR(380, 1400),      /* an instant in a pass of continuous steering */
    UT_CONE_WORK = 22,                      /* a direction against a cone: pointing's unit */
    UT_SIGHTLINE_WORK = UT_OR(1200, 7000),  /* the direction to the Sun or to the chief */
    UT_SKY_WORK = UT_OR(4500, 5500)         /* a step of the search for an eclipse or a contact */
} ut_price;

typedef struct {
    double used, limit;
} ut_work;

#define UT_NO_LIMIT 1e30
/* 0 in a bundle without ut_guide: nothing else sets a limit, or tells of other satellites. */
#define UT_GUIDED 1

static inline void ut_charge(ut_work *work, ut_price price, double count)
{
    if (UT_GUIDED) {
        work->used += (double)price * count;
    }
}

static inline bool ut_out_of_work(const ut_work *work)
{
    return UT_GUIDED && work->used >= work->limit;
}

/* Charges for a step that cannot be interrupted. If the rest does not cover it, the work ends. */
static inline bool ut_afford(ut_work *work, ut_price price, double count)
{
    const bool covered = work->used + (double)price * count < work->limit;
    ut_charge(work, price, covered ? count : 0.0);
    work->limit = covered ? work->limit : 0.0;
    return covered;
}

#endif
