/* Where relative orbits lie: what the scanner and the search's starts ask of the model. */
#ifndef UT_GEOMETRY_H
#define UT_GEOMETRY_H

#include "model/model.h"

/* Three neighbouring coasts, by their states at one time: a first, a middle and a last. */
typedef struct {
    double time_s;
    double roe_m[3][6];
} ut_coasts;

/* Bounds that hold for those three, and for any coast between them. */
typedef struct {
    double speed_m_rad; /* on the speed, for each radian of ut_time_scale */
    double across_m;    /* from below, on the distance from the along-track axis */
    double drift_m_s;   /* on the mean speed along the track */
} ut_motion_bounds;

/* Their positions at another time, from the first-th on. This and the next leave out the model's
 * burns. */
void ut_coast_positions(const ut_model *model, const ut_coasts *coasts, double time_s, int first,
                        double position_m[3][3]);

/* For times within span_s of theirs. */
ut_motion_bounds ut_motion_bounds_of(const ut_model *model, const ut_coasts *coasts, double span_s);

/* With room for what a delta-v in any direction can do. On a circle it moves da and de by at most
 * 2 / n times itself, and di by half of that. */
static inline ut_motion_bounds ut_bounds_after(const ut_model *model, ut_motion_bounds bounds,
                                               double delta_v_m_s)
{
    const double most_m_s = delta_v_m_s / ut_least_time_scale(model);
    bounds.speed_m_rad += 8.0 * most_m_s / model->n;
    bounds.across_m -= 4.5 * most_m_s / model->n;
    bounds.drift_m_s += 3.1 * most_m_s;
    return bounds;
}

/* Of the ellipse that de and di draw across the track, from their lengths and their dot product. */
static inline double ut_minor_axis_m(double e_m, double i_m, double dot_m2)
{
    const double parallel_m2 = 2.0 * fabs(dot_m2), both_m2 = e_m * e_m + i_m * i_m;
    return 0.5 * (sqrt(both_m2 + parallel_m2) - sqrt(ut_max(both_m2 - parallel_m2, 0.0)));
}

/* Whether an orbit winds round the along-track axis at about radius_m or more, however it drifts.
 */
bool ut_is_helix(const double *roe_m, double radius_m);

/* Whether two orbits are both ahead of the chief, or both behind it. */
bool ut_same_side(const double *a_m, const double *b_m);

/* Writes a helix whose phase lies between those of two orbits. A negative size is half a turn on.
 * `hand` is 1 or -1. */
void ut_helix_between(const double *a_m, const double *b_m, double size_m, double hand,
                      double *roe_m);

/* The same, with the phase of their inclination vectors, which cost the most to turn. A negative
 * hand makes the eccentricity vector antiparallel. */
void ut_helix_in_plane(const double *a_m, const double *b_m, double size_m, double hand,
                       double *roe_m);

/* Gives a helix the drift of another orbit, and widens it so that it still winds round the axis. */
void ut_widen_for_drift(const double *drifting_m, double *helix_m);

/* 1 if the first orbit must rise to drift to the second, or else -1. */
double ut_drift_side(const double *from_m, const double *to_m);

/* Writes the orbit that now stands so far above the chief and ahead of it, and does not swing. */
void ut_offset_orbit(double above_m, double ahead_m, double *roe_m);

#endif
