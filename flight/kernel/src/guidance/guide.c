/* The function of ut_guide.h. */
#include "constraints/hardware.h"
#include "guidance/avoidance_decision.h"
#include "guidance/decision.h"
#include "guidance/encounters.h"
#include "guidance/relaxations.h"
#include "guidance/safeguards.h"
#include "guidance/spiral_decision.h"
#include "guidance/windows.h"
#include "model/aims.h"

#define SEARCH_SHARE 0.95 /* of the work. The rest is for the safeguards */
#define MOST_CONJUNCTIONS (UT_WITH_AVOIDANCE ? UT_MOST_CONJUNCTIONS : 0u)

typedef char workspace_holds_the_cones[sizeof(ut_directions) == 32u * sizeof(double) ? 1 : -1];

static bool is_count(int32_t count, uint32_t most) { return (uint32_t)count <= most; }

static bool settings_valid(const ut_settings *settings)
{
    const ut_timing *timing = &settings->timing;
    const bool chosen = UT_WITH_CHOSEN_TIMES && settings->burn_s == 0.0;
    return ut_timing_valid(timing) && timing->spare_orbits + timing->firing_share == 0.0 &&
           (chosen || ut_within(settings->burn_s, 1e-3, 1e8)) &&
           ut_within(settings->thrust_reserve, 0.0, 1.0) && settings->correction_s >= 0.0 &&
           settings->far_m >= 0.0 && ut_within(settings->sky_margin_rad, 0.0, 0.5) &&
           is_count(settings->no_thrust_in_eclipse, 1u) &&
           is_count(settings->station_count, UT_MOST_ENTRIES);
}

static bool box_valid(const double *box_m)
{
    bool valid = true;
    for (int i = 0; i < 6; i++) {
        valid = valid && (box_m[0] > 0.0 ? box_m[i] > 0.0 : box_m[i] == 0.0);
    }
    return valid;
}

static bool situation_valid(const ut_situation *now)
{
    const ut_plan_request *request = &now->request;
    const uint32_t ours = (uint32_t)request->slot_count | (uint32_t)request->max_iterations |
                          (uint32_t)request->run_to_cap | (uint32_t)request->has_guess;
    const uint32_t flags = (uint32_t)now->keep_plan | (uint32_t)now->long_to_go |
                           (uint32_t)now->safety_only | (uint32_t)now->has_turn;
    const bool spiral_valid =
        now->spiral == 0 || UT_IF(UT_WITH_SPIRALS, ut_spiral_valid(now), false);
    return ours == 0u && flags <= 1u && spiral_valid &&
           request->miss_weight == 0.0 &&
           ut_chief_valid(request) && box_valid(now->box_m) && now->tolerance_m >= 0.0 &&
           now->delta_v_m_s >= -1e10 && now->next_s >= request->chief.epoch_s &&
           now->free_s >= request->chief.epoch_s && ut_bounded(now->rested_s, 1e10) &&
           ut_norm3(now->thrust_axis) <= 2.0 &&
           ut_within(now->nominal_mass_kg, 0.0, request->mass_kg) && now->work >= 0.0 &&
           is_count(now->mode, UT_STAND_BY) && is_count(now->window_count, UT_MOST_ENTRIES) &&
           is_count(now->fired_count, UT_MOST_ENTRIES) &&
           is_count(now->conjunction_count, now->spiral == 0 ? MOST_CONJUNCTIONS : 0u);
}

static bool request_valid(ut_cycle *cycle)
{
    const ut_frame frame = ut_frame_of(cycle, &cycle->request);
    const ut_slots none = ut_slots_of(cycle->in_force.at, NULL);
    ut_problem problem;
    const bool needs_fuel =
        ut_times_chosen(cycle) || ut_keeps_station(cycle) || ut_has_rules(cycle) ||
        ut_spirals(cycle) || ut_has_neighbours(cycle) || ut_conjunction_count(cycle) > 0;
    return ut_problem_begin(&problem, &frame.request, &none, &cycle->budget.work) &&
           (ut_is_fuel(&frame.request) || !needs_fuel) &&
           UT_IF(UT_WITH_AVOIDANCE, ut_conjunctions_valid(cycle), true);
}

/* Gives the cycle its pointing rules, if it has any. False if they are not valid. */
static bool take_rules(ut_cycle *cycle, double *workspace, ut_rules *rules)
{
    const ut_situation *now = cycle->now;
    double *cones = &workspace[UT_WORKSPACE_DOUBLES + 51 * UT_CAPACITY];
    *rules = (ut_rules){.pointing = &cycle->settings->pointing, .chief = now->chief,
                        .error_m = now->position_error_m, .attitude = ut_held_attitude(now),
                        .directions = (ut_directions *)cones, .work = &cycle->budget.work,
                        .others = &cycle->others};
    if (rules->pointing->rules[0].of == UT_NO_RULE) {
        return true;
    }
    cycle->rules = rules;
    return ut_is_unit(now->thrust_axis) && ut_is_unit(now->y_axis) &&
           UT_IF(UT_WITH_POINTING,
                 ut_rules_begin(rules, ut_now_s(cycle), now->request.ellipse.equatorial), false);
}

/* A spiral has no target along the track, and without a sphere no use for the chief's orbit. */
static bool is_far(const ut_settings *settings, const ut_situation *now)
{
    const ut_plan_request *request = &now->request;
    if (UT_WITH_SPIRALS && now->spiral != 0) {
        return request->keep_out_m == 0.0 ||
               ut_within(settings->far_m, 1e-9, fabs(ut_along_track_m(request->roe_m)));
    }
    const double along_m =
        ut_max(fabs(ut_along_track_m(request->roe_m)), fabs(ut_along_track_m(request->target_m)));
    return settings->far_m > 0.0 && along_m > settings->far_m;
}

static void share_out(double *workspace, ut_cycle *cycle)
{
    ut_candidate *const candidates[3] = {&cycle->trial, &cycle->spare, &cycle->best};
    double *own = &workspace[UT_WORKSPACE_DOUBLES];
    cycle->workspace = workspace;
    cycle->guess_rtn_n = own;
    cycle->intervals.at = (ut_thrust_slot *)&own[3 * UT_CAPACITY];
    for (int j = 0; j < 3; j++) {
        candidates[j]->slots.at = (ut_thrust_slot *)&own[(6 + 15 * j) * UT_CAPACITY];
        candidates[j]->burns = (ut_burn *)&own[(9 + 15 * j) * UT_CAPACITY];
    }
}

static void drop_past_slots(ut_cycle *cycle)
{
    const ut_thrust_slot *slots = cycle->guidance->slots;
    const ut_slot_list all = {cycle->guidance->slots, cycle->guidance->plan.slot_count};
    for (int k = 0; k < ut_count(&all); k++) {
        if (slots[k].start_s >= cycle->now->next_s - UT_ROUNDING_S) {
            (void)ut_append(&cycle->in_force, slots[k].start_s, slots[k].end_s);
        }
    }
    ut_charge(&cycle->budget.work, UT_ENTRY_WORK, 2.0 * all.count);
}

/* If the start or the target is within the margin, it keeps half of their clearance instead. */
static void demand_half_the_margin(ut_plan_request *request)
{
    const ut_model model = ut_model_of(request);
    double start_m[3], end_m[3];
    ut_position_of(&model, request->chief.epoch_s, request->roe_m, start_m);
    ut_position_of(&model, request->end_s, request->target_m, end_m);
    const double room_m = ut_min(ut_norm3(start_m), ut_norm3(end_m)) - request->keep_out_m;
    const double demanded_m = 0.5 * ut_clamp(room_m, 0.0, request->keep_out_margin_m);
    request->keep_out_m += demanded_m;
    request->keep_out_margin_m -= demanded_m;
}

static void fly_the_leg(ut_cycle *cycle)
{
    if (cycle->now->safety_only != 0 && !ut_coast_enters(cycle)) {
        ut_begin_search(cycle, UT_NO_TASK);
        ut_stop_thrust(cycle);
    } else if (ut_keeps_station(cycle)) {
        ut_decide_station_keeping(cycle);
    } else if (ut_spirals(cycle)) {
        UT_IF(UT_WITH_SPIRALS, ut_decide_spiral(cycle), (void)0);
    } else {
        ut_decide_transfer(cycle);
    }
}

static void fly(ut_cycle *cycle)
{
    ut_in_force *plan = &cycle->guidance->plan;
    if (ut_cut_next_slots(cycle, &cycle->in_force)) {
        plan->disturbed = 1;
    }
    if (cycle->request.passive_s > 0.0 && ut_decide_escape(cycle)) {
        return;
    }
    cycle->request.passive_s = plan->coast_unsafe != 0 ? 0.0 : cycle->request.passive_s;
    cycle->conflicts = ut_has_neighbours(cycle) && plan->has_plan != 0 && ut_plan_conflicts(cycle);
    if (cycle->conflicts && cycle->guidance->search.task == (int32_t)UT_NO_TASK) {
        ut_tell(cycle, UT_EVENT_CONFLICT, UT_NO_CAUSE, 0.0);
    }
    if (cycle->now->mode == UT_STAND_BY) {
        cycle->overdue = true;
        return;
    }
    const bool taken_over = UT_IF(UT_WITH_AVOIDANCE, ut_conjunction_takes_over(cycle), false);
    if (!taken_over) {
        fly_the_leg(cycle);
    }
    UT_IF(UT_WITH_AVOIDANCE, ut_decide_avoidance(cycle, taken_over), (void)0);
}

static void guide(ut_cycle *cycle)
{
    const int32_t mode = cycle->now->mode;
    const bool in_flight = mode == UT_FLY || mode == UT_STAND_BY;
    const double work = cycle->now->work - UT_CLOSING_WORK;
    cycle->budget.work.limit = SEARCH_SHARE * work;
    drop_past_slots(cycle);
    if (mode == UT_TRY && cycle->request.keep_out_m > 0.0) {
        demand_half_the_margin(&cycle->request);
    }
    if (in_flight) {
        fly(cycle);
    } else if (mode != UT_WATCH) {
        ut_decide_transfer(cycle);
    }
    cycle->report->finished = !ut_cut_off(cycle);
    if (cycle->report->finished == 0) {
        ut_tell(cycle, UT_EVENT_SEARCH_UNFINISHED, UT_NO_CAUSE, 0.0);
    }
    cycle->budget.work.limit = work;
    if (in_flight) {
        ut_guard_next_burn(cycle);
    }
    if (mode == UT_WATCH || (in_flight && cycle->coasts)) {
        ut_watch_coast(cycle);
    }
    cycle->guidance->plan.slot_count = cycle->in_force.count;
}

int32_t ut_guide(const ut_settings *settings, const ut_station *stations,
                 const ut_situation *situation, const ut_interval *windows,
                 const ut_interval *fired, const ut_neighbour *neighbours,
                 const ut_known_burn *known_burns, const ut_conjunction *conjunctions,
                 ut_guidance *guidance, ut_report *report, double *workspace)
{
    ut_cycle cycle = {
        .settings = settings,
        .stations = stations,
        .now = situation,
        .windows = windows,
        .fired = fired,
        .conjunctions = conjunctions,
        .guidance = guidance,
        .report = report,
        .budget = {{0.0, 0.0}, &guidance->search, guidance->thrusts},
        .others = {.formation = situation->formation,
                   .neighbours = neighbours,
                   .burns = known_burns,
                   .roe_m = situation->request.roe_m,
                   .work = &cycle.budget.work,
                   .far = is_far(settings, situation)},
        .request = situation->request,
        .far = is_far(settings, situation),
        .in_force = {guidance->slots, 0},
    };
    ut_rules rules;
    *report = (ut_report){.finished = 1, .result.status = UT_BAD_REQUEST};
    if (!(settings_valid(settings) && situation_valid(situation) &&
          is_count(guidance->plan.slot_count, UT_CAPACITY) &&
          is_count(guidance->plan.burn_count, UT_CAPACITY) &&
          ut_others_valid(&cycle.others, ut_now_s(&cycle)) &&
          take_rules(&cycle, workspace, &rules) && request_valid(&cycle))) {
        return UT_BAD_REQUEST;
    }
    report->result.status = UT_ITERATION_LIMIT;
    report->finished = 0;
    if (situation->work > UT_CLOSING_WORK) {
        cycle.coast_s = ut_coast_s(&settings->timing, UT_PI);
        ut_charge(&cycle.budget.work, UT_EFFECT_WORK, ut_has_rules(&cycle) ? 40.0 : 30.0);
        share_out(workspace, &cycle);
        guide(&cycle);
    }
    report->work = situation->work > UT_CLOSING_WORK ? cycle.budget.work.used : 0.0;
    return UT_OK;
}
