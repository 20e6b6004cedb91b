/* The model's own elements, in which it has no pole. They are the paper's, but for the eccentricity
 * vector: that is a de along the chief's line of apsides, and a e (dw + cos i draan) across it.
 * Three of them are constant on a coast, and drive the other three at constant rates. */
#ifndef UT_PERIFOCAL_H
#define UT_PERIFOCAL_H

#include "model/model.h"

enum { UT_ALONG_APSIDES = UT_EX, UT_ACROSS_APSIDES = UT_EY };

static inline double ut_angle_at(const ut_model *model, const ut_secular *angle, double time_s)
{
    return angle->rad + angle->rate_rad_s * (time_s - model->epoch_s);
}

/* Overwrites two neighbouring doubles, as a vector, with that vector turned. */
static inline void ut_turn_pair(ut_phase by, double *pair)
{
    const ut_phase turned = ut_turned((ut_phase){pair[0], pair[1]}, by);
    pair[0] = turned.cos;
    pair[1] = turned.sin;
}

static inline ut_phase ut_reversed(ut_phase phase) { return (ut_phase){phase.cos, -phase.sin}; }

/* 1 for a prograde orbit, and -1 for a retrograde one. */
static inline double ut_sense_of(double i_rad) { return i_rad > 0.5 * UT_PI ? -1.0 : 1.0; }

/* The eccentric anomaly, by Kepler's equation. */
ut_phase ut_anomaly_at(const ut_model *model, double time_s);

/* The argument of perigee. */
static inline ut_phase ut_perigee_at(const ut_model *model, double time_s)
{
    return ut_phase_of(ut_angle_at(model, &model->perigee, time_s));
}

ut_axes ut_axes_at(const ut_model *model, double time_s);

/* Each overwrites six elements: the caller's with the model's own, and back. */
void ut_to_perifocal(const ut_model *model, const ut_axes *axes, double *roe_m);
void ut_from_perifocal(const ut_model *model, const ut_axes *axes, double *own_m);

/* Adds to own_m[6] the drift that the constant elements of by_m[6] cause in span_s. The two may be
 * the same. */
void ut_add_drift(const ut_model *model, const double *by_m, double span_s, double *own_m);

/* The chief's speed there, over n a. */
static inline double ut_speed_at(const ut_model *model, ut_phase anomaly)
{
    return sqrt((1.0 + model->e * anomaly.cos) / (1.0 - model->e * anomaly.cos));
}

/* Writes the map from those elements to the position, along the axes of the track. */
void ut_perifocal_map(const ut_model *model, ut_phase anomaly, ut_phase perigee, double map[3][6]);

#endif
