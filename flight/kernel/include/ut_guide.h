/* unithrust guidance: one call a cycle, which decides the plan to fly and keeps to a budget of
 * work.
 *
 * This header is the whole contract, with the conventions and the promises of ut_guidance.h.
 * closed_loop.c shows its use. The caller navigates, calls ut_guide one coast before each slot, and
 * fires what the plan in force has in that slot.
 */
#ifndef UT_GUIDE_H
#define UT_GUIDE_H

#include "ut_navigation.h"
#include "ut_pointing.h"
#include "ut_search.h"
#include "ut_timing.h"

#ifdef __cplusplus
extern "C" {
#endif

#define UT_GUIDE_WORKSPACE_DOUBLES \
    (UT_WORKSPACE_DOUBLES + (51 + 32 * UT_WITH_POINTING) * UT_CAPACITY)
#define UT_MOST_EVENTS 12
#define UT_MOST_ENTRIES 100000 /* of the stations, the windows and the past firings, each */

/* What is set aside for ending a step. A budget that is no greater gets nothing done. */
#define UT_CLOSING_WORK \
    ((UT_CAPACITY + 16) * (8000 + 17000 * UT_WITH_SEARCH + 12000 * UT_WITH_POINTING) * \
     (1 + 3 * UT_ANY_ORBIT) * (1 + UT_WITH_NEIGHBOURS))

typedef struct {
    double start_s, end_s;
} ut_interval;

/* What stays the same through a mission. */
typedef struct {
    ut_timing timing;      /* with spare_orbits and firing_share at zero */
    double burn_s;         /* the length of new slots, 1e-3 to 1e8; or 0 to choose the times */
    double thrust_reserve; /* the share of the thrust that later burns keep back, to 1 */
    double correction_s;   /* terminal reserve: the final time that is kept for corrections */
    double far_m;          /* beyond this dlambda, plans are about a drift orbit; 0 for never */
    double sky_margin_rad; /* by which navigation may misplace the deputy, to 0.5 */
    ut_sun sun;
    int32_t no_thrust_in_eclipse; /* 1 or 0 */
    int32_t station_count;        /* no thrust in view of these */
    ut_pointing pointing;         /* UT_WITH_POINTING, for fuel */
} ut_settings;

enum ut_mode {
    UT_FLY = 0,
    UT_TRY = 1,       /* for a telecommand, on a copy of the guidance: the best transfer that keeps
                         half of the keep-out margin goes into it, however far it misses */
    UT_WATCH = 2,     /* the thruster is off: only says whether the coast enters the sphere */
    UT_OPEN_LOOP = 3, /* the best first plan, however far it misses, without correction slots */
    UT_STAND_BY = 4   /* while a plan awaits approval: it makes no plan but an escape. With passive
                         safety, the next burn in force is checked, and dropped if it fails */
};

/* What one cycle is told. */
typedef struct {
    /* From the latest estimate to the end of the leg, with slot_count, max_iterations, run_to_cap,
     * miss_weight and has_guess at zero. On a long drift its elements may pass their range. */
    ut_plan_request request;
    ut_elements chief;      /* mean, at the request's epoch. Only the sky and pointing need it */
    double box_m[6];        /* half-widths round the target, for station keeping; or all zero */
    double tolerance_m;     /* a larger miss is out of reach */
    double delta_v_m_s;     /* what is left to spend */
    double next_s;          /* a slot in force that starts earlier has passed */
    double free_s;          /* no new slot starts earlier: it leaves time for any slew */
    double rested_s;        /* when the thruster may fire again */
    double thrust_axis[3];  /* in RTN, as the body is held now */
    double nominal_mass_kg; /* if the request's mass stands for a weak thruster; or else 0 */
    double work;            /* the budget. A unit takes at most one instruction of a Cortex-M7 */
    int32_t mode;           /* an enum ut_mode */
    int32_t keep_plan;      /* 1 if the deputy is near enough to its plan not to replan */
    int32_t long_to_go;     /* 1 if the leg has many orbits left: it then replans only for a burn */
    int32_t safety_only;    /* 1 to thrust only so as to keep out of the sphere */
    int32_t window_count, fired_count;
    double y_axis[3];        /* with pointing rules: the rest of the attitude, as in ut_attitude */
    double position_error_m; /* the same, for a rule of a neighbour */
    /* UT_WITH_SPIRALS, for UT_FLY and UT_WATCH: 1 for a transfer that changes da by more than one
     * linear plan can. It is flown in cycles of a few orbits, at full thrust and as soon as that
     * wastes none. It steers da, and leaves dlambda and diy free. A free de is left as a coast
     * would leave it. Keep the deputy within 1 % of the chief's a: for a greater change, make the
     * deputy's own orbit the chief, and move the target to suit. */
    int32_t spiral;
    /* 1 in the deputy's turn to improve a transfer: other ways round the obstacles are then tried
     * too. Otherwise a replan among neighbours keeps to its sides, on which they count. */
    int32_t has_turn;
    ut_formation formation;
    int32_t conjunction_count; /* UT_WITH_AVOIDANCE, and not on a spiral */
    int32_t padding;           /* it is not read */
} ut_situation;

/* A few firings, and the coast that follows them. */
typedef struct {
    double end_s;
    double lead_s;    /* the time allotted to its firings; 0 before a leg's first cycle */
    double shares[6]; /* each element's predicted excursion, as a share of the box's half-width */
} ut_keeping_cycle;

typedef struct {
    int32_t slot_count, burn_count;
    int32_t has_plan;     /* 0 until the mission's first plan, which must reach its target */
    int32_t disturbed;    /* the caller sets it after a fault; a plan that arrives clears it */
    int32_t out_of_reach; /* the plan misses by more than the tolerance */
    int32_t coast_unsafe; /* a loss of thrust now would enter the sphere */
    int32_t scheduled;    /* 0 until the leg's slots have been laid */
    int32_t relaxation;   /* the enum ut_relaxation that gave the plan in force */
    /* Bit j is set if plans are held to a side of conjunction j. The caller moves the bits as it
     * changes its list. */
    int32_t avoided;
    int32_t threatened;   /* no plan has been found that clears them all */
    double scheduled_s, scheduled_a_m; /* when they were, and the chief's orbit then */
    double safe_by_s;                  /* when the escape manoeuvre ends */
    ut_keeping_cycle keeping;
} ut_in_force;

/* All that guidance remembers. The caller owns it, and may store it and take it up again. Zero it
 * before the first call; slots of the caller's own go in then. For a later leg, zero it again and
 * set has_plan and disturbed. For a new target, window, end, burn of the chief or list of
 * conjunctions, zero `search` and set disturbed. */
typedef struct {
    ut_in_force plan;
    ut_search search;
    ut_thrust_slot slots[UT_CAPACITY]; /* when the thruster may fire */
    ut_burn burns[UT_CAPACITY];        /* the plan in force: fire what of it lies within a slot */
    ut_start_thrusts thrusts[UT_CAPACITY]; /* of the search */
} ut_guidance;

/* What a plan has given up, in the order in which they are tried. */
enum ut_relaxation {
    UT_RELAXED_NOTHING = 0,
    UT_RELAXED_LESS_TERMINAL_RESERVE = 1,
    UT_RELAXED_NO_TERMINAL_RESERVE = 2,
    UT_RELAXED_NO_RESERVE = 3,
    UT_RELAXED_COLD_START = 4,   /* it may pass the sphere on another side than the last plan */
    UT_RELAXED_SAME_FIRINGS = 5, /* it fires in the slots of the last plan, without reserves */
    UT_RELAXED_SOFT_TARGET = 6,
    UT_RELAXED_LESS_COVARIANCE_MARGIN = 7, /* for a first plan, or a coast in the box */
    UT_RELAXED_EARLY_ARRIVAL = 8,          /* that, and it leaves the last of its time unused */
    UT_RELAXED_HALF_MARGIN = 9,
    UT_RELAXED_RETREAT = 10, /* along the track, away from the sphere and not to the target */
    UT_RELAXED_TENTH_MARGIN = 11,
    UT_RELAXED_PARTIAL_TRANSFER = 12, /* as far as the delta-v that is left will go */
    UT_RELAXED_SHORTER_COAST = 13,    /* station keeping */
    UT_RELAXED_ALONG_TRACK_ONLY = 14, /* station keeping */
    UT_RELAXED_ESCAPE = 15,           /* to a passively safe coast, with no target */
    UT_RELAXED_FOLLOWING = 16,        /* station keeping: it only repeats a burn of the chief */
    UT_RELAXED_AVOIDANCE = 17,        /* it clears the conjunctions, with no target and no box */
    UT_RELAXED_PARTIAL_AVOIDANCE = 18 /* the same, half of the way */
};

enum ut_event_kind {                  /* and its value */
    UT_EVENT_REPLANNED = 0,           /* the plan's delta-v */
    UT_EVENT_PLAN_KEPT = 1,           /* as keep_plan asked */
    UT_EVENT_REPLAN_FAILED = 2,       /* the plan in force stays */
    UT_EVENT_NO_FIRST_PLAN = 3,       /* the thruster stays off */
    UT_EVENT_RESERVE_RELEASED = 4,    /* the number of steps */
    UT_EVENT_OUT_OF_REACH = 5,        /* the miss */
    UT_EVENT_BACK_IN_REACH = 6,       /* the miss */
    UT_EVENT_KEEP_OUT_THREATENED = 7, /* no path keeps the margin, or the coast enters the sphere */
    UT_EVENT_COAST_UNSAFE = 8,
    UT_EVENT_LEAVING = 9, /* the escape's delta-v */
    UT_EVENT_COAST_SAFE = 10,
    UT_EVENT_TIMES_CHOSEN = 11,     /* the number of slots */
    UT_EVENT_GRID_FALLBACK = 12,    /* the number of slots */
    UT_EVENT_BOX_THREATENED = 13,   /* the greatest excursion, as a share of the box */
    UT_EVENT_FIRING_LIMITED = 14,   /* the seconds that passive safety took from the next burn */
    UT_EVENT_BUDGET_REACHED = 15,   /* the delta-v that is left does not cover the whole plan */
    UT_EVENT_SEARCH_UNFINISHED = 16, /* call again soon */
    UT_EVENT_CONFLICT = 17,          /* the plan in force comes too near to another satellite */
    UT_EVENT_AVOIDING = 18,          /* a further conjunction: the plan's delta-v */
    UT_EVENT_AVOIDANCE_ENDED = 19,   /* it returns to its box or its target */
    UT_EVENT_CONJUNCTION_THREATENED = 20 /* what the best plan lacks, as a share of the ellipse */
};

/* An event's cause is an enum ut_status, or one of these. */
enum ut_cause {
    UT_NO_ANSWER = 7, /* from a planner on another computer */
    UT_OVER_BUDGET = 8,
    UT_COASTING = 9,
    UT_PASSIVE_SAFETY = 10,
    UT_NO_CAUSE = 11
};

typedef struct {
    int32_t kind, cause;
    double value;
} ut_event;

typedef struct {
    int32_t finished;           /* 0 if the search goes on in the next call */
    int32_t new_plan;           /* 1 if the burns in force have been replaced or changed */
    int32_t new_slots;          /* 1 if the slots have been laid again, and not only trimmed */
    int32_t solves, iterations; /* of all the plans that were tried, without the choices of times */
    int32_t event_count;
    double work;      /* as spent: never more than the budget */
    ut_result result; /* of the best plan so far, with its miss of the true target; if there is
                         none, its status says why, or is UT_ITERATION_LIMIT */
    ut_event events[UT_MOST_EVENTS];
} ut_report;

/* One cycle. Reads stations[station_count], the no-thrust windows[window_count], the formation's
 * neighbours and known_burns, conjunctions[conjunction_count], and fired[fired_count], which are
 * the last orbit's firings in order; each may be null if it is empty.
 * Updates *guidance and writes *report. workspace[UT_GUIDE_WORKSPACE_DOUBLES] is scratch.
 *
 * If the budget runs out, the best checked plan so far is in force, or else the last one. With
 * passive safety, the next burn of that is checked from the new estimate, and dropped if it fails.
 * The next call goes on with the search, from its own estimate.
 *
 * Returns UT_OK, or UT_BAD_REQUEST with *guidance untouched. */
int32_t ut_guide(const ut_settings *settings, const ut_station *stations,
                 const ut_situation *situation, const ut_interval *windows,
                 const ut_interval *fired, const ut_neighbour *neighbours,
                 const ut_known_burn *known_burns, const ut_conjunction *conjunctions,
                 ut_guidance *guidance, ut_report *report, double *workspace);

#ifdef __cplusplus
}
#endif

#endif
