/* Mean relative motion about a near-circular chief under J2, in closed form. */
#ifndef UT_DYNAMICS_H
#define UT_DYNAMICS_H

#include "numeric.h"

enum { UT_DA, UT_DL, UT_EX, UT_EY, UT_IX, UT_IY };
enum { UT_R, UT_T, UT_N };

/* Rates are in rad/s. */
typedef struct {
    double epoch_s, u_rad;
    double n;      /* Keplerian mean motion */
    double u_rate; /* of the mean argument of latitude */
    double e_rate; /* at which the relative eccentricity vector turns */
    double dl_per_da, dl_per_ix, iy_per_da, iy_per_ix;
} ut_model;

/* The non-zero entries of a 6x3 matrix from RTN thrust to relative elements. */
typedef struct {
    double dl_r, ex_r, ey_r;
    double da_t, dl_t, ex_t, ey_t, iy_t;
    double dl_n, ix_n, iy_n;
} ut_effect;

/* A relative orbit being flown through a list of burns. */
typedef struct {
    const ut_model *model;
    const ut_request *request;
    const ut_burn *burns;
    int next; /* the first burn that has not ended */
    double time_s;
    double roe_m[6];
} ut_flight;

ut_model ut_model_of(const ut_orbit *chief);

/* The change at seen_s that accel_m_s2, held from start_s to end_s along each axis, causes. */
ut_effect ut_effect_of(const ut_model *model, double start_s, double end_s, double seen_s,
                       double accel_m_s2);

/* Advances roe_m without thrust. */
void ut_coast(const ut_model *model, double drag_m_s2, double start_s, double end_s,
              double *roe_m);

/* The row-major 3x6 matrix from relative elements to the position in RTN. */
void ut_position_map(const ut_model *model, double time_s, double map[3][6]);

ut_flight ut_flight_begin(const ut_model *model, const ut_request *request, const ut_burn *burns);

/* Advances to a time that is not earlier than the flight's own. */
void ut_flight_advance(ut_flight *flight, double time_s);

void ut_flight_position(const ut_flight *flight, double *position_rtn_m);

/* roe += scale * effect * x */
static inline void ut_effect_add(const ut_effect *g, const double *x, double scale, double *roe)
{
    const double r = scale * x[UT_R], t = scale * x[UT_T], n = scale * x[UT_N];
    roe[UT_DA] += g->da_t * t;
    roe[UT_DL] += g->dl_r * r + g->dl_t * t + g->dl_n * n;
    roe[UT_EX] += g->ex_r * r + g->ex_t * t;
    roe[UT_EY] += g->ey_r * r + g->ey_t * t;
    roe[UT_IX] += g->ix_n * n;
    roe[UT_IY] += g->iy_t * t + g->iy_n * n;
}

/* x = transpose(effect) * y */
static inline void ut_effect_transposed(const ut_effect *g, const double *y, double *x)
{
    x[UT_R] = g->dl_r * y[UT_DL] + g->ex_r * y[UT_EX] + g->ey_r * y[UT_EY];
    x[UT_T] = (g->da_t * y[UT_DA] + g->dl_t * y[UT_DL]) +
              (g->ex_t * y[UT_EX] + g->ey_t * y[UT_EY]) + g->iy_t * y[UT_IY];
    x[UT_N] = g->dl_n * y[UT_DL] + g->ix_n * y[UT_IX] + g->iy_n * y[UT_IY];
}

#endif
