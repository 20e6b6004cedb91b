/* On a coast the squared range changes no faster than twice the orbit's phase, which the model's
 * time scale follows through a perigee. Within an arc thrust bends the path little. So samples
 * bracket each minimum, if one lies where thrust ends, and successive parabolic interpolation then
 * finds it. The model's bounds on the motion let the samples pass over the times at which the
 * deputy cannot be near. */
#include "constraints/scanner.h"

#include "constraints/failure_paths.h"

#define PARABOLAS 3
#define FAR_M 1e50 /* stands for the range before the start and after the end */

static ut_approach nominal_at(const ut_arc *arc, double time_s)
{
    ut_path path = arc->nominal;
    double position_m[3];
    ut_path_advance(&path, ut_max(time_s, path.time_s));
    ut_position_of(path.model, time_s, path.roe_m, position_m);
    return ut_approach_of(arc, ut_min(time_s, arc->end_s), time_s, position_m);
}

ut_approach ut_arc_at(const ut_arc *arc, double time_s, double least_share)
{
    ut_work *work = arc->obstacle->work;
    (void)least_share;
    if (ut_is_passive(arc->obstacle)) {
        ut_charge(work, arc->thrusts ? UT_FAILURE_WORK : UT_SAMPLE_WORK, 1.0);
        ut_charge(work, UT_FORCING_WORK, ut_forced(arc->nominal.model));
    } else {
        ut_charge(work, UT_NOMINAL_WORK, 1.0);
        ut_charge(work, UT_EFFECT_WORK, ut_forced(arc->nominal.model) + arc->thrusts);
    }
    if (ut_may_fail(arc->obstacle)) {
        return UT_IF(UT_WITH_NEIGHBOURS, ut_nearest_others_failure(arc, nominal_at(arc, time_s)),
                     nominal_at(arc, time_s));
    }
    return UT_IF(UT_WITH_PASSIVE_SAFETY,
                 ut_is_passive(arc->obstacle) ? ut_nearest_failure(arc, time_s, least_share)
                                              : nominal_at(arc, time_s),
                 nominal_at(arc, time_s));
}

static void keep_nearer(ut_approach *best, ut_approach other)
{
    if (other.range_m < best->range_m) {
        *best = other;
    }
}

/* Without thrust there is one path, whose horizon is the arc's end. */
static void try_horizon(const ut_arc *arc, ut_approach *best)
{
    if (ut_is_passive(arc->obstacle) && arc->thrusts && ut_known_until_s(arc) == arc->until_s) {
        ut_charge(arc->obstacle->work, UT_FAILURE_WORK, 3.0);
        ut_charge(arc->obstacle->work, UT_FORCING_WORK, 4.0 * ut_forced(arc->nominal.model));
        keep_nearer(best, UT_IF(UT_WITH_PASSIVE_SAFETY, ut_nearest_at_horizon(arc), *best));
    }
}

/* Between two times, within which the range is smooth. */
static ut_approach interpolate(const ut_arc *arc, double first_s, double last_s, double step_s,
                               int passes, ut_approach best)
{
    double half_s = ut_min(0.6 * step_s, 0.5 * (last_s - first_s));
    for (int pass = 0; pass < passes; pass++, half_s *= 0.25) {
        const ut_approach known = best;
        const double centre_s = ut_clamp(known.time_s, first_s + half_s, last_s - half_s);
        double square_m2[3];
        for (int j = 0; j < 3; j++) {
            const double time_s = centre_s + (j - 1) * half_s;
            const ut_approach at = time_s == known.time_s ? known : ut_arc_at(arc, time_s, 0.0);
            square_m2[j] = at.range_m * at.range_m;
            keep_nearer(&best, at);
        }
        const double bend = square_m2[0] + square_m2[2] - 2.0 * square_m2[1];
        if (bend > 0.0) {
            const double vertex_s = centre_s + 0.5 * half_s * (square_m2[0] - square_m2[2]) / bend;
            keep_nearer(&best, ut_arc_at(arc, ut_clamp(vertex_s, first_s, last_s), 0.0));
        }
    }
    return best;
}

/* Where thrust ends, and the path's curvature jumps. Without thrust, the arc's start. */
static double cut_off_s(const ut_arc *arc) { return arc->thrusts ? arc->end_s : arc->start_s; }

/* A sample, and how the range goes on its two sides. */
typedef struct {
    ut_approach at;
    bool falls_to, rises_from;
} sample;

/* Whether a local minimum may lie at the sample or beside it. The cut-off ends one smooth piece and
 * starts another, so there one side will do. */
static bool brackets(const ut_arc *arc, const sample *middle)
{
    const bool at_cut_off = arc->thrusts && middle->at.time_s == arc->end_s;
    return at_cut_off ? middle->falls_to || middle->rises_from
                      : middle->falls_to && middle->rises_from;
}

static ut_approach refined(const ut_arc *arc, const sample *middle, double step_s, int passes)
{
    const double off_s = cut_off_s(arc), time_s = middle->at.time_s;
    ut_approach best = middle->at;
    if (arc->thrusts && time_s <= off_s && middle->falls_to) {
        best = interpolate(arc, arc->start_s, off_s, step_s, passes, middle->at);
    }
    if (time_s >= off_s && middle->rises_from) {
        keep_nearer(&best, interpolate(arc, off_s, arc->until_s, step_s, passes, middle->at));
    }
    if (best.time_s + step_s > arc->start_s + arc->obstacle->horizon_s) {
        try_horizon(arc, &best);
    }
    return best;
}

void ut_add_minimum(ut_minima *minima, const ut_approach *minimum)
{
    if (!(minimum->range_m < minima->within_m)) {
        return;
    }
    int place = minima->count < UT_MINIMA ? minima->count : UT_MINIMA - 1;
    minima->count = place + 1;
    for (; place > 0 && minimum->range_m < minima->at[place - 1].range_m; place--) {
        minima->at[place] = minima->at[place - 1];
    }
    minima->at[place] = *minimum;
    if (minima->count == UT_MINIMA) {
        minima->within_m = minima->at[UT_MINIMA - 1].range_m;
    }
}

/* With the other satellite's burns: those on the way, and those that it may have failed to give. */
static ut_motion_bounds bounds_of(const ut_arc *arc)
{
    const ut_model *model = arc->nominal.model;
    const ut_motion_bounds bounds =
        ut_motion_bounds_of(model, &arc->coasts, arc->until_s - arc->start_s);
    if (!ut_any_burns(&model->burns)) {
        return bounds;
    }
    const double from_s = arc->start_s - arc->obstacle->others_horizon_s;
    return ut_bounds_after(model, bounds,
                           ut_known_delta_v_m_s(&model->burns, from_s, arc->until_s));
}

void ut_scan(const ut_arc *arc, ut_resolution resolution, ut_minima *minima)
{
    const ut_obstacle *obstacle = arc->obstacle;
    const ut_model *model = arc->nominal.model;
    const double n = model->n, span_s = arc->until_s - arc->start_s;
    const ut_motion_bounds bounds = bounds_of(arc);
    const double until_s = ut_known_until_s(arc);
    const double step_m = resolution.step_rad * bounds.speed_m_rad;
    const double speed_m_s = n * bounds.speed_m_rad / ut_least_time_scale(model);
    const double spread_m = ut_arc_spread_m(arc, span_s);
    const double growth_m_s = 2.0 * spread_m / (span_s + 1e-30) * (1.0 + ut_speed_swing(model));
    const double swing_m = UT_ANY_ORBIT ? spread_m * ut_speed_swing(model) : 0.0;
    /* A minimum beyond this binds nothing, and its sample will do. */
    const double near_m = ut_max(1.5 * obstacle->radius_m, obstacle->radius_m + obstacle->margin_m);
    const int passes = resolution.step_rad > UT_FINE.step_rad ? PARABOLAS - 1 : PARABOLAS;
    const ut_approach none = {.time_s = -FAR_M, .range_m = FAR_M};
    sample middle = {none, false, false};
    double time_s = arc->new_from_s, step_s = resolution.step_rad / n;
    bool ended = bounds.across_m >= minima->within_m || (UT_WITH_NEIGHBOURS && until_s < time_s);
    /* Bounded: each turn advances by a step, or is one of the last two. */
    while (!ended && !ut_out_of_work(obstacle->work)) {
        ended = !(middle.at.time_s < until_s); /* not by the range, which may be NaN */
        const ut_approach ahead = ended ? none : ut_arc_at(arc, time_s, 0.0);
        const double middle_m = middle.at.range_m;
        middle.rises_from = middle_m <= ahead.range_m;
        if (brackets(arc, &middle) && middle_m - step_m < minima->within_m) {
            const ut_approach best =
                middle_m - step_m < near_m ? refined(arc, &middle, step_s, passes) : middle.at;
            if ((middle.falls_to && middle.rises_from) || best.range_m < middle_m) {
                ut_add_minimum(minima, &best);
            }
        }
        /* It cannot come within the range that is kept by its speed, nor by its drift. */
        const double spare_m = ahead.range_m - minima->within_m - swing_m;
        const double by_speed_s = spare_m / (speed_m_s + growth_m_s);
        const double by_drift_s =
            (spare_m - 2.0 * bounds.speed_m_rad) / (bounds.drift_m_s + growth_m_s);
        const double clear_s = ut_max(by_speed_s, by_drift_s);
        const double last_s = time_s < cut_off_s(arc) ? cut_off_s(arc) : arc->until_s;
        step_s = ut_step_s(model, time_s, resolution.step_rad);
        ended = ended || (clear_s > step_s && time_s + clear_s > until_s);
        time_s = ut_min(time_s + ut_max(clear_s, step_s), last_s);
        middle = (sample){ahead, ahead.range_m < middle_m, false};
    }
}

double ut_least_range_m(const ut_arc *arc, double within_m)
{
    ut_minima minima = ut_minima_within(within_m);
    minima.at[0].range_m = within_m;
    ut_scan(arc, UT_FINE, &minima);
    try_horizon(arc, &minima.at[0]);
    return ut_out_of_work(arc->obstacle->work) ? 0.0 : minima.at[0].range_m;
}
