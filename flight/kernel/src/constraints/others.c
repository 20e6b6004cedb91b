#include "constraints/others.h"

#define MOST_NEIGHBOURS (UT_WITH_NEIGHBOURS ? UT_MOST_NEIGHBOURS : 0)
#define MOST_BURNS ((UT_MOST_NEIGHBOURS + 1) * UT_MOST_KNOWN_BURNS)

static bool burns_valid(const ut_others *others, int32_t first, int32_t count, double earliest_s)
{
    const uint32_t all = (uint32_t)others->formation.burn_count;
    bool valid = (uint32_t)count <= UT_MOST_KNOWN_BURNS && (uint32_t)first <= all &&
                 (uint32_t)count <= all - (uint32_t)first;
    for (int32_t k = 0; valid && k < count; k++) {
        /* Eva: the caller gives so many burns. */
        const ut_known_burn *burn = &others->burns[first + k];
        ut_charge(others->work, UT_ENTRY_WORK, 2.0);
        valid = ut_within(burn->start_s, earliest_s, 1e10) &&
                ut_within(burn->end_s - burn->start_s, 1e-3, 1e8) &&
                ut_norm3(burn->accel_rtn_m_s2) <= 100.0;
        earliest_s = burn->end_s;
    }
    return valid;
}

static bool neighbour_valid(const ut_others *others, const ut_neighbour *other, double epoch_s)
{
    ut_charge(others->work, UT_ENTRY_WORK, 5.0);
    return ut_bounded(other->epoch_s - epoch_s, 1e8) &&
           ut_dot(other->roe_m, other->roe_m, 6) <= 6e18 && ut_bounded(other->drag_m_s2, 1e-2) &&
           ut_bounded(other->radiation_m_s2, UT_OR(0.0, 1e-2)) && other->until_s >= -1e10 &&
           ut_within(other->margin_m, 0.0, 1e6) && ut_within(other->spread_m, 0.0, 1e6) &&
           ut_within(other->spread_m_s, 0.0, 1e3) &&
           burns_valid(others, other->first_burn, other->burn_count, other->epoch_s);
}

bool ut_others_valid(const ut_others *others, double epoch_s)
{
    const ut_formation *formation = &others->formation;
    bool valid = (uint32_t)formation->neighbour_count <= MOST_NEIGHBOURS &&
                 (uint32_t)formation->burn_count <= MOST_BURNS &&
                 (uint32_t)formation->virtual_chief <= 1u &&
                 burns_valid(others, 0, formation->chief_burn_count, -1e10);
    for (int j = 0; valid && j < ut_neighbour_count(others); j++) {
        valid = neighbour_valid(others, ut_neighbour_at(others, j), epoch_s);
    }
    return valid;
}

void ut_move_neighbour(const ut_others *others, const ut_neighbour *neighbour,
                       const ut_model *model, double start_s, double end_s, double *roe_m)
{
    const ut_known_burns burns = ut_burns_of(others, neighbour);
    ut_charge(others->work, UT_EFFECT_WORK, 1.0 + ut_forced(model));
    ut_coast(model, start_s, end_s, roe_m);
    ut_add_known_burns(model, &burns, start_s, end_s, 1.0, roe_m);
}
