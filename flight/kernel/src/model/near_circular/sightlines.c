#include "model/sightlines.h"

#include "model/elements.h"

/* Overwrites a vector's parts along two axes with those along axes that are turned on. */
static void turn(ut_phase by, double *first, double *second)
{
    const double along = by.cos * *first + by.sin * *second;
    *second = by.cos * *second - by.sin * *first;
    *first = along;
}

/* The true argument of latitude is taken to first order in the eccentricity. */
void ut_to_rtn(const ut_model *model, const ut_elements *chief, double time_s, const double *roe_m,
               double *vector)
{
    const double since_s = time_s - model->epoch_s, per_a = 1.0 / chief->a_m;
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double node_rad = per_a * roe_m[UT_IY] / ut_max(i.sin, 1e-9);
    const double u_rad = ut_latitude_rad(model, time_s) + per_a * roe_m[UT_DL] - node_rad * i.cos;
    const ut_phase u = ut_phase_of(u_rad), e = ut_turned(u, ut_phase_of(-model->e_rate * since_s));
    const double centre_rad = 2.0 * (chief->ex * e.sin - chief->ey * e.cos +
                                     per_a * (roe_m[UT_EX] * u.sin - roe_m[UT_EY] * u.cos));
    const double raan_rad = chief->raan_rad + ut_node_rate(model, i) * since_s + node_rad;
    turn(ut_phase_of(raan_rad), &vector[0], &vector[1]);
    turn(ut_turned(i, ut_phase_of(per_a * roe_m[UT_IX])), &vector[1], &vector[2]);
    turn(ut_turned(u, ut_phase_of(centre_rad)), &vector[0], &vector[1]);
}

/* The distance along the track follows the orbit's curve. */
void ut_to_the_chief(const ut_model *model, const ut_elements *chief, double time_s,
                     const double *roe_m, double *sightline_rtn_m)
{
    double position_m[3];
    ut_position_of(model, time_s, roe_m, position_m);
    const ut_phase half = ut_phase_of(0.5 * position_m[UT_T] / chief->a_m);
    const double chord_m = 2.0 * chief->a_m * half.sin;
    sightline_rtn_m[UT_R] = -position_m[UT_R] - chord_m * half.sin;
    sightline_rtn_m[UT_T] = -chord_m * half.cos;
    sightline_rtn_m[UT_N] = -position_m[UT_N];
}

double ut_radius_m(const ut_model *model, const ut_elements *chief, double time_s)
{
    (void)model, (void)time_s;
    return chief->a_m;
}

/* The hundredth is for J2, and for a deputy that flies lower than the chief. */
double ut_rtn_rate_rad_s(const ut_model *model, const ut_elements *chief)
{
    return model->n * (1.01 + 2.5 * sqrt(ut_eccentricity_squared(chief)));
}
