/* unithrust navigation: from two inertial states to a filtered estimate of the relative orbit.
 *
 * This header is the whole contract, with the conventions and the promises of ut_guidance.h. No
 * function keeps any state, and all are re-entrant. Each returns UT_OK, or else UT_BAD_REQUEST
 * with nothing written. An output may be the same object as an input of its type.
 *
 * A "state" is six doubles: position and velocity, in an inertial frame whose z axis is the
 * Earth's pole of date. Mean elements leave out the first-order, short-period terms of J2.
 */
#ifndef UT_NAVIGATION_H
#define UT_NAVIGATION_H

#include "ut_formation.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Non-singular elements of a closed orbit. Angles are taken up to 1e6. */
typedef struct {
    double a_m;    /* 1 to 1e12 */
    double u_rad;  /* mean argument of latitude; written in (-pi, pi] */
    double ex, ey; /* the eccentricity vector, from the node; shorter than 1 */
    double i_rad;
    double raan_rad; /* written in (-pi, pi] */
} ut_elements;

/* One measurement. */
typedef struct {
    double time_s;
    ut_elements chief; /* mean */
    double roe_m[6];   /* mean */
} ut_navigation;

int32_t ut_elements_from_state(const double *state, ut_elements *osculating);
int32_t ut_state_from_elements(const ut_elements *osculating, double *state);
int32_t ut_mean_from_osculating(const ut_elements *osculating, ut_elements *mean);
int32_t ut_osculating_from_mean(const ut_elements *mean, ut_elements *osculating);

/* Writes roe_m[6]. */
int32_t ut_roe_from_elements(const ut_elements *chief, const ut_elements *deputy, double *roe_m);

/* The inverse. It refuses a diy that is beyond the reach of a nearly equatorial chief. */
int32_t ut_deputy_from_roe(const ut_elements *chief, const double *roe_m, ut_elements *deputy);

int32_t ut_navigation_from_states(double time_s, const double *chief_state,
                                  const double *deputy_state, ut_navigation *navigation);

/* UT_ANY_ORBIT: four of those, for a chief near the equator. Its roe are a times the differences of
 *
 *     a / a, u + raan, e cos(w + raan), e sin(w + raan), i cos raan, i sin raan
 *
 * with w the argument of perigee. They have no pole at the equator. A retrograde pair is first
 * turned by half a turn about the x axis, which makes it prograde. The mean elements differ from
 * the others in the second order of J2, so take both satellites' from the same function. */
int32_t ut_equatorial_mean_from_osculating(const ut_elements *osculating, ut_elements *mean);
int32_t ut_equatorial_osculating_from_mean(const ut_elements *mean, ut_elements *osculating);
int32_t ut_equatorial_roe_from_elements(const ut_elements *chief, const ut_elements *deputy,
                                        double *roe_m);
int32_t ut_deputy_from_equatorial_roe(const ut_elements *chief, const double *roe_m,
                                      ut_elements *deputy);

/* A state so much later or earlier, within 1,800 s: integrated under J2. For two fixes of different
 * times, carry the chief's to the deputy's. Its orbit must stay above 6,000 km from the centre. */
int32_t ut_state_after(const double *state, double span_s, double *later);

/* How the Earth turns in the inertial frame. Each pair is a small tilt of its spin axis towards x
 * and towards y, within 0.01. */
typedef struct {
    double angle_rad, rate_rad_s; /* about that axis, at time zero; within 1e3 and 1e-3 */
    double polar_motion_rad[2];   /* in the Earth-fixed frame */
    double pole_rad[2];           /* in the inertial frame, at time zero */
    double pole_rate_rad_s[2];    /* by precession and nutation; within 1e-10 */
} ut_earth;

/* From a state as a receiver gives it: its velocity is relative to the turning Earth. The time is
 * within 1e8 s, and each of the six values within 1e12. */
int32_t ut_state_from_earth_fixed(const ut_earth *earth, double time_s, const double *earth_fixed,
                                  double *state);

/* The chief's orbit at another epoch, within 1e8 s of its own. */
int32_t ut_orbit_at(const ut_orbit *chief, double time_s, ut_orbit *moved);

/* Mean elements so much later, under J2. The span is within 1e8 s. */
int32_t ut_elements_after(const ut_elements *mean, double span_s, ut_elements *later);

/* The guidance model is linear about its chief. For a deputy that is far along the track, plan
 * about this orbit instead, which starts at the deputy and coasts to the target. At a time t after
 * its epoch, elements relative to it are
 *
 *     scale[i] * (roe_m[i] - offset_m[i] - rate_m_s[i] * t).  */
typedef struct {
    ut_orbit orbit;
    double offset_m[6], rate_m_s[6], scale[6];
#if UT_ANY_ORBIT
    ut_ellipse ellipse;
#endif
} ut_reference;

/* From roe_m[6], to a dlambda of along_m after span_s, from 0 to 1e8. Lengths are within 1e15. */
int32_t ut_drift_reference(const ut_orbit *chief, const double *roe_m, double along_m,
                           double span_s, ut_reference *reference);

/* UT_ANY_ORBIT: the same, for a chief with an ellipse. The relation then holds at the two ends of
 * the span, and to first order between them. */
int32_t ut_drift_reference_about(const ut_orbit *chief, const ut_ellipse *ellipse,
                                 const double *roe_m, double along_m, double span_s,
                                 ut_reference *reference);

/* The Sun's apparent orbit. The two directions are unit vectors in its plane. */
typedef struct {
    double anomaly_rad, rate_rad_s; /* mean, at time zero; within 1e3 and 1e-5 */
    double eccentricity;            /* to 0.1 */
    double perigee[3], beyond[3];   /* the second is a quarter of a turn on */
} ut_sun;

/* As it stands at time zero. It turns with the Earth. */
typedef struct {
    double position_m[3], zenith[3];
    double min_elevation_rad;
} ut_station;

/* A coasting satellite, and the times to search: within 1e8 s of its epoch. */
typedef struct {
    double epoch_s;
    ut_elements mean; /* of an orbit above the Earth; its eccentricity is at most 0.1, or with
                         UT_ANY_ORBIT 0.9 */
    double start_s, end_s;
    double margin_rad; /* by which it may be off that orbit, to 1 */
} ut_lookout;

/* Each writes window_s[2], the first such time in the search, or its end_s twice if there is none.
 * The shadow includes the penumbra. Each step of the search is at least a second. */
int32_t ut_next_shadow(const ut_sun *sun, const ut_lookout *lookout, double *window_s);
int32_t ut_next_contact(const ut_station *station, const ut_lookout *lookout, double *window_s);

/* A Kalman filter estimates the six relative elements, and then these: the last only with
 * UT_ANY_ORBIT. */
enum { UT_THRUST_SCALE = 6, UT_DRAG = 7, UT_RADIATION = 8 };
#if UT_ANY_ORBIT
enum { UT_STATES = 9 };
#else
enum { UT_STATES = 8 };
#endif

/* What the filter expects. All but the mass are standard deviations, from 0 to 1e7. */
typedef struct {
    double mass_kg;        /* 1e-3 to 1e7 */
    double roe_m[6];       /* of each measured element */
    double pointing_rad;   /* of each burn, on each cross axis */
    double thrust_scale;   /* at the start, about 1 */
    double drag_m_s2;      /* at the start, about 0 */
    double ripple_share;   /* of the separation: what the J2 map leaves; 1e-3 in a real field */
    double radiation_m_s2; /* at the start; without UT_ANY_ORBIT, all of it, as noise */
    double far_m;          /* beyond this dlambda, the model is that of a long drift; 0 for never */
#if UT_ANY_ORBIT
    ut_radiation radiation; /* as it is known at the start */
    double equatorial;      /* as in ut_ellipse */
#endif
} ut_filter;

typedef struct {
    ut_orbit chief;      /* its epoch is the estimate's */
    double eccentricity; /* the chief's */
    double state[UT_STATES];
    double covariance[UT_STATES][UT_STATES];
    double unfiltered_m[6];    /* the last measurement taken in, propagated */
    double unseen_thrust_m[6]; /* what the commanded thrust has done since that measurement */
#if UT_ANY_ORBIT
    ut_ellipse ellipse;
#endif
} ut_estimate;

/* As commanded. All zero for none. */
typedef struct {
    double start_s, end_s;
    double thrust_rtn_n[3]; /* each within 1e7 */
} ut_firing;

/* A measurement against its prediction: what a caller needs to decide whether to believe it. */
typedef struct {
    double chief_a_m, chief_u_rad, chief_i_rad; /* measured less predicted */
    double distance_m;                          /* between the relative elements */
    double chi_square;    /* of that, with six degrees of freedom and a floor of about a metre */
    double thrust_error;  /* the further share of unseen_thrust_m that would explain it */
    double thrust_sigmas; /* the same in standard deviations; both are 0 without such thrust */
} ut_comparison;

/* The estimate from one measurement alone. Its chief is in the range of ut_orbit, and each of
 * its roe_m within 1e9. */
int32_t ut_filter_start(const ut_filter *filter, const ut_navigation *navigation,
                        ut_estimate *estimate);

/* Moves *estimate on by 0 to 1e8 s, with the part of the firing that lies on the way. */
int32_t ut_filter_predict(const ut_filter *filter, const ut_firing *firing, double time_s,
                          ut_estimate *estimate);

/* In these two, `measured` comes from ut_filter_start, and has the epoch of the estimate.
 * Predict whichever is the earlier. The update believes it; compare first. */
int32_t ut_filter_compare(const ut_filter *filter, const ut_estimate *measured,
                          const ut_estimate *estimate, ut_comparison *comparison);
int32_t ut_filter_update(const ut_filter *filter, const ut_estimate *measured,
                         ut_estimate *estimate);

/* Adds variance, from 0 to 1e7, to the share of unseen_thrust_m that was delivered: as an
 * accident of those burns, and as a lasting change of the thruster's scale. */
int32_t ut_filter_doubt(double accident, double lasting, ut_estimate *estimate);

/* After ut_filter_predict, adds the part of a chief's burn that lay on the way. It ends by the
 * estimate's epoch. Its error on each axis is a share of it, from 0 to 1. */
int32_t ut_filter_chief_burn(const ut_filter *filter, const ut_known_burn *burn, double error_share,
                             ut_estimate *estimate);

typedef struct {
    double time_s, delta_v_rtn_m_s[3];
    double chi_square; /* of what it leaves unexplained, with two degrees of freedom */
} ut_impulse_fit;

/* The impulse of the chief, from since_s on, that best explains a measurement. A burn leaves the
 * position continuous, and a fault of the navigation seldom does. */
int32_t ut_filter_fit_impulse(const ut_filter *filter, const ut_estimate *measured,
                              const ut_estimate *estimate, double since_s, ut_impulse_fit *fit);

#ifdef __cplusplus
}
#endif

#endif
