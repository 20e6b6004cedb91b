/* How a relative orbit moves. This is all that the rest of the kernel knows of the six elements:
 * they are a state y in metres with linear dynamics,
 *
 *     y(t) = Phi(t, t0) y(t0) + known forcing + sum of effects times thrusts,
 *     position(t) = C(t) y(t).
 *
 * A position lies along the axes of the track: those of RTN, turned about N until T lies along the
 * chief's velocity. So a drift moves it along T alone, on an ellipse too.
 *
 * A model is a folder that defines these functions, those of the other headers here, and in its
 * effect.h the following, inline for speed:
 *
 *     ut_model      the chief's orbit and the known forcing; others read only its mean motion `n`
 *                   and its `epoch_s`, and give it the `burns` of the satellite that it is about
 *     ut_model_of   that of a request, whose chief ut_chief_valid has accepted
 *     ut_forced     how many effects' work the known forcing adds to a coast
 *     ut_time_scale the share of 1 / n in which gravity bends the motion by a radian: the least
 *                   within half_s of a time, and at most 1. Steps in time are scaled by it.
 *                   ut_least_time_scale is that at the perigee
 *     ut_track_speed   the chief's speed at a time, over n a; and ut_speed_swing, its range
 *     ut_track_to_rtn  overwrites a position with its parts in RTN
 *     ut_effect     a 6x3 matrix G from thrust in RTN to the state, with
 *                   ut_effect_add             y += scale G x
 *                   ut_effect_transposed      x = G' y
 *                   ut_effect_add_square      S += scale G G'
 *                   ut_effect_add_curvature   S += G (alpha I + beta u u') G'
 *                   ut_effect_drop            zeroes rows
 *     ut_impulses   even steps in the eccentric anomaly, with ut_impulses_next
 */
#ifndef UT_MODEL_H
#define UT_MODEL_H

#include "effect.h" /* of the model that the generator has chosen */

/* Whether a time is near enough to the epoch for ut_phase_of. */
static inline bool ut_time_valid(const ut_orbit *chief, double time_s)
{
    return ut_bounded(time_s - chief->epoch_s, 1e8);
}

/* The time of a step of so many radians from a time, by ut_time_scale. */
static inline double ut_step_s(const ut_model *model, double time_s, double step_rad)
{
    return step_rad / model->n * ut_time_scale(model, time_s, 0.0);
}

/* The model's own part of ut_coast. */
void ut_coast_without_burns(const ut_model *model, double start_s, double end_s, double *roe_m);

/* by_start = Phi(end_s, start_s)' by_end: the gradient of one function by the state at two times.
 */
void ut_coast_adjoint(const ut_model *model, double start_s, double end_s, const double *by_end,
                      double *by_start);

/* The change at seen_s that accel_m_s2, held from start_s to end_s along each axis, causes. */
ut_effect ut_effect_of(const ut_model *model, double start_s, double end_s, double seen_s,
                       double accel_m_s2);

/* Adds that change to roe_m, for an acceleration of scale * x. */
void ut_add_thrust(const ut_model *model, double start_s, double end_s, double seen_s, double scale,
                   const double *x, double *roe_m);

/* Adds to roe_m what so many times another satellite's burns between two times have done by the
 * second. */
void ut_add_known_burns(const ut_model *model, const ut_known_burns *burns, double start_s,
                        double end_s, double scale, double *roe_m);

double ut_known_delta_v_m_s(const ut_known_burns *burns, double start_s, double end_s);

/* The part of a coast that the model's own burns give. */
static inline void ut_force_by_burns(const ut_model *model, double start_s, double end_s,
                                     double *roe_m)
{
    if (ut_any_burns(&model->burns)) {
        ut_add_known_burns(model, &model->burns, start_s, end_s, -1.0, roe_m);
    }
}

/* Advances roe_m without thrust, under the known forcing. */
static inline void ut_coast(const ut_model *model, double start_s, double end_s, double *roe_m)
{
    ut_coast_without_burns(model, start_s, end_s, roe_m);
    ut_force_by_burns(model, start_s, end_s, roe_m);
}

void ut_position_of(const ut_model *model, double time_s, const double *roe_m,
                    double *position_m);

/* Writes gradient[6], of direction . position by the state at that time. */
void ut_position_gradient(const ut_model *model, double time_s, const double *direction,
                          double *gradient);

#endif
