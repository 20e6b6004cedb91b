#include "search/slot_layout.h"

#include "constraints/hardware.h"

#define STEPS_AN_ORBIT 128.0
#define TURN_MARGIN_RAD 0.04 /* the plan's directions are not quite the primer's */
#define SWEEP_RAD 0.3        /* the turn that the longest slot under pointing rules counts as */
#define LONGEST_ORBITS 0.5
#define SHORTEST_ORBITS 0.005
#define CORRECTION_ORBITS 0.04
#define CORRECTION_DUTY_SHARE \
    0.125                 /* so that four correction slots an orbit take at most half of the duty */
#define SPARSE_SHARE 0.12 /* of the time to go: early correction slots would only chase the noise \
                           */

static double gap_for_s(const ut_timing *timing, double angle_rad)
{
    return ut_max(ut_coast_s(timing, angle_rad), timing->rest_s) + 1e-3;
}

static double duty_of(const ut_timing *timing)
{
    return timing->max_duty > 0.0 ? timing->max_duty : 1.0;
}

static double longest_s(const ut_timing *timing)
{
    const double most_s = ut_min(LONGEST_ORBITS, duty_of(timing)) * timing->period_s;
    return timing->max_firing_s > 0.0 ? ut_min(most_s, timing->max_firing_s) : most_s;
}

static double shortest_s(const ut_layout *layout)
{
    const ut_plan_request *request = layout->steering->problem->request;
    return ut_max(request->min_thrust_n > 0.0 ? 1.001 * request->min_firing_s : 0.0, 1.0);
}

static ut_work *work_of(const ut_layout *layout) { return layout->steering->problem->work; }

static double pointed_s(const ut_layout *layout, double time_s)
{
    return layout->pointed_s * ut_time_scale(&layout->steering->problem->model, time_s, 0.0);
}

static double length_s(const ut_thrust_slot *slot) { return slot->end_s - slot->start_s; }

static double primer_within(const ut_layout *layout, const ut_thrust_slot *slot, double *direction)
{
    const ut_steering *steering = layout->steering;
    const ut_effect mean = ut_effect_of(&steering->problem->model, slot->start_s, slot->end_s,
                                        steering->problem->request->end_s, 1.0 / length_s(slot));
    ut_charge(steering->problem->work, UT_EFFECT_WORK, 2.0);
    return ut_primer_of(steering, &mean, 0.5 * (slot->start_s + slot->end_s), 0.0, direction);
}

/* The coast that a slot lacks comes out of it and the one before. If that leaves too little of
 * either, the one that is worth more stays. */
static void append(ut_layout *layout, ut_thrust_slot slot)
{
    const double least_s = shortest_s(layout);
    while (layout->count > 0 && length_s(&slot) >= least_s) {
        ut_thrust_slot *last = &layout->slots[layout->count - 1];
        double from[3], to[3];
        const double last_primer = primer_within(layout, last, from);
        const double own_primer = primer_within(layout, &slot, to);
        const double turn_rad = ut_min(1.1 * ut_angle_between(from, to) + TURN_MARGIN_RAD, UT_PI);
        const double lack_s =
            ut_max(last->end_s + gap_for_s(layout->timing, turn_rad) - slot.start_s, 0.0);
        const double spare_s = length_s(last) - least_s, own_spare_s = length_s(&slot) - least_s;
        if (lack_s <= 0.7 * (spare_s + own_spare_s)) {
            const double share = lack_s > 0.0 ? spare_s / (spare_s + own_spare_s) : 0.0;
            last->end_s -= share * lack_s;
            slot.start_s += (1.0 - share) * lack_s;
            break;
        }
        if (last_primer >= own_primer) {
            slot.start_s += lack_s;
            break;
        }
        layout->count--;
    }
    if (length_s(&slot) >= least_s && layout->count < UT_CAPACITY) {
        layout->slots[layout->count++] = slot;
    }
}

static void add_arc(ut_layout *layout, ut_thrust_slot interval, ut_thrust_slot arc, double cuts)
{
    const double most_s = longest_s(layout->timing), gap_s = gap_for_s(layout->timing, 0.0);
    const double brief_s = SHORTEST_ORBITS * layout->timing->period_s *
                           ut_least_time_scale(&layout->steering->problem->model);
    const double least_s = ut_min(ut_max(2.0 * shortest_s(layout), brief_s), most_s);
    if (length_s(&arc) < least_s) {
        const double start_s = 0.5 * (arc.start_s + arc.end_s - least_s);
        arc.start_s = ut_max(ut_min(start_s, interval.end_s - least_s), interval.start_s);
        arc.end_s = ut_min(arc.start_s + least_s, interval.end_s);
    }
    /* Each piece is a slot and its coast. Cuts that would leave mostly coast are not made. */
    const double span_s = length_s(&arc) + gap_s;
    const double wanted = ut_max(ut_min(cuts, span_s / (least_s + 2.0 * gap_s) - 1.0),
                                 span_s / (most_s + gap_s) - 0.05);
    /* Eva: ut_max gives its second argument for NaN. */
    const int pieces = 1 + (int)ut_min(ut_max(wanted, 0.0), UT_CAPACITY - 1.0);
    const double piece_s = span_s / pieces, slot_s = ut_min(piece_s - gap_s, most_s);
    for (int k = 0; k < pieces && !ut_out_of_work(work_of(layout)); k++) {
        ut_thrust_slot slot = arc;
        slot.start_s = arc.start_s + k * piece_s + 0.5 * (piece_s - gap_s - slot_s);
        slot.end_s = ut_min(slot.start_s + slot_s, arc.end_s);
        append(layout, slot);
    }
}

/* Returns the number of arcs. Adds every stride-th, and those of the last orbit. */
static int find_arcs(ut_layout *layout, double cut_rad, int stride)
{
    const ut_steering *steering = layout->steering;
    const double step_s = ut_steering_step_s(steering, STEPS_AN_ORBIT);
    const bool covered = ut_afford_pass(steering, step_s);
    int arcs = 0;
    for (int k = 0; covered && k < steering->problem->request->slot_count; k++) {
        const ut_thrust_slot interval = ut_slot_at(steering->problem, k);
        ut_samples sample = ut_samples_of(steering, k, step_s);
        ut_thrust_slot arc = {.start_s = interval.start_s, .limit = interval.limit};
        double before = 0.0, turned_rad = 0.0, directions[2][3] = {{0.0}};
        while (!ut_out_of_work(work_of(layout)) && ut_next_sample(steering, &sample)) {
            /*@ assert sample.index >= 0; */ /* Eva: it counts up from zero, and so do the arcs. */
            double *direction = directions[sample.index % 2];
            const double time_s = sample.impulses.time_s;
            const double since_s = sample.impulses.step_s * ut_impulses_radius(&sample.impulses);
            const double now =
                ut_primer_of(steering, &sample.effect, time_s, 0.9, direction) - UT_ARC_THRESHOLD;
            const bool was_on = before > 0.0, on = now > 0.0, last = sample.index == sample.count;
            const double edge_s = was_on == on || sample.index == 0
                                      ? time_s
                                      : time_s - since_s * now / (now - before);
            if (on && !was_on) {
                arc.start_s = ut_min(ut_max(edge_s, interval.start_s), interval.end_s);
                turned_rad = 0.0;
            } else if (was_on) {
                turned_rad += ut_max(ut_angle_between(directions[0], directions[1]),
                                     since_s * SWEEP_RAD / pointed_s(layout, time_s));
            }
            if (on ? last : was_on) {
                arc.end_s = on ? interval.end_s : ut_min(edge_s, interval.end_s);
                const bool at_the_end =
                    arc.end_s > steering->problem->request->end_s - layout->timing->period_s;
                if (stride > 0 && (arcs % stride == 0 || at_the_end)) {
                    add_arc(layout, interval, arc, turned_rad / cut_rad);
                }
                arcs++;
            }
            before = now;
        }
    }
    return arcs;
}

/* The time for which slots are open within an interval. */
static double open_s(const ut_layout *layout, int near, double start_s, double end_s)
{
    double sum_s = 0.0;
    int k = near;
    while (k > 0 && layout->slots[k - 1].end_s > start_s) {
        k--;
    }
    for (; k < layout->count && layout->slots[k].start_s < end_s; k++) {
        const ut_thrust_slot *slot = &layout->slots[k];
        sum_s += ut_max(ut_min(slot->end_s, end_s) - ut_max(slot->start_s, start_s), 0.0);
        ut_charge(work_of(layout), UT_ENTRY_WORK, 1.0);
    }
    ut_charge(work_of(layout), UT_ENTRY_WORK, 2.0);
    return sum_s;
}

static void drop_short(ut_layout *layout)
{
    int kept = 0;
    for (int k = 0; k < layout->count; k++) {
        if (length_s(&layout->slots[k]) >= shortest_s(layout)) {
            /*@ assert kept < UT_CAPACITY; */ /* Eva: it is at most k, so slots are whole. */
            layout->slots[kept++] = layout->slots[k];
        }
    }
    layout->count = kept;
}

/* Shrinks each slot about its middle, a little at a time so that its neighbours share the loss. */
static void thin_to_duty(ut_layout *layout)
{
    const double period_s = layout->timing->period_s, most_s = layout->timing->max_duty * period_s;
    for (int pass = 0; most_s > 0.0 && pass < 12; pass++) {
        for (int k = 0; k < layout->count && !ut_out_of_work(work_of(layout)); k++) {
            ut_thrust_slot *slot = &layout->slots[k];
            const double busiest_s =
                ut_max(open_s(layout, k, slot->end_s - period_s, slot->end_s),
                       open_s(layout, k, slot->start_s, slot->start_s + period_s));
            const double excess = busiest_s > most_s ? 1.0 - 0.998 * most_s / busiest_s : 0.0;
            const double cut_s = 0.5 * length_s(slot) * (pass < 8 ? 0.5 * excess : excess);
            slot->start_s += cut_s;
            slot->end_s -= cut_s;
        }
    }
    drop_short(layout);
}

void ut_layout_arcs(ut_layout *layout, double cut_rad)
{
    /* An odd stride takes arcs from both sides of the orbit. */
    /* Eva: there are fewer arcs than samples. */
    const int stride = (2 * find_arcs(layout, cut_rad, 0) / UT_CAPACITY) | 1;
    layout->count = 0;
    (void)find_arcs(layout, cut_rad, stride);
    thin_to_duty(layout);
}

static void insert(ut_layout *layout, int place, ut_thrust_slot slot)
{
    /*@ assert place < UT_CAPACITY; */ /* Eva: it is at most the count, and slots are whole. */
    ut_charge(work_of(layout), UT_ENTRY_WORK, layout->count);
    for (int k = layout->count++; k > place; k--) {
        layout->slots[k] = layout->slots[k - 1];
    }
    layout->slots[place] = slot;
}

/* How long a slot from a time could be open within the duty, if it came before the next. The
 * busiest period starts as some slot does. */
static double duty_left_s(const ut_layout *layout, int next, double start_s)
{
    const double period_s = layout->timing->period_s;
    double busiest_s = open_s(layout, next, start_s, start_s + period_s);
    for (int k = next - 1; k >= 0 && layout->slots[k].start_s + period_s > start_s; k--) {
        const double from_s = layout->slots[k].start_s;
        busiest_s = ut_max(busiest_s, open_s(layout, k, from_s, from_s + period_s));
    }
    return 0.999 * duty_of(layout->timing) * period_s - busiest_s;
}

/* From the end backwards, since the last corrections need room most. */
void ut_layout_corrections(ut_layout *layout, double spacing_orbits)
{
    const ut_plan_request *request = layout->steering->problem->request;
    const double period_s = layout->timing->period_s, gap_s = gap_for_s(layout->timing, UT_PI);
    const double slot_orbits =
        ut_min(CORRECTION_ORBITS, CORRECTION_DUTY_SHARE * duty_of(layout->timing));
    const double usual_s = ut_min(slot_orbits * period_s, layout->pointed_s);
    const double slot_s =
        ut_min(ut_max(usual_s, 3.0 * shortest_s(layout)), longest_s(layout->timing));
    int next = layout->count; /* the first slot after the time in hand */
    double end_s = request->end_s;
    for (int k = request->slot_count - 1; k >= 0 && slot_s >= shortest_s(layout); k--) {
        const ut_thrust_slot interval = ut_slot_at(layout->steering->problem, k);
        end_s = ut_min(end_s, interval.end_s);
        /* Bounded: each turn passes a slot, or goes back by a second or more. */
        /* MC/DC: the capacity guards the array against more correction slots than fit. */
        while (end_s - slot_s >= interval.start_s && layout->count < UT_CAPACITY &&
               !ut_out_of_work(work_of(layout))) {
            if (next > 0 && layout->slots[next - 1].end_s + gap_s > end_s - slot_s) {
                end_s = ut_min(end_s, layout->slots[--next].start_s - gap_s);
                continue;
            }
            const ut_thrust_slot correction = {
                .start_s = end_s - slot_s, .end_s = end_s, .limit = interval.limit};
            if (duty_left_s(layout, next, correction.start_s) >= slot_s) {
                insert(layout, next, correction);
            }
            const double even_s =
                (end_s - request->chief.epoch_s) / (UT_CAPACITY + 1 - layout->count);
            const bool late = end_s > request->end_s - 2.0 * period_s;
            const double sparse_s = SPARSE_SHARE * (request->end_s - end_s) - period_s;
            const double wanted_s = ut_max(spacing_orbits * period_s, sparse_s);
            end_s -= ut_max(ut_max(wanted_s, late ? 0.0 : even_s), slot_s + gap_s);
        }
    }
}

/* How much of a firing's end lies past the duty, after the firings before it. */
static double past_duty_s(const ut_timing *timing, const ut_burn *burns, int last)
{
    const double since_s = burns[last].end_s - timing->period_s;
    double sum_s = 0.0;
    for (int k = last; k >= 0 && burns[k].end_s > since_s; k--) {
        sum_s += ut_fires(&burns[k]) ? burns[k].end_s - ut_max(burns[k].start_s, since_s) : 0.0;
    }
    return timing->max_duty > 0.0 ? sum_s - timing->max_duty * timing->period_s : 0.0;
}

bool ut_layout_trim(ut_layout *layout, const ut_burn *burns)
{
    const ut_problem *problem = layout->steering->problem;
    const ut_rules *rules = ut_rules_of(problem);
    ut_attitude attitude = rules != NULL ? rules->attitude : (ut_attitude){{0.0}, {0.0}};
    bool trimmed = false;
    ut_charge(work_of(layout), UT_EFFECT_WORK, layout->count);
    for (int k = 0, last = -1; k < layout->count; k++) {
        if (!ut_fires(&burns[k])) {
            continue;
        }
        ut_thrust_slot *slot = &layout->slots[k];
        const double turn_rad = ut_turn_for(rules, problem->request->mass_kg, &burns[k], &attitude);
        const double gap_s = last < 0 ? 0.0 : slot->start_s - layout->slots[last].end_s;
        if (last >= 0 && gap_s < gap_for_s(layout->timing, turn_rad) - 5e-4) {
            const double lack_s =
                gap_for_s(layout->timing, ut_min(1.15 * turn_rad + TURN_MARGIN_RAD, UT_PI)) - gap_s;
            layout->slots[last].end_s -= 0.5 * lack_s;
            slot->start_s += 0.5 * lack_s;
            trimmed = true;
        }
        const double past_s = past_duty_s(layout->timing, burns, k);
        if (past_s > 0.0) {
            slot->end_s -= 1.2 * past_s + 1.0;
            trimmed = true;
        }
        last = k;
    }
    drop_short(layout);
    return trimmed;
}
