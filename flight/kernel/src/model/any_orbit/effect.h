/* The types of the model for any orbit, and their arithmetic. model.h has the contract. */
#ifndef UT_EFFECT_H
#define UT_EFFECT_H

#include <stddef.h>

#include "model/burn_list.h"
#include "model/roe.h"

#define UT_MOST_ECCENTRICITY_SQUARED 0.81

/* An angle that J2 turns steadily. */
typedef struct {
    double rad, rate_rad_s; /* at the epoch */
} ut_secular;

typedef struct {
    double epoch_s, a_m, i_rad;
    double n;      /* Keplerian mean motion */
    double e, eta; /* the eccentricity, and the root of 1 - e^2 */
    ut_phase i;
    ut_secular anomaly, perigee, node;
    double drift[3][3]; /* the rates of dl, de across and diy, by da, de along and dix */
    /* For equatorial elements 1, or -1 if retrograde; else 0. The others follow from that. */
    double sense, dl_per_iy, e_per_iy, iy_scale;
    double drag_m_s2, perigee_share; /* that share of the drag acts at the perigee */
    ut_radiation radiation;
    ut_known_burns burns;
} ut_model;

/* Where the axes of the caller's eccentricity and inclination vectors stand at a time. */
typedef struct {
    ut_phase perigee, node;
} ut_axes;

/* A 6x3 matrix from RTN thrust to relative elements, by its columns. */
typedef struct {
    double of[3][6];
} ut_effect;

typedef struct {
    ut_phase anomaly, step;
    ut_axes seen;
    double time_s, step_s, radius;
} ut_impulses;

ut_model ut_elliptic_model(const ut_orbit *chief, const ut_ellipse *ellipse);
bool ut_ellipse_valid(const ut_orbit *chief, const ut_ellipse *ellipse);

ut_model ut_model_of(const ut_plan_request *request);
bool ut_chief_valid(const ut_plan_request *request);
double ut_time_scale(const ut_model *model, double time_s, double half_s);

double ut_track_speed(const ut_model *model, double time_s);
void ut_track_to_rtn(const ut_model *model, double time_s, double *position_m);

static inline double ut_speed_swing(const ut_model *model) { return 2.0 * model->e / model->eta; }

static inline double ut_least_time_scale(const ut_model *model)
{
    return (1.0 - model->e) * sqrt(1.0 - model->e);
}

static inline double ut_forced(const ut_model *model)
{
    return model->radiation.accel_m_s2 != 0.0 ? 3.0 : model->drag_m_s2 != 0.0;
}

/* roe += scale * effect * x */
static inline void ut_effect_add(const ut_effect *g, const double *x, double scale, double *roe)
{
    const double r = scale * x[UT_R], t = scale * x[UT_T], n = scale * x[UT_N];
    UT_UNROLLED for (int i = 0; i < 6; i++) {
        roe[i] += g->of[UT_R][i] * r + g->of[UT_T][i] * t + g->of[UT_N][i] * n;
    }
}

/* sum += g m g', where m = alpha I + beta u u'. */
static inline void ut_effect_add_curvature(const ut_effect *g, double alpha, double beta,
                                           const double *u, ut_symmetric *sum)
{
    UT_UNROLLED for (int i = 0; i < 6; i++) {
        const double row[3] = {g->of[UT_R][i], g->of[UT_T][i], g->of[UT_N][i]};
        const double along = beta * ut_dot3(row, u);
        const double r = alpha * row[UT_R] + along * u[UT_R];
        const double t = alpha * row[UT_T] + along * u[UT_T];
        const double n = alpha * row[UT_N] + along * u[UT_N];
        UT_UNROLLED for (int j = 0; j <= i; j++) {
            sum->at[UT_AT(i, j)] += r * g->of[UT_R][j] + t * g->of[UT_T][j] + n * g->of[UT_N][j];
        }
    }
}

/* sum += scale * g g' */
static inline void ut_effect_add_square(const ut_effect *g, double scale, ut_symmetric *sum)
{
    static const double none[3] = {0.0, 0.0, 0.0};
    ut_effect_add_curvature(g, scale, 0.0, none, sum);
}

/* x = transpose(effect) * y */
static inline void ut_effect_transposed(const ut_effect *g, const double *y, double *x)
{
    UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
        x[axis] = ut_dot3(g->of[axis], y) + ut_dot3(&g->of[axis][3], &y[3]);
    }
}

/* Zeroes the rows of the elements whose bits are set. */
static inline void ut_effect_drop(ut_effect *g, uint32_t elements)
{
    for (int i = 0; i < 6; i++) {
        if (ut_has_bit(elements, i)) {
            g->of[UT_R][i] = g->of[UT_T][i] = g->of[UT_N][i] = 0.0;
        }
    }
}

/* As impulses.h has them. */
static inline double ut_anomaly_span_s(const ut_model *model, double span_s)
{
    return span_s + model->e * ut_min(2.0 / model->n, span_s / (1.0 - model->e));
}

static inline double ut_impulses_radius(const ut_impulses *at) { return at->radius; }

ut_effect ut_impulses_next(const ut_model *model, ut_impulses *at, double seen_s);

#endif
