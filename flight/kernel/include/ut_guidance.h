/* unithrust guidance kernel: plans a change of relative orbit for one fixed thruster.
 *
 * This header is the whole contract. The kernel uses no heap, recursion, I/O or clock, and every
 * loop is bounded. The same request gives the same bits, whatever was solved before it, on any
 * processor with IEEE 754 doubles, if it is compiled with -ffp-contract=off and no fast-math.
 *
 * Every struct here has one layout, whatever the shape. An option only removes code: a kernel
 * refuses a request that needs what it lacks, and gives any other the answer of a full kernel of
 * its model. Where both models hold, they agree but for rounding.
 *
 * Units are SI and radians. Times are seconds on any one clock. "roe" is the mean relative orbit
 * a * [da, dlambda, dex, dey, dix, diy] in metres. Thrust is constant in the deputy's RTN frame.
 * No pointer may be null, unless its function says so. Zero a request before filling it in: zero
 * turns each option off.
 */
#ifndef UT_GUIDANCE_H
#define UT_GUIDANCE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The shape, fixed when the kernel is generated. Generate again to change it. */
#define UT_CAPACITY 32 /* the most slots in a request */
#define UT_N_DIR 12    /* sides of the qp planner's thrust polygon */
#define UT_ANY_ORBIT 0 /* the model: 0 for a near-circular, inclined chief, or 1 for any */
#define UT_WITH_QP 1
#define UT_WITH_FUEL 1
#define UT_WITH_KEEP_OUT 0
#define UT_WITH_PASSIVE_SAFETY 0
#define UT_WITH_MIN_THRUST 0
#define UT_WITH_CHOSEN_TIMES 0 /* whether ut_timing.h is there */
#define UT_WITH_POINTING 0     /* whether the functions of ut_pointing.h are */
#define UT_WITH_NEIGHBOURS 0   /* whether ut_guide keeps clear of other deputies */

/* What follows from it. */
#define UT_WITH_SEARCH 0      /* keep-out or minimum thrust */
#define UT_WITH_MULTI_START 0 /* keep-out and fuel */
#define UT_WITH_FIRING_SETS 0 /* minimum thrust and fuel */
#define UT_WITH_CONE_ROWS 0   /* keep-out and pointing */
#define UT_WITH_SPIRALS 0     /* any orbit, chosen times and minimum thrust */
#define UT_WITH_AVOIDANCE 0   /* of conjunctions: keep-out and chosen times */
#define UT_KEEP_OUT_ROWS (16 * UT_WITH_KEEP_OUT) /* half-spaces that all the slots share */
#define UT_BURNS_MAY_OVERLAY (1 - UT_WITH_SEARCH)
#define UT_WORKSPACE_DOUBLES \
    (UT_CAPACITY * (21 + 7 * UT_ANY_ORBIT + 12 * UT_WITH_SEARCH + 3 * UT_KEEP_OUT_ROWS + \
                    (102 + 7 * UT_ANY_ORBIT) * UT_WITH_MULTI_START + 78 * UT_WITH_CONE_ROWS))

/* Of one plan, all its convex solves together. The multi-start search of fuel has twice as many
 * more, and may pass them by 50. A request that sets max_iterations, and no passive_s, goes without
 * that search, and so never passes its own cap. */
#define UT_MAX_ITERATIONS 1000
#define UT_MAX_QP_ITERATIONS 500 /* the qp planner's cost more, and it stops here at the latest */
/* For up to 32 slots and no constraint, fuel's own cap is at most this over slot_count + 6. */
#define UT_SMALL_FUEL_WORK 7600

enum ut_planner {
    UT_QP = 0,  /* least control energy, in a polytope that reaches 1.042 of the thrust limit */
    UT_FUEL = 1 /* least delta-v, in the exact thrust sphere */
};

/* After the first three the burns are a checked plan. After the others, every thrust is zero. */
enum ut_status {
    UT_OK = 0,              /* the plan ends within 5 cm of the target */
    UT_BEST_EFFORT = 1,     /* miss_weight or a constraint leaves more: judge miss_m */
    UT_INFEASIBLE = 2,      /* proven out of reach; the plan ends at the closest reachable state */
    UT_ITERATION_LIMIT = 3, /* undecided at the iteration cap */
    UT_BAD_REQUEST = 4,     /* a value is outside its range below, or needs an option that this
                               kernel lacks; burns is not written */
    UT_CHECK_FAILED = 5,    /* the solver's answer failed ut_check_burns */
    UT_NO_CLEAR_PATH = 6    /* no plan was found that stays outside the keep-out sphere */
};

/* The chief's mean orbit. Without a ut_ellipse, it is taken as circular. */
typedef struct {
    double epoch_s; /* within 1e10 */
    double a_m;     /* 6.4e6 to 1e8; with UT_ANY_ORBIT, to 2e8 */
    double u_rad;   /* mean argument of latitude at epoch_s, within 1e3 */
    double i_rad;   /* 0 to pi */
} ut_orbit;

/* UT_ANY_ORBIT: the rest of that orbit, at the same epoch. */
typedef struct {
    double ex, ey;   /* the eccentricity vector, from the node; up to 0.9 long */
    double raan_rad; /* within 1e3 */
    /* 1 for the equatorial roe of ut_navigation.h. With 0, an eccentric chief's inclination is
     * at least 1e-3 from the equator. */
    double equatorial;
} ut_ellipse;

/* UT_ANY_ORBIT: radiation pressure. It needs a frame whose x axis points to the equinox. */
typedef struct {
    double accel_m_s2; /* away from the Sun at 1 au, deputy minus chief; within 1e-2 */
    double sun_rad;    /* the Sun's mean longitude at time zero; within 1e3 */
} ut_radiation;

/* A time in which the thruster may fire. Slots are in order, do not overlap, and lie between the
 * chief's epoch_s and the request's end_s. */
typedef struct {
    double start_s;
    double end_s; /* at least 1 ms after start_s */
    double limit; /* the usable share of max_thrust_n, 0 to 1 */
} ut_thrust_slot;

typedef struct {
    int32_t planner;        /* an enum ut_planner that this kernel was generated with */
    int32_t slot_count;     /* 0 to UT_CAPACITY */
    int32_t max_iterations; /* 1 to UT_MAX_ITERATIONS, or 0 for the planner's own cap */
    int32_t run_to_cap;     /* 1 ignores convergence and spends every iteration: for timing */
    ut_orbit chief;
    double roe_m[6];        /* at chief.epoch_s; each within 1e7 */
    double target_m[6];     /* at end_s; each within 1e7, unless it is free */
    double end_s;           /* at most 1e8 after chief.epoch_s */
    double max_thrust_n;    /* 1e-9 to 1e4 */
    double mass_kg;         /* 1e-3 to 1e7 */
    double drag_m_s2;       /* along-track acceleration, deputy minus chief; within 1e-2. On an
                               ellipse it is the orbit's mean, and acts mostly at the perigee */
    double gamma_first_rad; /* qp: direction of the polygon's first side, within 1e3 */
    double miss_weight;     /* fuel: 0 demands the target. From 1e-6 to 1e3, the terminal constraint
                               is soft, and the cost is delta-v + miss_weight * miss^2 / 2 */

    double keep_out_m;        /* UT_WITH_KEEP_OUT: radius of the sphere round the chief, to 1e6 */
    double keep_out_margin_m; /* aimed for beyond the radius, up to 1e6 */

    double min_thrust_n; /* UT_WITH_MIN_THRUST: up to max_thrust_n. A weaker burn is shortened */
    double min_firing_s; /* with min_thrust_n: no firing is shorter; up to 1e6 */

    /* UT_WITH_PASSIVE_SAFETY, for fuel: if thrust stops for good, at any time from safe_from_s to
     * end_s, the deputy coasts clear of the sphere for passive_s. That is up to 1e6. */
    double passive_s;
    double safe_from_s; /* within 1e10 */

    /* The sphere's covariance margin, for both planners. The margin is at least spread_m. Along the
     * track it grows by the other two, times the time since the last slot began, and its square. */
    double spread_m, spread_m_s, spread_m_s2; /* to 1e6, 1e3 and 1 */

    int32_t free;      /* fuel: bit i set leaves element i neither steered nor judged; 0 to 63 */
    int32_t has_guess; /* 1 if ut_plan_burns is given guess_rtn_n, or else 0 */

    ut_ellipse ellipse;
    ut_radiation radiation;
} ut_plan_request;

/* What happens in one slot. */
typedef struct {
    double start_s;
    double end_s;
    double thrust_rtn_n[3];
    double roe_m[6]; /* predicted at start_s */
    double primer;   /* fuel: length of the primer vector; the thruster fires where it exceeds 1.
                        After the multi-start search it is still that of the last dual solve */
} ut_burn;

typedef struct {
    int32_t status;          /* an enum ut_status */
    int32_t iterations;      /* passes over the slots, OSQP's included */
    int32_t osqp_iterations;
    int32_t rounds;          /* convex solves; more than one only for keep-out or minimum thrust */
    double delta_v_m_s;
    double lower_bound_m_s;  /* fuel: no plan of constant thrusts on these slots costs less */
    double miss_m;           /* norm of final_roe_m - target_m, without the free elements */
    double final_roe_m[6];
} ut_result;

typedef struct {
    double roe_m[6];
    double position_rtn_m[3]; /* of the deputy from the chief, to first order */
} ut_sample;

/* Plans. Reads slots[slot_count]; writes *result and burns[slot_count]; returns result->status.
 * With has_guess it reads guess_rtn_n[3 * slot_count], which otherwise may be null: the previous
 * plan's mean thrust in each slot, each within 1e5. A replan then keeps to its side of the sphere.
 * workspace[UT_WORKSPACE_DOUBLES] is scratch and needs no initial value. If UT_BURNS_MAY_OVERLAY,
 * the burns may start at the same address, as in a union, and then take no memory of their own.
 * UT_FUEL is re-entrant. UT_QP uses one static OSQP workspace: one caller at a time. */
int32_t ut_plan_burns(const ut_plan_request *request, const ut_thrust_slot *slots,
                      const double *guess_rtn_n, ut_result *result, ut_burn *burns,
                      double *workspace);

/* Flies burns[slot_count] through the dynamics, without any solver, and returns UT_OK if they are
 * finite, within their slots and limits, clear of the sphere, and have the delta-v, the miss and
 * the end that *result gives (the target, if its status is UT_OK). Otherwise UT_CHECK_FAILED or
 * UT_BAD_REQUEST. Every plan has passed it; call it again on one that was stored or sent. */
int32_t ut_check_burns(const ut_plan_request *request, const ut_thrust_slot *slots,
                       const ut_result *result, const ut_burn *burns);

/* Writes samples[count] at times_s[count], which ascend from chief.epoch_s, as burns[slot_count]
 * are flown. Of the request it reads only slot_count, which here may exceed the capacity, chief,
 * ellipse, roe_m, mass_kg, drag_m_s2 and radiation. Returns UT_OK or UT_BAD_REQUEST. */
int32_t ut_predict_path(const ut_plan_request *request, const ut_burn *burns, int32_t count,
                        const double *times_s, ut_sample *samples);

/* Writes the row-major phi[6][6] and psi[6][3] of roe(end) = phi roe(start) + psi accel, for an
 * acceleration in m/s^2 held in RTN. Returns UT_OK or UT_BAD_REQUEST. */
int32_t ut_matrices(const ut_orbit *chief, double start_s, double end_s, double *phi, double *psi);

/* The same, about a request's chief and its ellipse. It reads nothing else of the request. */
int32_t ut_request_matrices(const ut_plan_request *request, double start_s, double end_s,
                            double *phi, double *psi);

#include "ut_released.h" /* ut_request, ut_slot and ut_plan, for programs that use them */

#ifdef __cplusplus
}
#endif

#endif
