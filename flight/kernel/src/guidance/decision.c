#include "guidance/decision.h"

#include "constraints/terminal.h"
#include "guidance/box_check.h"
#include "guidance/escape.h"
#include "guidance/frame.h"
#include "guidance/new_slots.h"
#include "guidance/relaxations.h"
#include "guidance/safeguards.h"
#include "guidance/slot_limits.h"
#include "guidance/windows.h"

#define MOST_SLIP_RAD 0.08

static bool is_searching(const ut_cycle *cycle, ut_task task)
{
    return cycle->guidance->search.task == (int32_t)task;
}

bool ut_search_on(ut_cycle *cycle)
{
    ut_search *search = &cycle->guidance->search;
    const bool finished = ut_continue_search(cycle);
    cycle->report->result = search->best.result;
    search->task = finished ? (int32_t)UT_NO_TASK : search->task;
    return finished;
}

static bool has_new_flyable(const ut_cycle *cycle)
{
    return cycle->has_best && ut_flyable(&cycle->best.rank);
}

static void tell(ut_cycle *cycle, int32_t kind, double value)
{
    ut_tell(cycle, kind, UT_NO_CAUSE, value);
}

bool ut_decide_escape(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const ut_search *search = &cycle->guidance->search;
    const bool unsafe = ut_coast_is_unsafe(cycle);
    if (ut_cut_off(cycle)) {
        cycle->overdue = true;
        return true;
    }
    if (unsafe != (plan->coast_unsafe != 0)) {
        plan->coast_unsafe = unsafe;
        plan->disturbed = 1;
        ut_begin_search(cycle, UT_NO_TASK);
        tell(cycle, unsafe ? UT_EVENT_COAST_UNSAFE : UT_EVENT_COAST_SAFE, 0.0);
    }
    if (unsafe && is_searching(cycle, UT_NO_TASK)) {
        ut_begin_search(cycle, UT_ESCAPE);
    }
    if (!is_searching(cycle, UT_ESCAPE)) {
        return false;
    }
    const bool finished = ut_search_on(cycle);
    if (has_new_flyable(cycle)) {
        ut_adopt_best(cycle);
        plan->safe_by_s = cycle->best.request.end_s;
        tell(cycle, UT_EVENT_LEAVING, search->best.result.delta_v_m_s);
    }
    if (finished && search->adopted == 0) {
        ut_tell(cycle, UT_EVENT_KEEP_OUT_THREATENED, UT_NO_CLEAR_PATH, 0.0);
        return false;
    }
    return true;
}

static bool needs_keeping_cycle(ut_cycle *cycle)
{
    const ut_plan_request *request = &cycle->request;
    const bool held = !cycle->conflicts && ut_box_is_held(cycle);
    cycle->guidance->plan.disturbed = 0;
    const double least_m_s = 2.0 * request->max_thrust_n / request->mass_kg; /* of two seconds */
    return !held && cycle->now->free_s + cycle->coast_s < request->end_s &&
           cycle->now->delta_v_m_s >= least_m_s;
}

void ut_decide_station_keeping(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const ut_search *search = &cycle->guidance->search;
    const ut_result *best = &search->best.result;
    if (plan->keeping.lead_s == 0.0 && cycle->in_force.count > 0) { /* those of the caller */
        cycle->in_force.count = 0;
        cycle->report->new_slots = 1;
    }
    if (!is_searching(cycle, UT_STATION_KEEPING)) {
        if (!needs_keeping_cycle(cycle)) {
            return;
        }
        ut_begin_search(cycle, UT_STATION_KEEPING);
    }
    const bool finished = ut_search_on(cycle);
    if (has_new_flyable(cycle)) {
        ut_adopt_best(cycle);
        plan->keeping = cycle->best.keeping;
        ut_tell(cycle, UT_EVENT_REPLANNED, best->status, best->delta_v_m_s);
        const double worst = ut_worst_share(plan->keeping.shares);
        if (worst > 1.0) {
            tell(cycle, UT_EVENT_BOX_THREATENED, worst);
        }
    }
    if (finished && search->ranked != 0 && search->adopted == 0) {
        ut_tell(cycle, UT_EVENT_REPLAN_FAILED, best->status, 0.0);
        /* MC/DC: under the soft target, only the cap or another planner fails in another way. */
        if (best->status == UT_NO_CLEAR_PATH) {
            ut_tell(cycle, UT_EVENT_KEEP_OUT_THREATENED, best->status, 0.0);
        }
    }
}

/* The predictions of the chief's orbit, of the drift and of the windows go stale. */
static bool slots_are_due(const ut_cycle *cycle)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    const double since_s = ut_now_s(cycle) - plan->scheduled_s, period_s = ut_period_s(cycle);
    const double left_s = cycle->request.end_s - ut_now_s(cycle);
    const bool aged = left_s > 6.0 * period_s && since_s > ut_max(8.0 * period_s, 0.6 * left_s);
    if (!ut_times_chosen(cycle)) {
        return ut_has_sky(cycle) ? plan->scheduled == 0 || aged
                                 : plan->scheduled == 0 && cycle->in_force.count == 0;
    }
    const bool stranded = cycle->conflicts && cycle->in_force.count == 0;
    if (plan->has_plan == 0 || plan->scheduled == 0 || aged || stranded) {
        return true;
    }
    if (cycle->now->long_to_go == 0) {
        return plan->disturbed != 0 || plan->out_of_reach != 0;
    }
    /* The phase error of the last slots, now that the chief's period is better known. */
    const double a_error = plan->scheduled_a_m / cycle->request.chief.a_m - 1.0;
    const bool slipped = fabs(3.0 * UT_PI * a_error * left_s / period_s) > MOST_SLIP_RAD;
    /* Choosing is slow, and would change little for a target that is out of reach. */
    return slipped || (plan->out_of_reach != 0 ? since_s > 0.03 * left_s : plan->disturbed != 0);
}

static void note_scheduled(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    plan->scheduled = 1;
    plan->scheduled_s = ut_now_s(cycle);
    plan->scheduled_a_m = cycle->request.chief.a_m;
}

/* Slots of a given length need no search. False if the work runs out. */
static bool lay_given_slots(ut_cycle *cycle)
{
    ut_find_intervals(cycle, &cycle->request,
                      (ut_interval){cycle->now->free_s, cycle->request.end_s});
    ut_lay_given_slots(cycle, &cycle->trial.slots);
    (void)ut_cut_next_slots(cycle, &cycle->trial.slots);
    if (ut_cut_off(cycle)) {
        return false;
    }
    ut_copy_slots(&cycle->trial.slots, &cycle->in_force);
    cycle->guidance->plan.disturbed = cycle->report->new_slots = 1;
    note_scheduled(cycle);
    return true;
}

void ut_judge_reach(ut_cycle *cycle, double miss_m)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const bool out = miss_m > cycle->now->tolerance_m;
    if (out != (plan->out_of_reach != 0)) {
        plan->out_of_reach = out;
        tell(cycle, out ? UT_EVENT_OUT_OF_REACH : UT_EVENT_BACK_IN_REACH, miss_m);
    }
}

/* With no slot left, there is only the outcome to report. */
static void last_coast(ut_cycle *cycle)
{
    double final_m[6];
    ut_coasted(cycle, &cycle->request, cycle->request.end_s, final_m);
    ut_judge_reach(cycle, ut_miss_m(&cycle->request, final_m));
    cycle->coasts = true;
}

/* Whether the slots in force are to be planned on in this cycle. */
static bool needs_replan(ut_cycle *cycle)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    if (cycle->now->mode != UT_FLY) {
        return true;
    }
    if (cycle->in_force.count == 0) {
        last_coast(cycle);
        return false;
    }
    if (plan->has_plan == 0 || plan->disturbed != 0 || cycle->conflicts) {
        return true;
    }
    const double due_s = ut_now_s(cycle) + cycle->coast_s + UT_ROUNDING_S;
    /* MC/DC: few seeded cycles of a long leg fall just before a slot. Every long drift has them. */
    if (cycle->now->long_to_go != 0 && cycle->in_force.at[0].start_s > due_s) {
        return false;
    }
    if (cycle->now->keep_plan != 0) {
        tell(cycle, UT_EVENT_PLAN_KEPT, 0.0);
    }
    return cycle->now->keep_plan == 0;
}

/* Returns whether it has begun a search. */
static bool begin_transfer(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    const bool due = slots_are_due(cycle), chosen = ut_times_chosen(cycle);
    if (chosen && plan->has_plan == 0 && cycle->in_force.count > 0) { /* they would hold it up */
        cycle->in_force.count = 0;
        cycle->report->new_slots = 1;
    }
    if (plan->disturbed != 0 || plan->has_plan == 0) {
        ut_trim_slots(cycle, &cycle->in_force);
    }
    if (due && !chosen && !lay_given_slots(cycle)) {
        return false;
    }
    if (!chosen && plan->scheduled == 0) {
        note_scheduled(cycle);
    }
    if (!(due && chosen) && !needs_replan(cycle)) {
        return false;
    }
    ut_begin_search(cycle, UT_TRANSFER);
    cycle->guidance->search.slots_due = due && chosen;
    return true;
}

/* The paper keeps the old plan when the target is out of reach. After a fault or a telecommand that
 * plan is worthless, and the closest reachable state is better. An unfinished search does not
 * replace a plan that arrives by one that misses. */
static bool is_worth_flying(const ut_cycle *cycle, const ut_rank *best, bool finished)
{
    const ut_in_force *plan = &cycle->guidance->plan;
    if (plan->has_plan == 0) {
        return best->reaches != 0 && best->affordable != 0;
    }
    const bool as_good = plan->out_of_reach != 0 || best->result.miss_m <= cycle->now->tolerance_m;
    /* MC/DC: the seeded inputs cut off no undisturbed replan while its best plan misses. */
    return (best->reaches != 0 && (finished || as_good)) || plan->disturbed != 0 ||
           cycle->conflicts;
}

/* Passive safety and neighbours need the grid, so for them it is no fallback. */
static void tell_of_new_slots(ut_cycle *cycle)
{
    const int32_t source = cycle->best.rank.source;
    const bool fallback = source == (int32_t)UT_GRID && cycle->request.passive_s == 0.0 &&
                          !ut_has_neighbours(cycle);
    if (source != (int32_t)UT_IN_FORCE) {
        tell(cycle, fallback ? UT_EVENT_GRID_FALLBACK : UT_EVENT_TIMES_CHOSEN,
             cycle->in_force.count);
    }
}

static void adopt_transfer(ut_cycle *cycle)
{
    const ut_rank *best = &cycle->best.rank;
    ut_in_force *plan = &cycle->guidance->plan;
    const bool new_slots = best->source != (int32_t)UT_IN_FORCE;
    ut_adopt_best(cycle);
    plan->disturbed =
        (plan->disturbed != 0 || new_slots) && best->result.miss_m > cycle->now->tolerance_m;
    tell_of_new_slots(cycle);
    if (ut_within(best->relaxation, UT_RELAXED_LESS_TERMINAL_RESERVE, UT_RELAXED_NO_RESERVE)) {
        tell(cycle, UT_EVENT_RESERVE_RELEASED,
             cycle->settings->correction_s > 0.0 ? best->relaxation : 1);
    }
    if (best->relaxation == UT_RELAXED_PARTIAL_TRANSFER || best->affordable == 0) {
        tell(cycle, UT_EVENT_BUDGET_REACHED, 0.0);
    }
    ut_tell(cycle, UT_EVENT_REPLANNED, best->result.status, best->result.delta_v_m_s);
}

static void conclude_transfer(ut_cycle *cycle)
{
    const ut_search *search = &cycle->guidance->search;
    const ut_rank *best = &search->best;
    const int32_t status = best->result.status;
    if (cycle->guidance->plan.has_plan == 0) {
        ut_tell(cycle, UT_EVENT_NO_FIRST_PLAN, best->reaches != 0 ? UT_OVER_BUDGET : status, 0.0);
        cycle->coasts = true;
        return;
    }
    if (search->blocked != 0 || status == UT_NO_CLEAR_PATH) {
        ut_tell(cycle, UT_EVENT_KEEP_OUT_THREATENED, UT_NO_CLEAR_PATH, 0.0);
    }
    if (search->adopted == 0 && cycle->now->mode == UT_FLY) {
        ut_tell(cycle, UT_EVENT_REPLAN_FAILED, status, 0.0);
        /* MC/DC: the search has always found a path from a safe coast, which is itself one. */
        if (best->reaches != 0) { /* it was held back in an earlier call, and is taken next time */
            cycle->guidance->plan.disturbed = 1;
        } else if (cycle->request.passive_s > 0.0 &&
                   status == UT_NO_CLEAR_PATH) { /* a coast is safer */
            ut_stop_thrust(cycle);
        }
    }
    if (ut_flyable(best) && best->affordable != 0) {
        ut_judge_reach(cycle, best->result.miss_m);
    } else if (ut_flyable(best) && cycle->request.keep_out_m > 0.0) {
        ut_tell(cycle, UT_EVENT_KEEP_OUT_THREATENED, UT_OVER_BUDGET, 0.0);
    }
}

void ut_decide_transfer(ut_cycle *cycle)
{
    const ut_search *search = &cycle->guidance->search;
    const int32_t mode = cycle->now->mode;
    if (!is_searching(cycle, UT_TRANSFER) && !begin_transfer(cycle)) {
        return;
    }
    const bool finished = ut_search_on(cycle);
    const bool no_slots = cycle->has_best && cycle->best.slots.count == 0;
    const int32_t had_plan = cycle->guidance->plan.has_plan;
    if (mode != UT_FLY) {
        if (has_new_flyable(cycle) || (cycle->has_best && mode == UT_OPEN_LOOP)) {
            ut_adopt_best(cycle);
            tell_of_new_slots(cycle);
            cycle->guidance->plan.has_plan = had_plan;
        }
    } else if (has_new_flyable(cycle) && !no_slots &&
               is_worth_flying(cycle, &cycle->best.rank, finished)) {
        adopt_transfer(cycle);
    }
    /* MC/DC: only another planner, on a host, fails to answer. */
    if (finished && search->slots_due != 0 && search->best.result.status != UT_NO_ANSWER) {
        note_scheduled(cycle);
    }
    if (finished && mode == UT_FLY && no_slots && had_plan != 0 && ut_flyable(&search->best)) {
        last_coast(cycle);
    } else if (finished) {
        conclude_transfer(cycle);
    }
}
