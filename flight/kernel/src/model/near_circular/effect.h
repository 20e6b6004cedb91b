/* The types of the near-circular model, and their arithmetic. An effect has seven entries that are
 * always zero, and leaving those out is much of the kernel's speed. model.h has the contract. */
#ifndef UT_EFFECT_H
#define UT_EFFECT_H

#include <stddef.h>

#include "model/burn_list.h"
#include "model/roe.h"

#define UT_MOST_ECCENTRICITY_SQUARED 0.01 /* of an orbit that it takes as circular */

/* Rates are in rad/s. */
typedef struct {
    double epoch_s, u_rad;
    double n;      /* Keplerian mean motion */
    double u_rate; /* of the mean argument of latitude */
    double e_rate; /* at which the relative eccentricity vector turns */
    double per_u_rate, per_e_sweep_rate; /* one over u_rate, and over u_rate - e_rate */
    double dl_per_da, dl_per_ix, iy_per_da, iy_per_ix;
    double drag_m_s2; /* the known forcing */
    ut_known_burns burns;
} ut_model;

/* The known forcing is a constant acceleration along the track. */
ut_model ut_circular_model(const ut_orbit *chief, double drag_m_s2);

static inline ut_model ut_model_of(const ut_plan_request *request)
{
    return ut_circular_model(&request->chief, request->drag_m_s2);
}

/* It refuses any ellipse and any radiation pressure. */
static inline bool ut_chief_valid(const ut_plan_request *request)
{
    const double *unknown = (const double *)request;
    for (size_t i = offsetof(ut_plan_request, ellipse) / 8u; i < sizeof *request / 8u; i++) {
        if (unknown[i] != 0.0) {
            return false;
        }
    }
    return ut_orbit_valid(&request->chief);
}

static inline double ut_time_scale(const ut_model *model, double time_s, double half_s)
{
    (void)model, (void)time_s, (void)half_s;
    return 1.0;
}

static inline double ut_least_time_scale(const ut_model *model)
{
    (void)model;
    return 1.0;
}

static inline double ut_track_speed(const ut_model *model, double time_s)
{
    (void)model, (void)time_s;
    return 1.0;
}

static inline double ut_speed_swing(const ut_model *model)
{
    (void)model;
    return 0.0;
}

static inline void ut_track_to_rtn(const ut_model *model, double time_s, const double *position_m)
{
    (void)model, (void)time_s, (void)position_m;
}

static inline double ut_forced(const ut_model *model) { return model->drag_m_s2 != 0.0; }

/* The non-zero entries of a 6x3 matrix from RTN thrust to relative elements. */
typedef struct {
    double dl_r, ex_r, ey_r;
    double da_t, dl_t, ex_t, ey_t, iy_t;
    double dl_n, ix_n, iy_n;
} ut_effect;

/* `u` is the argument of latitude. `e` is that with the turn of the eccentricity vector, from then
 * until the effect is seen. */
typedef struct {
    ut_phase e, u, e_step, u_step;
    double time_s, step_s;
} ut_impulses;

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

/* sum += scale * g g', on the entries that are not always zero. */
static inline void ut_effect_add_square(const ut_effect *g, double scale, ut_symmetric *sum)
{
    const double dl_r = scale * g->dl_r, ex_r = scale * g->ex_r, ey_r = scale * g->ey_r;
    const double dl_t = scale * g->dl_t, ex_t = scale * g->ex_t, ey_t = scale * g->ey_t;
    const double iy_t = scale * g->iy_t, ix_n = scale * g->ix_n, iy_n = scale * g->iy_n;
    sum->at[UT_AT(UT_DA, UT_DA)] += scale * g->da_t * g->da_t;
    sum->at[UT_AT(UT_DL, UT_DA)] += dl_t * g->da_t;
    sum->at[UT_AT(UT_DL, UT_DL)] += dl_r * g->dl_r + dl_t * g->dl_t + scale * g->dl_n * g->dl_n;
    sum->at[UT_AT(UT_EX, UT_DA)] += ex_t * g->da_t;
    sum->at[UT_AT(UT_EX, UT_DL)] += ex_r * g->dl_r + ex_t * g->dl_t;
    sum->at[UT_AT(UT_EX, UT_EX)] += ex_r * g->ex_r + ex_t * g->ex_t;
    sum->at[UT_AT(UT_EY, UT_DA)] += ey_t * g->da_t;
    sum->at[UT_AT(UT_EY, UT_DL)] += ey_r * g->dl_r + ey_t * g->dl_t;
    sum->at[UT_AT(UT_EY, UT_EX)] += ey_r * g->ex_r + ey_t * g->ex_t;
    sum->at[UT_AT(UT_EY, UT_EY)] += ey_r * g->ey_r + ey_t * g->ey_t;
    sum->at[UT_AT(UT_IX, UT_DL)] += ix_n * g->dl_n;
    sum->at[UT_AT(UT_IX, UT_IX)] += ix_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_DA)] += iy_t * g->da_t;
    sum->at[UT_AT(UT_IY, UT_DL)] += iy_t * g->dl_t + iy_n * g->dl_n;
    sum->at[UT_AT(UT_IY, UT_EX)] += iy_t * g->ex_t;
    sum->at[UT_AT(UT_IY, UT_EY)] += iy_t * g->ey_t;
    sum->at[UT_AT(UT_IY, UT_IX)] += iy_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_IY)] += iy_t * g->iy_t + iy_n * g->iy_n;
}

/* sum += g m g', where m = alpha I + beta u u'. Each row of g m is used while it is at hand. */
static inline void ut_effect_add_curvature(const ut_effect *g, double alpha, double beta,
                                           const double *u, ut_symmetric *sum)
{
    const double beta_r = beta * u[UT_R], beta_t = beta * u[UT_T];
    const double rr = alpha + beta_r * u[UT_R], rt = beta_r * u[UT_T], rn = beta_r * u[UT_N];
    const double tt = alpha + beta_t * u[UT_T], tn = beta_t * u[UT_N];
    const double nn = alpha + beta * u[UT_N] * u[UT_N];

    const double dl_r = g->dl_r * rr + g->dl_t * rt + g->dl_n * rn;
    const double dl_t = g->dl_r * rt + g->dl_t * tt + g->dl_n * tn;
    const double dl_n = g->dl_r * rn + g->dl_t * tn + g->dl_n * nn;
    sum->at[UT_AT(UT_DL, UT_DA)] += dl_t * g->da_t;
    sum->at[UT_AT(UT_DL, UT_DL)] += dl_r * g->dl_r + dl_t * g->dl_t + dl_n * g->dl_n;
    sum->at[UT_AT(UT_EX, UT_DL)] += dl_r * g->ex_r + dl_t * g->ex_t;
    sum->at[UT_AT(UT_EY, UT_DL)] += dl_r * g->ey_r + dl_t * g->ey_t;
    sum->at[UT_AT(UT_IX, UT_DL)] += dl_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_DL)] += dl_t * g->iy_t + dl_n * g->iy_n;

    const double ex_r = g->ex_r * rr + g->ex_t * rt, ex_t = g->ex_r * rt + g->ex_t * tt;
    const double ex_n = g->ex_r * rn + g->ex_t * tn;
    sum->at[UT_AT(UT_EX, UT_DA)] += ex_t * g->da_t;
    sum->at[UT_AT(UT_EX, UT_EX)] += ex_r * g->ex_r + ex_t * g->ex_t;
    sum->at[UT_AT(UT_EY, UT_EX)] += ex_r * g->ey_r + ex_t * g->ey_t;
    sum->at[UT_AT(UT_IX, UT_EX)] += ex_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_EX)] += ex_t * g->iy_t + ex_n * g->iy_n;

    const double ey_r = g->ey_r * rr + g->ey_t * rt, ey_t = g->ey_r * rt + g->ey_t * tt;
    const double ey_n = g->ey_r * rn + g->ey_t * tn;
    sum->at[UT_AT(UT_EY, UT_DA)] += ey_t * g->da_t;
    sum->at[UT_AT(UT_EY, UT_EY)] += ey_r * g->ey_r + ey_t * g->ey_t;
    sum->at[UT_AT(UT_IX, UT_EY)] += ey_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_EY)] += ey_t * g->iy_t + ey_n * g->iy_n;

    const double iy_t = g->iy_t * tt + g->iy_n * tn, iy_n = g->iy_t * tn + g->iy_n * nn;
    sum->at[UT_AT(UT_IY, UT_DA)] += iy_t * g->da_t;
    sum->at[UT_AT(UT_IY, UT_IX)] += iy_n * g->ix_n;
    sum->at[UT_AT(UT_IY, UT_IY)] += iy_t * g->iy_t + iy_n * g->iy_n;

    sum->at[UT_AT(UT_DA, UT_DA)] += g->da_t * tt * g->da_t;
    sum->at[UT_AT(UT_IX, UT_DA)] += g->da_t * tn * g->ix_n;
    sum->at[UT_AT(UT_IX, UT_IX)] += g->ix_n * nn * g->ix_n;
}

/* x = transpose(effect) * y */
static inline void ut_effect_transposed(const ut_effect *g, const double *y, double *x)
{
    x[UT_R] = g->dl_r * y[UT_DL] + g->ex_r * y[UT_EX] + g->ey_r * y[UT_EY];
    x[UT_T] = (g->da_t * y[UT_DA] + g->dl_t * y[UT_DL]) +
              (g->ex_t * y[UT_EX] + g->ey_t * y[UT_EY]) + g->iy_t * y[UT_IY];
    x[UT_N] = g->dl_n * y[UT_DL] + g->ix_n * y[UT_IX] + g->iy_n * y[UT_IY];
}

/* Zeroes the rows of the elements whose bits are set. */
static inline void ut_effect_drop(ut_effect *g, uint32_t elements)
{
    /* Of each entry of ut_effect. Twelve bytes leave what a linker puts after them aligned. */
    static const uint8_t element_of[12] = {UT_DL, UT_EX, UT_EY, UT_DA, UT_DL, UT_EX,
                                           UT_EY, UT_IY, UT_DL, UT_IX, UT_IY};
    for (size_t i = 0u; i < sizeof(ut_effect) / sizeof(double); i++) {
        if (ut_has_bit(elements, element_of[i])) {
            ((double *)g)[i] = 0.0;
        }
    }
}

/* As impulses.h has them. */
static inline double ut_anomaly_span_s(const ut_model *model, double span_s)
{
    (void)model;
    return span_s;
}

static inline double ut_impulses_radius(const ut_impulses *at)
{
    (void)at;
    return 1.0;
}

static inline ut_effect ut_impulses_next(const ut_model *model, ut_impulses *at, double seen_s)
{
    at->time_s += at->step_s;
    const double age_s = seen_s - at->time_s;
    const ut_phase e = ut_turned(at->e, at->e_step), u = ut_turned(at->u, at->u_step);
    const double g = 1.0 / model->n, ix_integral = age_s * g * u.cos;
    at->e = e;
    at->u = u;
    return (ut_effect){
        .dl_r = -2.0 * g,
        .ex_r = g * e.sin,
        .ey_r = -g * e.cos,
        .da_t = 2.0 * g,
        .dl_t = 2.0 * g * age_s * model->dl_per_da,
        .ex_t = 2.0 * g * e.cos,
        .ey_t = 2.0 * g * e.sin,
        .iy_t = 2.0 * g * age_s * model->iy_per_da,
        .dl_n = model->dl_per_ix * ix_integral,
        .ix_n = g * u.cos,
        .iy_n = g * u.sin + model->iy_per_ix * ix_integral,
    };
}

/* The model has the node's rate only through its derivative by the inclination. */
static inline double ut_node_rate(const ut_model *model, ut_phase i)
{
    return -model->iy_per_ix * i.cos / ut_max(i.sin * i.sin, 1e-100);
}

static inline double ut_latitude_rad(const ut_model *model, double time_s)
{
    return model->u_rad + model->u_rate * (time_s - model->epoch_s);
}

#endif
