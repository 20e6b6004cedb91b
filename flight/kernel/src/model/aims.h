/* Where guidance aims, as far as that depends on what the six elements mean. */
#ifndef UT_AIMS_H
#define UT_AIMS_H

#include "model/orbits.h"

/* Shares of a box's half-width. Past the trigger a station-keeping cycle is planned, whose path may
 * reach the planned share. The slack is allowed beyond a prediction. */
#define UT_BOX_TRIGGER 0.8
#define UT_BOX_PLANNED 0.72
#define UT_BOX_SLACK 0.1
#define UT_UNBOUNDED_M 1e30

/* The control box of station keeping. */
typedef struct {
    double centre_m[6], half_m[6]; /* a free element's is unbounded */
    double off_m[6];               /* of the deputy from the centre */
    uint32_t free;
    double period_s, drag_m_s2;
    const ut_plan_request *request; /* for the chief's ellipse, and the radiation pressure */
} ut_box;

static inline double ut_along_track_m(const double *roe_m) { return roe_m[UT_DL]; }

/* The mask of free elements that steers only the place along the track. */
uint32_t ut_all_but_along_track(void);

/* The orbit that starts at the deputy and coasts to the request's target. False if there is none.
 */
bool ut_reference_of(const ut_plan_request *request, ut_reference *reference);

/* Of element i of that orbit, about the chief. */
static inline double ut_reference_offset_m(const ut_reference *reference, double time_s, int i)
{
    return reference->offset_m[i] + (time_s - reference->orbit.epoch_s) * reference->rate_m_s[i];
}

/* Changes roe_m, at a time, from that orbit's to the chief's. */
static inline void ut_from_reference(const ut_reference *reference, double time_s, double *roe_m)
{
    for (int i = 0; i < 6; i++) {
        roe_m[i] = roe_m[i] / reference->scale[i] + ut_reference_offset_m(reference, time_s, i);
    }
}

/* Changes roe_m to the height of that orbit. */
void ut_to_drift_height(const ut_reference *reference, double *roe_m);

/* Writes the same orbit without drift, moved away along the track until it is well clear of a
 * sphere. */
void ut_retreat_orbit(const double *roe_m, double radius_m, double *retreat_m);

/* How long a mean acceleration takes to stop the drift along the track. */
double ut_stopping_s(const ut_box *box, double accel_m_s2);

static inline bool ut_is_outside_along_track(const ut_box *box)
{
    return fabs(box->off_m[UT_DL]) > box->half_m[UT_DL];
}

/* How soon a deputy that is outside along the track drifts to the centre. It is unbounded for one
 * that is inside, or that drifts away. */
double ut_arrival_s(const ut_box *box);

/* The longest coast that the box allows. drift_m[6] is that of its centre in one orbit, without
 * drag. */
double ut_longest_coast_s(const ut_box *box, const double *drift_m, double accel_m_s2);

/* Writes the target after a span: the side of the box towards which the deputy drifts. Returns the
 * elements that are left free. drift_m[6] is now that of the whole span, and coasted_m[6] is where
 * a coast would end, from the centre. */
uint32_t ut_aim_in_box(const ut_box *box, double span_s, const double *drift_m,
                       const double *coasted_m, double *target_m);

/* The same for firings that stop the drift at the centre. */
uint32_t ut_aim_to_stop(const ut_box *box, const double *coasted_m, double *target_m);

#endif
