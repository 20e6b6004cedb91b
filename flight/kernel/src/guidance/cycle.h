/* One call of ut_guide: what it was given, and its scratch. */
#ifndef UT_CYCLE_H
#define UT_CYCLE_H

#include "constraints/rules.h"
#include "guidance/slot_list.h"
#include "search/transcription.h"

#define UT_ROUNDING_S 1e-6
#define UT_SAME_EXPOSURE 5e-3 /* of an ellipse: the margin that is kept for the model's error */

typedef enum {
    UT_NO_TASK,
    UT_TRANSFER,
    UT_STATION_KEEPING,
    UT_ESCAPE,
    UT_SPIRAL,
    UT_AVOIDANCE
} ut_task;

/* Where a plan's slots come from. */
typedef enum {
    UT_IN_FORCE,
    UT_CHOSEN,
    UT_GRID,
    UT_DETOUR,        /* chosen, with many correction slots for a way round the sphere */
    UT_OF_THE_BEST,   /* the slots of the best plan so far */
    UT_SOONEST,       /* the fewest orbits that hold a station-keeping cycle's firings */
    UT_HALF_ORBIT_ON, /* the same, later. The firings that turn the eccentricity vector then swap */
    UT_AFRESH,        /* a grid or the given slots, planned on without a guess */
} ut_source;

/* One way to look for a plan. */
typedef struct {
    int32_t relaxation;
    ut_source source;
    /* A share of the keep-out margin, of the transfer that the delta-v would pay for, of the time
     * that is left, of the longest coast, or of a spiral's slots; an escape's number of slots; the
     * width of the window in which the chief is followed; or the start of an avoidance. */
    double amount;
} ut_attempt;

/* A plan that may be flown. It has a burn for each of its request's slots, which are the first. */
typedef struct {
    ut_plan_request request;
    ut_slot_list slots;
    ut_burn *burns;
    ut_rank rank;
    ut_keeping_cycle keeping;
    uint32_t avoided; /* as in ut_in_force, for a plan of the task UT_AVOIDANCE */
} ut_candidate;

typedef struct {
    const ut_settings *settings;
    const ut_station *stations;
    const ut_situation *now;
    const ut_interval *windows, *fired;
    const ut_conjunction *conjunctions;
    ut_guidance *guidance;
    ut_report *report;
    ut_budget budget;
    ut_rules *rules; /* of pointing, or null */
    ut_others others;
    ut_sides sides; /* of the conjunctions, to which each plan is held */

    ut_plan_request request; /* the situation's, with the sphere that this cycle keeps to */
    bool far;                /* whether plans are made about the orbit of a long drift */
    double climb_m;          /* on a spiral: how far that orbit lies above the deputy's */
    double coast_s;          /* with the longest slew */
    ut_slot_list in_force;

    ut_slot_list intervals; /* of thrust, as they were last worked out */
    ut_interval intervals_span;
    ut_candidate trial, spare, best;
    bool has_best; /* an earlier call's best plan is known only by its rank */
    bool overdue;  /* a replan was wanted, but the plan in force is from an earlier estimate */
    bool coasts;   /* nothing will fire, so the coast is to be watched */
    bool conflicts; /* the plan in force comes too near to a neighbour's */
    double *guess_rtn_n, *workspace;
} ut_cycle;

static inline double ut_now_s(const ut_cycle *cycle) { return cycle->request.chief.epoch_s; }

static inline double ut_period_s(const ut_cycle *cycle) { return cycle->settings->timing.period_s; }

static inline bool ut_times_chosen(const ut_cycle *cycle) { return cycle->settings->burn_s == 0.0; }

static inline bool ut_keeps_station(const ut_cycle *cycle) { return cycle->now->box_m[0] > 0.0; }

static inline bool ut_spirals(const ut_cycle *cycle)
{
    return UT_WITH_SPIRALS && cycle->now->spiral != 0;
}

static inline bool ut_has_rules(const ut_cycle *cycle)
{
    return UT_WITH_POINTING && cycle->rules != NULL;
}

static inline bool ut_has_neighbours(const ut_cycle *cycle)
{
    return ut_neighbour_count(&cycle->others) > 0;
}

/* On a long drift the chief is out of reach, but a neighbour may be drifting alongside. */
static inline bool ut_has_obstacles(const ut_cycle *cycle)
{
    return !cycle->far || ut_has_neighbours(cycle);
}

static inline bool ut_has_no_target(int32_t relaxation)
{
    return ut_within(relaxation, UT_RELAXED_AVOIDANCE, UT_RELAXED_PARTIAL_AVOIDANCE);
}

static inline bool ut_is_held(const ut_side_of_disc *side)
{
    return ut_dot(side->normal, side->normal, 2) > 0.0;
}

/* One bit for each. */
static inline uint32_t ut_held_sides(const ut_sides *sides)
{
    uint32_t held = 0u;
    for (uint32_t j = 0u; j < UT_MOST_CONJUNCTIONS; j++) {
        held |= ut_is_held(&sides->at[j]) ? 1u << j : 0u;
    }
    return held;
}

static inline ut_attitude ut_held_attitude(const ut_situation *now)
{
    const double *x = now->thrust_axis, *y = now->y_axis;
    return (ut_attitude){{x[0], x[1], x[2]}, {y[0], y[1], y[2]}};
}

static inline bool ut_cut_off(const ut_cycle *cycle) { return ut_out_of_work(&cycle->budget.work); }

/* Whether its burns are a checked plan, though perhaps one that misses. */
static inline bool ut_flyable(const ut_rank *rank) { return rank->result.status <= UT_INFEASIBLE; }

static inline int ut_burn_count(const ut_cycle *cycle)
{
    /*@ assert 0 <= cycle->guidance->plan.burn_count <= UT_CAPACITY; */ /* Eva: it was checked. */
    return cycle->guidance->plan.burn_count;
}

static inline int ut_planned_slots(const ut_candidate *candidate)
{
    /* Eva: they are at most those of its list. */
    /*@ assert 0 <= candidate->request.slot_count <= UT_CAPACITY; */
    return candidate->request.slot_count;
}

void ut_tell(ut_cycle *cycle, int32_t kind, int32_t cause, double value);

void ut_copy_candidate(ut_cycle *cycle, const ut_candidate *from, ut_candidate *to);

/* Leaves a flyable plan only the slots in which it fires. */
void ut_drop_idle_slots(ut_candidate *plan);

/* Puts the best plan and its slots in force. */
void ut_adopt_best(ut_cycle *cycle);

/* Leaves no burn in force, until a later cycle has a plan. */
void ut_stop_thrust(ut_cycle *cycle);

#endif
