/* The burns of the satellite that a relative orbit is about. They are known forcing: each moves the
 * orbit as the opposite burn of the deputy would. */
#ifndef UT_BURN_LIST_H
#define UT_BURN_LIST_H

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

static inline void ut_charge_for_burns(const ut_known_burns *burns, ut_price price, double count)
{
    ut_work *work = burns->work;
    /*@ assert \valid(work); */ /* Eva: only an empty list has none. */
    ut_charge(work, price, count);
}

static inline ut_known_burn ut_known_burn_at(const ut_known_burns *burns, int k)
{
    ut_charge_for_burns(burns, UT_ENTRY_WORK, 1.0);
    return burns->at[k]; /* Eva: a list has as many burns as its count. */
}

#endif
