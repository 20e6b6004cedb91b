/* The burns of the satellite that a relative orbit is about. They are known forcing: each moves the
 * orbit as the opposite burn of the deputy would. */
#ifndef UT_KNOWN_BURNS_H
#define UT_KNOWN_BURNS_H

#include "numerics/work.h"
#include "ut_formation.h"

/* All zero for none. */
typedef struct {
    const ut_known_burn *at;
    int count;
    ut_work *work; /* only a coast knows how many it crosses, so it charges for them itself */
} ut_known_burns;

static inline bool ut_any_burns(const ut_known_burns *burns)
{
    return UT_GUIDED && burns->count > 0;
}

static inline const ut_known_burn *ut_known_burn_at(const ut_known_burns *burns, int k)
{
    /* Eva: a list has as many burns as its count, and a count of work unless that is zero. */
    /*@ assert \valid_read(&burns->at[k]) && \valid(burns->work); */
    ut_charge(burns->work, UT_ENTRY_WORK, 1.0);
    return &burns->at[k];
}

#endif
