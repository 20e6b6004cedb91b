/* The request's target, of which some elements may be free. */
#ifndef UT_TARGET_H
#define UT_TARGET_H

#include "dynamics.h"

static inline bool ut_is_free(const ut_request *request, int element)
{
#ifdef UT_FREE
    return request->target_m[element] == UT_FREE && request->planner == UT_FUEL;
#else
    (void)request, (void)element;
    return false;
#endif
}

/* Overwrites roe_m with what it lacks of the target. */
static inline void ut_lacking(const ut_request *request, double *roe_m)
{
    for (int i = 0; i < 6; i++) {
        roe_m[i] = ut_is_free(request, i) ? 0.0 : request->target_m[i] - roe_m[i];
    }
}

static inline double ut_miss_m(const ut_request *request, const double *roe_m)
{
#ifdef UT_FREE
    double lacking_m[6] = {roe_m[0], roe_m[1], roe_m[2], roe_m[3], roe_m[4], roe_m[5]};
    ut_lacking(request, lacking_m);
    return sqrt(ut_dot(lacking_m, lacking_m, 6));
#else
    return ut_distance6(roe_m, request->target_m);
#endif
}

/* Takes the free elements out of an effect. Their multipliers then stay at zero. */
static inline void ut_drop_free(const ut_request *request, ut_effect *g)
{
    if (ut_is_free(request, UT_DA)) {
        g->da_t = 0.0;
    }
    if (ut_is_free(request, UT_DL)) {
        g->dl_r = g->dl_t = g->dl_n = 0.0;
    }
    if (ut_is_free(request, UT_EX)) {
        g->ex_r = g->ex_t = 0.0;
    }
    if (ut_is_free(request, UT_EY)) {
        g->ey_r = g->ey_t = 0.0;
    }
    if (ut_is_free(request, UT_IX)) {
        g->ix_n = 0.0;
    }
    if (ut_is_free(request, UT_IY)) {
        g->iy_t = g->iy_n = 0.0;
    }
}

#endif
