#include "guidance/relaxations.h"

#include "guidance/avoidance.h"
#include "guidance/encounters.h"
#include "guidance/escape.h"
#include "guidance/solve.h"
#include "guidance/spiral.h"
#include "guidance/station_keeping.h"
#include "guidance/transfer.h"

#define CHEAPER 0.998  /* another plan must gain more than the filter's noise does */
#define DEAR 1.05
#define MUCH_DEARER 1.1
#define MOST_CALLS 100 /* for one attempt: it is then given up */
#define ARRIVED_M 0.2

/* When an attempt is made, by the best plan so far. */
typedef enum {
    ALWAYS,
    IF_IN_FORCE,     /* there are slots in force that may stay */
    IF_DUE,          /* new slots are due */
    IF_IN_TURN,      /* to improve on a plan that the neighbours have since planned round */
    IF_GRID_DEAR,    /* even without the sphere, beside chosen slots that are not passively safe */
    IF_SHORT,        /* it misses, and the reserve in question is kept */
    IF_SHORT_AND_DUE,
    IF_GRID_SHORT,   /* new slots are due, and no passively safe plan is within the tolerance */
    IF_NEWLY_MISSED, /* a replan that is passively safe, or among neighbours, misses */
    IF_ON_OFF,       /* the minimum impulse bit is large */
    IF_TOO_HARD,     /* the hard terminal constraint has left no plan */
    IF_TOO_UNSURE,   /* there is no first plan, and the filter has yet to learn */
    IF_FIRST_BLOCKED, /* no first plan keeps the margin */
    IF_BLOCKED,      /* no replan keeps the margin */
    IF_UNAFFORDABLE,
    IF_LEAVING_BOX,
    IF_CHIEF_BURNS, /* and no plan follows it within the box */
    IF_WASTEFUL, /* a spiral's plan costs more than its slots were priced at */
    IF_UNDER_WAY, /* nothing has disturbed an avoidance, and it has slots left */
    IF_TO_TARGET, /* the leg is a transfer */
    IF_AWAY,      /* no plan that keeps to the target clears the conjunctions */
    IF_CHOOSING,  /* and one that does not is to have its switching times chosen */
    IF_NO_PLAN,
    IF_BEATABLE /* there is none that costs nothing */
} condition;

/* cppcheck: it stands outside the one function that reads it, to be found and read by itself. */
static const struct {
    ut_task task;
    condition when;
    ut_attempt attempt;
} table[] = {
    {UT_TRANSFER, IF_IN_FORCE, {UT_RELAXED_NOTHING, UT_IN_FORCE, 1.0}},
    {UT_TRANSFER, IF_DUE, {UT_RELAXED_NOTHING, UT_CHOSEN, 1.0}},
    {UT_TRANSFER, IF_DUE, {UT_RELAXED_NOTHING, UT_GRID, 1.0}},
    {UT_TRANSFER, IF_IN_TURN, {UT_RELAXED_NOTHING, UT_AFRESH, 1.0}},
    {UT_TRANSFER, IF_GRID_DEAR, {UT_RELAXED_NOTHING, UT_DETOUR, 1.0}},
    {UT_TRANSFER, IF_SHORT, {UT_RELAXED_LESS_TERMINAL_RESERVE, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_SHORT, {UT_RELAXED_NO_TERMINAL_RESERVE, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_SHORT_AND_DUE, {UT_RELAXED_NO_TERMINAL_RESERVE, UT_CHOSEN, 1.0}},
    {UT_TRANSFER, IF_SHORT, {UT_RELAXED_NO_RESERVE, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_SHORT_AND_DUE, {UT_RELAXED_NO_RESERVE, UT_CHOSEN, 1.0}},
    {UT_TRANSFER, IF_SHORT_AND_DUE, {UT_RELAXED_NO_RESERVE, UT_GRID, 1.0}},
    {UT_TRANSFER, IF_GRID_SHORT, {UT_RELAXED_NO_RESERVE, UT_DETOUR, 1.0}},
    {UT_TRANSFER, IF_NEWLY_MISSED, {UT_RELAXED_COLD_START, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_ON_OFF, {UT_RELAXED_SAME_FIRINGS, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_TOO_HARD, {UT_RELAXED_SOFT_TARGET, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_TOO_UNSURE, {UT_RELAXED_LESS_COVARIANCE_MARGIN, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_FIRST_BLOCKED, {UT_RELAXED_EARLY_ARRIVAL, UT_OF_THE_BEST, 0.95}},
    {UT_TRANSFER, IF_FIRST_BLOCKED, {UT_RELAXED_EARLY_ARRIVAL, UT_OF_THE_BEST, 0.9}},
    {UT_TRANSFER, IF_FIRST_BLOCKED, {UT_RELAXED_EARLY_ARRIVAL, UT_OF_THE_BEST, 0.85}},
    {UT_TRANSFER, IF_BLOCKED, {UT_RELAXED_HALF_MARGIN, UT_OF_THE_BEST, 0.5}},
    {UT_TRANSFER, IF_BLOCKED, {UT_RELAXED_RETREAT, UT_OF_THE_BEST, 1.0}},
    {UT_TRANSFER, IF_BLOCKED, {UT_RELAXED_TENTH_MARGIN, UT_OF_THE_BEST, 0.1}},
    {UT_TRANSFER, IF_UNAFFORDABLE, {UT_RELAXED_PARTIAL_TRANSFER, UT_OF_THE_BEST, 0.98}},
    {UT_TRANSFER, IF_UNAFFORDABLE, {UT_RELAXED_PARTIAL_TRANSFER, UT_OF_THE_BEST, 0.5}},
    {UT_TRANSFER, IF_UNAFFORDABLE, {UT_RELAXED_PARTIAL_TRANSFER, UT_OF_THE_BEST, 0.0}},

    {UT_STATION_KEEPING, IF_CHIEF_BURNS, {UT_RELAXED_FOLLOWING, UT_SOONEST, 1.2}},
    {UT_STATION_KEEPING, IF_CHIEF_BURNS, {UT_RELAXED_FOLLOWING, UT_SOONEST, 1.7}},
    {UT_STATION_KEEPING, IF_CHIEF_BURNS, {UT_RELAXED_FOLLOWING, UT_SOONEST, 2.5}},
    {UT_STATION_KEEPING, IF_CHIEF_BURNS, {UT_RELAXED_FOLLOWING, UT_SOONEST, 5.0}},
    {UT_STATION_KEEPING, IF_CHIEF_BURNS, {UT_RELAXED_FOLLOWING, UT_SOONEST, 12.0}},
    {UT_STATION_KEEPING, IF_NO_PLAN, {UT_RELAXED_NOTHING, UT_SOONEST, 1.0}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_NOTHING, UT_HALF_ORBIT_ON, 1.0}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_LESS_COVARIANCE_MARGIN, UT_SOONEST, 1.0}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_SOONEST, 0.7}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_HALF_ORBIT_ON, 0.7}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_SOONEST, 0.5}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_HALF_ORBIT_ON, 0.5}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_SOONEST, 0.35}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_SHORTER_COAST, UT_HALF_ORBIT_ON, 0.35}},
    {UT_STATION_KEEPING, IF_LEAVING_BOX, {UT_RELAXED_ALONG_TRACK_ONLY, UT_SOONEST, 0.35}},

    {UT_SPIRAL, ALWAYS, {UT_RELAXED_NOTHING, UT_CHOSEN, 0.98}},
    {UT_SPIRAL, IF_WASTEFUL, {UT_RELAXED_NOTHING, UT_CHOSEN, 0.85}},
    {UT_SPIRAL, IF_WASTEFUL, {UT_RELAXED_NOTHING, UT_CHOSEN, 0.65}},
    {UT_SPIRAL, IF_NO_PLAN, {UT_RELAXED_NOTHING, UT_GRID, 0.2}},

    {UT_AVOIDANCE, IF_UNDER_WAY, {UT_RELAXED_AVOIDANCE, UT_IN_FORCE, 0.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_GRID, 0.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_GRID, 1.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_GRID, 2.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_GRID, 3.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_GRID, 4.0}},
    {UT_AVOIDANCE, IF_TO_TARGET, {UT_RELAXED_NOTHING, UT_IN_FORCE, 0.0}},
    {UT_AVOIDANCE, IF_AWAY, {UT_RELAXED_AVOIDANCE, UT_GRID, 0.0}},
    {UT_AVOIDANCE, IF_AWAY, {UT_RELAXED_AVOIDANCE, UT_GRID, 1.0}},
    {UT_AVOIDANCE, IF_AWAY, {UT_RELAXED_AVOIDANCE, UT_GRID, 2.0}},
    {UT_AVOIDANCE, IF_AWAY, {UT_RELAXED_AVOIDANCE, UT_GRID, 3.0}},
    {UT_AVOIDANCE, IF_AWAY, {UT_RELAXED_AVOIDANCE, UT_GRID, 4.0}},
    {UT_AVOIDANCE, IF_CHOOSING, {UT_RELAXED_AVOIDANCE, UT_CHOSEN, 0.0}},
    {UT_AVOIDANCE, IF_NO_PLAN, {UT_RELAXED_PARTIAL_AVOIDANCE, UT_GRID, 0.0}},

    {UT_ESCAPE, ALWAYS, {UT_RELAXED_ESCAPE, UT_IN_FORCE, 0.0}},
    {UT_ESCAPE, IF_BEATABLE, {UT_RELAXED_ESCAPE, UT_GRID, 1.0}},
    {UT_ESCAPE, IF_BEATABLE, {UT_RELAXED_ESCAPE, UT_GRID, 2.0}},
    {UT_ESCAPE, IF_BEATABLE, {UT_RELAXED_ESCAPE, UT_GRID, 5.0}},
    {UT_ESCAPE, IF_BEATABLE, {UT_RELAXED_ESCAPE, UT_GRID, 11.0}},
    {UT_ESCAPE, IF_BEATABLE, {UT_RELAXED_ESCAPE, UT_GRID, 20.0}},
};

#define ROWS (sizeof table / sizeof table[0])

/* The ranking. The conjunctions come first. Then a plan that gives up more than the best must make
 * good a shortfall: the miss, or the excursion from the box. Among equals, the cost decides. */
static bool is_better(const ut_rank *plan, const ut_rank *best)
{
    /* MC/DC: only another planner, on a host, fails to answer. */
    if (!(ut_flyable(plan) && ut_flyable(best))) {
        return ut_flyable(plan) || (!ut_flyable(best) && plan->result.status == UT_NO_ANSWER);
    }
    if ((plan->exposure > 0.0) != (best->exposure > 0.0) ||
        fabs(plan->exposure - best->exposure) > UT_SAME_EXPOSURE) {
        return plan->exposure < best->exposure;
    }
    if (plan->reaches != best->reaches) {
        return plan->reaches != 0;
    }
    if (plan->relaxation == UT_RELAXED_PARTIAL_TRANSFER) {
        return plan->affordable != 0;
    }
    if (plan->relaxation == best->relaxation || plan->relaxation == UT_RELAXED_SAME_FIRINGS) {
        return plan->cost < CHEAPER * best->cost;
    }
    return plan->shortfall < best->shortfall - 1.0;
}

static bool has_flyable(const ut_search *search)
{
    return search->ranked != 0 && ut_flyable(&search->best);
}

static bool arrives(const ut_search *search, double within_m)
{
    return has_flyable(search) && search->best.reaches != 0 &&
           search->best.result.miss_m <= within_m;
}

static bool is_short(const ut_cycle *cycle, int32_t relaxation)
{
    const ut_settings *settings = cycle->settings;
    const double reserve =
        relaxation == UT_RELAXED_NO_RESERVE ? settings->thrust_reserve : settings->correction_s;
    return reserve > 0.0 && !arrives(&cycle->guidance->search, UT_NEAR_MISS_M);
}

/* With passive safety, other slots cost too much of a search while those in force arrive. */
static bool is_due(const ut_cycle *cycle)
{
    const ut_search *search = &cycle->guidance->search;
    const bool will_do = cycle->request.passive_s > 0.0 && arrives(search, ARRIVED_M) &&
                         search->best.source == (int32_t)UT_IN_FORCE;
    return search->slots_due != 0 && !will_do;
}

/* Each conjunction that needs a side doubles the starts, up to four. */
static bool applies_to_avoidance(const ut_cycle *cycle, condition when, double start)
{
    const ut_search *search = &cycle->guidance->search;
    const ut_in_force *plan = &cycle->guidance->plan;
    const ut_rank *best = &search->best;
    const bool clear = has_flyable(search) && best->exposure == 0.0;
    const bool away = ut_has_no_target(best->relaxation);
    const bool has_target = !ut_keeps_station(cycle) && cycle->now->safety_only == 0;
    if (start > 2.0 * search->most_sides || search->stands != 0) {
        return false;
    }
    switch (when) {
    case IF_UNDER_WAY:
        return ut_has_no_target(plan->relaxation) && plan->disturbed == 0;
    case IF_TO_TARGET:
        return has_target;
    case IF_AWAY:
        return away || !clear;
    case IF_CHOOSING:
        return away && has_flyable(search) && best->cost > 0.0 && ut_times_chosen(cycle);
    default:
        return !has_flyable(search);
    }
}

static bool applies(const ut_cycle *cycle, condition when, const ut_attempt *attempt)
{
    const int32_t relaxation = attempt->relaxation;
    const ut_search *search = &cycle->guidance->search;
    const ut_in_force *plan = &cycle->guidance->plan;
    const ut_plan_request *request = &cycle->request;
    const ut_rank *best = &search->best;
    const bool replan = plan->has_plan != 0, fuel = request->planner == UT_FUEL;
    const bool flyable = has_flyable(search);
    const bool blocked = search->ranked != 0 && best->result.status == UT_NO_CLEAR_PATH;
    if (UT_WITH_AVOIDANCE && search->task == (int32_t)UT_AVOIDANCE) {
        return applies_to_avoidance(cycle, when, attempt->amount);
    }
    switch (when) {
    case IF_IN_FORCE:
        return replan || search->slots_due == 0;
    case IF_DUE:
        return is_due(cycle);
    case IF_IN_TURN:
        return replan && cycle->now->has_turn != 0 && ut_has_neighbours(cycle);
    case IF_GRID_DEAR:
        return search->unsafe_m_s > 0.0 && best->source == (int32_t)UT_GRID &&
               best->result.lower_bound_m_s > DEAR * search->unsafe_m_s;
    case IF_SHORT:
        return is_short(cycle, relaxation);
    case IF_SHORT_AND_DUE:
        return is_short(cycle, relaxation) && is_due(cycle);
    case IF_GRID_SHORT:
        return search->slots_due != 0 && request->passive_s > 0.0 && ut_has_obstacles(cycle) &&
               plan->out_of_reach == 0 && !arrives(search, cycle->now->tolerance_m);
    case IF_NEWLY_MISSED:
        return replan && (request->passive_s > 0.0 || ut_has_neighbours(cycle)) && flyable &&
               plan->out_of_reach == 0 && best->result.miss_m > cycle->now->tolerance_m;
    case IF_ON_OFF:
        return replan && fuel && flyable && ut_has_large_impulse_bit(request);
    case IF_TOO_HARD:
        return replan ? blocked && !fuel : !flyable && fuel;
    case IF_TOO_UNSURE:
        return !replan && blocked && request->spread_m_s > 0.0;
    case IF_FIRST_BLOCKED:
        return !replan && blocked;
    case IF_BLOCKED:
        return replan && blocked && cycle->now->mode == UT_FLY;
    case IF_UNAFFORDABLE:
        return replan && flyable && best->affordable == 0;
    case IF_LEAVING_BOX:
        return !flyable || best->shortfall > 0.0;
    case IF_CHIEF_BURNS: /* MC/DC: only whole flights follow a burn within the box. */
        return cycle->others.formation.chief_burn_count > 0 && (!flyable || best->shortfall > 0.0);
    case IF_WASTEFUL:
        return flyable && best->affordable == 0 && best->shortfall == 0.0;
    case IF_NO_PLAN:
        return !flyable;
    case IF_BEATABLE:
        return !flyable || best->cost > 0.0;
    default:
        return true;
    }
}

static bool try_for_the_task(ut_cycle *cycle, const ut_attempt *attempt)
{
    switch (cycle->guidance->search.task) {
    case UT_TRANSFER:
        return ut_try_transfer(cycle, attempt);
    case UT_ESCAPE:
        return ut_try_escape(cycle, attempt);
    case UT_SPIRAL:
        return UT_IF(UT_WITH_SPIRALS, ut_try_spiral(cycle, attempt), false);
    case UT_AVOIDANCE:
        return UT_IF(UT_WITH_AVOIDANCE, ut_try_avoidance(cycle, attempt), false);
    default:
        return ut_try_keeping(cycle, attempt);
    }
}

/* A plan of the leg's own is judged only by the conjunctions to whose sides it was held. */
static double exposure_of_trial(ut_cycle *cycle)
{
    const ut_candidate *trial = &cycle->trial;
    const bool avoids = cycle->guidance->search.task == (int32_t)UT_AVOIDANCE;
    const uint32_t which = avoids ? UT_ALL_CONJUNCTIONS : ut_held_sides(&cycle->sides);
    (void)trial, (void)which;
    return UT_IF(UT_WITH_AVOIDANCE,
                 ut_exposure(cycle, &trial->request, ut_plan_of(trial), which, false), 0.0);
}

/* False if the planner has not answered, and so will answer no other attempt. */
static bool make_attempt(ut_cycle *cycle, const ut_attempt *attempt)
{
    ut_search *search = &cycle->guidance->search;
    ut_rank *rank = &cycle->trial.rank;
    *rank = (ut_rank){.relaxation = attempt->relaxation, .source = (int32_t)attempt->source};
    const bool made = try_for_the_task(cycle, attempt);
    const bool decided = made && (ut_flyable(rank) || !ut_cut_off(cycle));
    if (made && ut_flyable(rank) && ut_conjunction_count(cycle) > 0) {
        rank->exposure = exposure_of_trial(cycle);
    }
    if (decided && (search->ranked == 0 || is_better(rank, &search->best))) {
        ut_copy_candidate(cycle, &cycle->trial, &cycle->best);
        search->best = *rank;
        search->ranked = 1;
        search->adopted = 0;
        cycle->has_best = true;
    }
    /* MC/DC: only another planner, on a host, fails to answer. */
    return !(made && rank->result.status == UT_NO_ANSWER);
}

/* Whether the slots in force still clear the conjunctions, for about what they were to cost. */
static bool still_does(ut_cycle *cycle)
{
    const ut_search *search = &cycle->guidance->search;
    const ut_guess due = ut_burns_to_come(cycle);
    double impulse_n_s = 0.0;
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 3.0 * ut_burn_count(cycle));
    for (int k = 0; k < due.count; k++) {
        const ut_burn burn = due.burns[k]; /* Eva: so many burns are left. */
        impulse_n_s += ut_impulse_n_s(&burn);
    }
    /* MC/DC: no seeded input clears them on those slots for much more. */
    return has_flyable(search) && search->best.exposure == 0.0 &&
           search->best.cost * cycle->request.mass_kg <= MUCH_DEARER * impulse_n_s;
}

void ut_begin_search(ut_cycle *cycle, ut_task task)
{
    cycle->guidance->search =
        (ut_search){.task = (int32_t)task, .best.result.status = UT_ITERATION_LIMIT};
    cycle->has_best = false;
}

static void move_to(ut_search *search, uint32_t row)
{
    search->row = (int32_t)row;
    search->calls = search->window = 0;
    search->choice = (ut_choice_progress){.stage = 0};
    search->starts = (ut_start_progress){.stage = 0};
}

bool ut_continue_search(ut_cycle *cycle)
{
    ut_search *search = &cycle->guidance->search;
    cycle->overdue = true;
    for (uint32_t row = (uint32_t)search->row; row < ROWS; row++) {
        const ut_attempt *attempt = &table[row].attempt;
        const bool resumed = row == (uint32_t)search->row && search->calls != 0;
        if ((int32_t)table[row].task != search->task ||
            !(resumed || applies(cycle, table[row].when, attempt))) {
            continue;
        }
        if (!resumed) {
            move_to(search, row);
        }
        if (table[row].when == IF_BLOCKED) {
            search->blocked = 1;
        }
        if (!make_attempt(cycle, attempt)) { /* MC/DC: another planner has not answered. */
            break;
        }
        if (ut_cut_off(cycle)) {
            search->calls = (int32_t)((uint32_t)search->calls % MOST_CALLS + 1u);
            if (search->calls == MOST_CALLS) {
                move_to(search, row + 1u);
            }
            return false;
        }
        if (table[row].when == IF_UNDER_WAY) {
            search->stands = still_does(cycle);
        }
    }
    return true;
}
