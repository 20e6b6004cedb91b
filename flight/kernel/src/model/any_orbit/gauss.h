/* Gauss's equations for the elements of perifocal.h. Times r / a, each rate is a sum of the first
 * two harmonics of the eccentric anomaly E, and dt = (r / a) dE / n. So each integral over time is
 * the same sum, of the harmonics' integrals. */
#ifndef UT_GAUSS_H
#define UT_GAUSS_H

#include "model/any_orbit/perifocal.h"

/* Values, or integrals, of 1, cos E, sin E, cos 2E and sin 2E. */
typedef struct {
    double one, cos, sin, cos2, sin2;
} ut_harmonics;

static inline ut_harmonics ut_harmonics_of(ut_phase anomaly)
{
    const ut_phase twice = ut_turned(anomaly, anomaly);
    return (ut_harmonics){1.0, anomaly.cos, anomaly.sin, twice.cos, twice.sin};
}

ut_harmonics ut_harmonics_sum(double of_a, const ut_harmonics *a, double of_b,
                              const ut_harmonics *b);

/* The periodic part of their integral by E, which has no mean over time; and the integral of that
 * by the mean anomaly. The secular part of the first is the mean anomaly, in `one`. */
typedef struct {
    ut_harmonics once, twice;
} ut_periodic;

ut_periodic ut_periodic_of(const ut_model *model, ut_phase anomaly);

/* Each writes own_m[6], for an acceleration that is constant in RTN, or along the chief's perigee,
 * a quarter of a turn on and its normal. */
void ut_gauss_rtn(const ut_model *model, const ut_harmonics *h, ut_phase perigee,
                  const double *accel_m_s2, double *own_m);
void ut_gauss_fixed(const ut_model *model, const ut_harmonics *h, ut_phase perigee,
                    const double *accel_m_s2, double *own_m);

#endif
