/* unithrust pointing rules: the attitudes in which the thruster may fire.
 *
 * This header is the whole contract, with the conventions and the promises of ut_guidance.h. Give
 * the rules to ut_guide, in its settings. A kernel has these functions only UT_WITH_POINTING.
 *
 * "Body" here is the thruster's frame: its +x axis lies along the thrust. An attitude is held in
 * the deputy's RTN frame throughout a firing, while the Sun, the Moon and the neighbours move
 * there. The neighbours of a rule are the chief and the other deputies.
 */
#ifndef UT_POINTING_H
#define UT_POINTING_H

#include "ut_navigation.h"
#include "ut_timing.h"

#ifdef __cplusplus
extern "C" {
#endif

#define UT_MOST_RULES 8

enum ut_reference_body { UT_NO_RULE = 0, UT_SUN = 1, UT_MOON = 2, UT_EARTH = 3, UT_NEIGHBOUR = 4 };

/* Keeps a body axis within, or out of, a cone round the direction to a body's centre. */
typedef struct {
    double axis[3];    /* a unit vector in the body */
    double angle_rad;  /* the cone's half-angle, 0 to pi */
    double margin_rad; /* for errors, within 1. The kernel adds that for the body's motion */
    double within_m;   /* UT_NEIGHBOUR: it holds only while that is so near; 0 for always */
    int32_t of;        /* an enum ut_reference_body. The first UT_NO_RULE ends the list */
    int32_t keeps_out; /* 1 or 0 */
} ut_rule;

/* The Moon's mean arguments D, l and F of the IERS Conventions, at time zero. Each is within 1e3.
 * The series that takes them is good to 0.5 degrees. */
typedef struct {
    double elongation_rad, anomaly_rad, latitude_rad;
} ut_moon;

/* All zero for no rules. */
typedef struct {
    ut_sun sun; /* for a rule of the Sun or the Moon; its plane is the ecliptic */
    ut_moon moon;
    ut_rule rules[UT_MOST_RULES];
} ut_pointing;

/* Two axes of the body, as unit vectors in RTN. */
typedef struct {
    double x[3], y[3];
} ut_attitude;

/* What is known of the deputy. */
typedef struct {
    ut_navigation navigation; /* its roe_m are each within 1e9 */
    double error_m;           /* by which its position may be off that, to 1e6 */
    double mass_kg;           /* 1e-3 to 1e7 */
    double equatorial;        /* as in ut_ellipse */
} ut_deputy;

/* Turns *attitude by the least angle to one that gives a firing's thrust, and obeys every rule from
 * its start to its end. The deputy coasts until then. Returns UT_OK, or else UT_INFEASIBLE or
 * UT_BAD_REQUEST with nothing written. It takes at most UT_POINT_WORK. */
#define UT_POINT_WORK (120000 + 240000 * UT_ANY_ORBIT)
int32_t ut_point(const ut_pointing *pointing, const ut_deputy *deputy, const ut_firing *firing,
                 ut_attitude *attitude);

/* The same in a formation. It takes UT_NEIGHBOUR_WORK more for each neighbour, and for the chief's
 * burns. A view holds UT_MOST_RULES cones: if more neighbours are near, there is no attitude. */
#define UT_NEIGHBOUR_WORK (300000 + 1200000 * UT_ANY_ORBIT)
int32_t ut_point_among(const ut_pointing *pointing, const ut_deputy *deputy,
                       const ut_formation *formation, const ut_neighbour *neighbours,
                       const ut_known_burn *known_burns, const ut_firing *firing,
                       ut_attitude *attitude);

/* Writes direction_rtn[3], a unit vector to one of enum ut_reference_body from a coasting deputy.
 * The neighbour is the chief. It reads no rule. Returns UT_OK or UT_BAD_REQUEST. */
int32_t ut_direction_to(const ut_pointing *pointing, const ut_deputy *deputy, int32_t of,
                        double time_s, double *direction_rtn);

/* As ut_lower_bound, under rules. `chief` is the request's. It leaves out those of UT_NEIGHBOUR,
 * and lets each rule have the roll that suits it. */
int32_t ut_lower_bound_with_rules(const ut_plan_request *request, const ut_thrust_slot *intervals,
                                  const ut_pointing *pointing, const ut_elements *chief,
                                  ut_bound *bound);

#ifdef __cplusplus
}
#endif

#endif
