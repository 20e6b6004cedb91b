/* The nominal path: the deputy's motion through a list of burns. */
#ifndef UT_PATH_H
#define UT_PATH_H

#include "model/model.h"

typedef struct {
    const ut_model *model;
    const ut_burn *burns;
    int count;
    int next; /* the first burn that has not ended */
    double per_kg; /* one over the mass */
    double time_s;
    double roe_m[6];
} ut_path;

/* From roe_m[6] at time_s, through burns[count]. */
static inline ut_path ut_path_from(const ut_model *model, double time_s, const double *roe_m,
                                   double mass_kg, const ut_burn *burns, int count)
{
    ut_path path = {model, burns, count, 0, 1.0 / mass_kg, time_s, {0.0}};
    ut_copy(roe_m, path.roe_m, 6);
    return path;
}

/* Advances to a time that is not earlier than the path's own. */
void ut_path_advance(ut_path *path, double time_s);

static inline bool ut_fires(const ut_burn *burn)
{
    return ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n) > 0.0;
}

static inline double ut_impulse_n_s(const ut_burn *burn)
{
    return ut_norm3(burn->thrust_rtn_n) * (burn->end_s - burn->start_s);
}

#endif
