/* The other satellites as the kernel reads them: a formation with its two arrays, checked. */
#ifndef UT_OTHERS_H
#define UT_OTHERS_H

#include <stddef.h>

#include "model/model.h"
#include "ut_conjunction.h"

/* The side on which a plan passes a conjunction: gradient . roe(time_s) >= least_m. */
typedef struct {
    double time_s, gradient[6], least_m;
} ut_conjunction_row;

typedef struct {
    ut_formation formation;
    const ut_neighbour *neighbours;
    const ut_known_burn *burns;
    const double *roe_m; /* the deputy's about the chief, whatever orbit a plan is made about */
    ut_work *work;
    bool far; /* on a long drift: the chief's sphere is out of reach */
    int row_count;
    ut_conjunction_row rows[UT_WITH_AVOIDANCE ? UT_MOST_CONJUNCTIONS : 1];
} ut_others;

/* False if a value is out of its range, or needs an option that this kernel lacks. */
bool ut_others_valid(const ut_others *others, double epoch_s);

/* In these two, `others` may be null: the deputy is then alone with a chief that coasts. */
static inline int ut_neighbour_count(const ut_others *others)
{
    const int count = UT_WITH_NEIGHBOURS && others != NULL ? others->formation.neighbour_count : 0;
    /*@ assert 0 <= count <= UT_MOST_NEIGHBOURS; */ /* Eva: it has been checked. */
    return count;
}

static inline bool ut_chief_is_real(const ut_others *others)
{
    return !UT_GUIDED || others == NULL || others->formation.virtual_chief == 0;
}

static inline ut_known_burns ut_chief_burns(const ut_others *others)
{
    return (ut_known_burns){others->burns, others->formation.chief_burn_count, others->work};
}

static inline const ut_neighbour *ut_neighbour_at(const ut_others *others, int index)
{
    /* Eva: the index is below the count of neighbours, which is zero without any. */
    /*@ assert \valid_read(others) && \valid_read(&others->neighbours[index]); */
    return &others->neighbours[index];
}

static inline ut_known_burns ut_burns_of(const ut_others *others, const ut_neighbour *neighbour)
{
    /* Eva: its burns lie within the array, as has been checked. */
    const int count = neighbour->burn_count;
    return (ut_known_burns){count > 0 ? &others->burns[neighbour->first_burn] : NULL, count,
                            others->work};
}

/* Moves a neighbour's roe_m[6] about the chief from one time to another, through its burns. */
void ut_move_neighbour(const ut_others *others, const ut_neighbour *neighbour,
                       const ut_model *model, double start_s, double end_s, double *roe_m);

#endif
