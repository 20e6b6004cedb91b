#include "constraints/rules.h"

#include "model/aims.h"
#include "model/moon.h"
#include "model/sightlines.h"
#include "model/sun.h"
#include "numerics/angle.h"

#define PLANNING_RAD 6e-3
#define MOON_RATE_RAD_S 3e-6   /* among the stars. It bounds the Sun's and the node's too */
#define LONGEST_SLOT_RAD 0.3   /* of the orbit */
#define SLOT_SHARE 0.5         /* of a cone's half-angle, or of the overlap of two */
#define STEPS_A_RAD 3.0        /* at which a neighbour is sighted */
#define MOST_HALF_STEPS 10.0
#define BETWEEN_STEPS 1.05

/* A reference body's direction, and the angle from it within which that body stays. */
typedef struct {
    double direction[3], spread_rad;
    double range_m; /* of a neighbour: the least */
} sighting;

static int rule_count(const ut_pointing *pointing)
{
    int count = 0;
    while (count < UT_MOST_RULES && pointing->rules[count].of != UT_NO_RULE) {
        count++;
    }
    return count;
}

static bool has_rule_of(const ut_pointing *pointing, int32_t of)
{
    bool any = false;
    for (int k = rule_count(pointing) - 1; k >= 0; k--) {
        any = any || pointing->rules[k].of == of;
    }
    return any;
}

static bool rule_valid(const ut_rule *rule)
{
    return ut_within(ut_dot3(rule->axis, rule->axis), 1.0 - 1e-6, 1.0 + 1e-6) &&
           ut_within(rule->angle_rad, 0.0, UT_PI) && ut_bounded(rule->margin_rad, 1.0) &&
           rule->within_m >= 0.0 && (uint32_t)rule->of <= (uint32_t)UT_NEIGHBOUR &&
           (uint32_t)rule->keeps_out <= 1u;
}

bool ut_rules_begin(ut_rules *rules, double epoch_s, double equatorial)
{
    const ut_pointing *pointing = rules->pointing;
    const ut_moon *moon = &pointing->moon;
    const bool needs_sun = has_rule_of(pointing, UT_SUN) || has_rule_of(pointing, UT_MOON);
    bool valid = ut_within(rules->error_m, 0.0, 1e6) &&
                 (!needs_sun || ut_sun_valid(&pointing->sun)) &&
                 fabs(moon->elongation_rad) + fabs(moon->anomaly_rad) + fabs(moon->latitude_rad) <=
                     3e3;
    for (int k = rule_count(pointing) - 1; k >= 0; k--) {
        valid = valid && rule_valid(&pointing->rules[k]);
    }
    return valid && ut_model_about(&rules->chief, epoch_s, equatorial, &rules->model);
}

void ut_sightline(const ut_rules *rules, int32_t of, double time_s, const double *roe_m,
                  double *sightline)
{
    const ut_sun *sun = &rules->pointing->sun;
    double about_chief_m[6];
    sightline[0] = -1.0;
    sightline[1] = sightline[2] = 0.0;
    if (of == UT_EARTH) {
        return;
    }
    ut_copy(roe_m, about_chief_m, 6);
    if (rules->reference != NULL) {
        ut_from_reference(rules->reference, time_s, about_chief_m);
    }
    ut_charge(rules->work, UT_SIGHTLINE_WORK, of == UT_MOON ? 2.0 : 1.0);
    if (of == UT_NEIGHBOUR) {
        ut_to_the_chief(&rules->model, &rules->chief, time_s, about_chief_m, sightline);
        return;
    }
    if (of == UT_SUN) {
        const ut_phase anomaly = ut_sun_anomaly(sun, time_s);
        ut_combine(anomaly.cos, sun->perigee, anomaly.sin, sun->beyond, sightline);
    } else {
        ut_moon_direction(sun, &rules->pointing->moon, time_s, sightline);
    }
    ut_to_rtn(&rules->model, &rules->chief, time_s, about_chief_m, sightline);
    if (of == UT_MOON) {
        sightline[0] -= ut_radius_m(&rules->model, &rules->chief, time_s) / UT_MOON_DISTANCE_M;
    }
    ut_normalise(sightline);
}

/* Of the Sun or the Moon, which circle the orbit's normal. */
static double rate_rad_s(const ut_rules *rules, const double *direction)
{
    const double in_plane = sqrt(ut_dot(direction, direction, 2));
    return in_plane * ut_rtn_rate_rad_s(&rules->model, &rules->chief) + MOON_RATE_RAD_S;
}

/* To keep out of a cone is to keep within the opposite one. */
static double side_of(const ut_rule *rule) { return rule->keeps_out != 0 ? -1.0 : 1.0; }

static double allowed_rad(const ut_rule *rule)
{
    return (rule->keeps_out != 0 ? UT_PI - rule->angle_rad : rule->angle_rad) - rule->margin_rad;
}

/* Adds the cones of one reference body's rules. */
static void add_cones(const ut_rules *rules, int32_t of, const sighting *seen, double care,
                      ut_view *view)
{
    for (int k = 0; k < rule_count(rules->pointing); k++) {
        const ut_rule *rule = &rules->pointing->rules[k];
        const double half_rad = allowed_rad(rule) - (seen->spread_rad + care * PLANNING_RAD);
        const bool near = rule->within_m == 0.0 || seen->range_m <= rule->within_m;
        const bool applies = rule->of == of && near && half_rad < UT_PI;
        if (applies && view->count >= UT_MOST_RULES) {
            view->closed = true;
        } else if (applies) {
            /*@ assert 0 <= view->count < UT_MOST_RULES; */ /* Eva: it only grows. */
            ut_cone *cone = &view->cones[view->count];
            ut_combine(side_of(rule), seen->direction, 0.0, seen->direction, cone->axis);
            cone->half = ut_phase_of(half_rad);
            ut_copy(rule->axis, view->body_axes[view->count++], 3);
            view->closed = view->closed || !(half_rad > 0.0);
            ut_charge(rules->work, UT_CONE_WORK, 8.0);
        }
    }
    ut_charge(rules->work, UT_CONE_WORK, 3.0 * rule_count(rules->pointing));
}

static void view_about(const ut_rules *rules, double time_s, const double *roe_m, double half_s,
                       double care, ut_view *view)
{
    *view = (ut_view){.work = rules->work};
    ut_charge(rules->work, UT_CONE_WORK, 40.0);
    for (int32_t of = UT_SUN; of <= UT_EARTH; of++) {
        if (has_rule_of(rules->pointing, of)) {
            sighting seen = {.range_m = 0.0};
            ut_sightline(rules, of, time_s, roe_m, seen.direction);
            seen.spread_rad = of == UT_EARTH ? 0.0
                                             : half_s * rate_rad_s(rules, seen.direction) /
                                                   ut_time_scale(&rules->model, time_s, half_s);
            add_cones(rules, of, &seen, care, view);
        }
    }
}

double ut_steer_by_rules(const ut_rules *rules, double time_s, const double *roe_m, double half_s,
                         double *primer, ut_edge *edge)
{
    ut_view view;
    ut_bounds bands;
    double wanted[3], nearest[3] = {0.0, 0.0, 0.0};
    bool found;
    ut_charge(rules->work, UT_CONE_WORK, 40.0);
    if (ut_dot3(primer, primer) == 0.0) {
        return 0.0;
    }
    view_about(rules, time_s, roe_m, half_s, half_s < 0.0 ? UT_FLOWN : UT_AIMED, &view);
    ut_direction_of(primer, wanted);
    if (half_s < 0.0) {
        ut_bands_of(&view, &bands);
        found = !view.closed && ut_nearest_within(bands.cones, ut_bound_count(&bands), wanted,
                                                  rules->work, nearest, edge);
    } else {
        found = ut_nearest_allowed(&view, wanted, nearest, edge);
    }
    ut_combine(found ? 1.0 : 0.0, nearest, 0.0, nearest, nearest);
    return ut_keep_along(nearest, primer);
}

void ut_add_edge(const ut_effect *effect, const ut_edge *edge, double alpha, ut_symmetric *hessian)
{
    ut_effect_add_curvature(effect, 0.0, -alpha, edge->normal, hessian);
    ut_effect_add_curvature(effect, 0.0, alpha * edge->slide, edge->tangent, hessian);
}

/* A neighbour's path about the chief. The chief's own has none. */
typedef struct {
    const ut_neighbour *neighbour;
    double time_s, roe_m[6];
} track;

/* The neighbour is taken to feel the deputy's drag, and is sighted as a chief at its own phase. */
static void sight(const ut_rules *rules, const ut_path *path, track *other, double *sightline_m)
{
    double apart_m[6];
    if (other->neighbour == NULL) {
        ut_sightline(rules, UT_NEIGHBOUR, path->time_s, path->roe_m, sightline_m);
        return;
    }
    ut_move_neighbour(rules->others, other->neighbour, path->model, other->time_s, path->time_s,
                      other->roe_m);
    other->time_s = path->time_s;
    ut_copy(path->roe_m, apart_m, 6);
    if (rules->reference != NULL) {
        ut_from_reference(rules->reference, path->time_s, apart_m);
    }
    for (int i = 0; i < 6; i++) {
        apart_m[i] -= other->roe_m[i];
    }
    const double ahead_s = ut_along_track_m(other->roe_m) / (rules->chief.a_m * rules->model.n);
    ut_charge(rules->work, UT_SIGHTLINE_WORK, 1.8);
    ut_to_the_chief(&rules->model, &rules->chief, path->time_s + ahead_s, apart_m, sightline_m);
}

/* From a path at the start of a span, and the same path in the middle of it. */
static sighting neighbour_along(const ut_rules *rules, ut_path path, double end_s,
                                const ut_path *middle, track other, double error_m)
{
    const double start_s = path.time_s, span_s = end_s - start_s;
    const double scale = ut_time_scale(&rules->model, start_s + 0.5 * span_s, 0.5 * span_s);
    /* Eva: ut_clamp gives a limit for NaN. */
    const int steps = 2 * (int)ut_clamp(0.5 * STEPS_A_RAD * rules->model.n * span_s / scale + 1.5,
                                        1.0, MOST_HALF_STEPS);
    sighting seen = {.range_m = 1e30};
    double least_cos = 1.0, sightline_m[3];
    sight(rules, middle, &other, seen.direction);
    ut_normalise(seen.direction);
    ut_charge(rules->work, UT_EFFECT_WORK, 2.0 * (steps + 1.0));
    for (int k = 0; k <= steps; k++) {
        ut_path_advance(&path, ut_min(start_s + span_s * k / steps, end_s));
        sight(rules, &path, &other, sightline_m);
        const double range_m = ut_norm3(sightline_m) + 1e-9;
        least_cos = ut_min(least_cos, ut_dot3(seen.direction, sightline_m) / range_m);
        seen.range_m = ut_min(seen.range_m, range_m);
    }
    const double off = ut_min(error_m / seen.range_m, 1.0);
    const double moved_rad = ut_angle_of(sqrt(ut_max(1.0 - least_cos * least_cos, 0.0)), least_cos);
    seen.spread_rad = ut_angle_of(off, sqrt(1.0 - off * off)) + BETWEEN_STEPS * moved_rad;
    seen.range_m = seen.range_m / BETWEEN_STEPS - error_m;
    return seen;
}

void ut_view_along(const ut_rules *rules, ut_path *path, double end_s, double care, ut_view *view)
{
    const ut_path start = *path;
    const double half_s = 0.5 * (end_s - start.time_s);
    ut_path_advance(path, start.time_s + half_s);
    ut_charge(rules->work, UT_EFFECT_WORK, 4.0);
    view_about(rules, path->time_s, path->roe_m, half_s, care, view);
    if (!has_rule_of(rules->pointing, UT_NEIGHBOUR)) {
        return;
    }
    for (int j = ut_chief_is_real(rules->others) ? -1 : 0;
         j < ut_neighbour_count(rules->others) && !(j > 0 && ut_out_of_work(rules->work)); j++) {
        track other = {.neighbour = NULL};
        double error_m = rules->error_m;
        if (j >= 0) {
            other.neighbour = ut_neighbour_at(rules->others, j);
            other.time_s = other.neighbour->epoch_s;
            ut_copy(other.neighbour->roe_m, other.roe_m, 6);
            error_m += ut_max(other.neighbour->margin_m, other.neighbour->spread_m);
        }
        const sighting seen =
            neighbour_along(rules, start, end_s, path, other, (1.0 + care) * error_m);
        add_cones(rules, UT_NEIGHBOUR, &seen, care, view);
    }
}

/* By how much each of two cones about one body can narrow, and still leave an attitude. Of a rule
 * and itself, that is its half-angle. */
static double overlap_rad(const ut_rule *a, const ut_rule *b)
{
    const double cos = side_of(a) * side_of(b) * ut_dot3(a->axis, b->axis);
    const double apart_rad = ut_angle_of(sqrt(ut_max(1.0 - cos * cos, 0.0)), cos);
    return 0.5 * (allowed_rad(a) + allowed_rad(b) - apart_rad);
}

double ut_longest_pointed_s(const ut_rules *rules)
{
    static const double at_the_chief_m[6] = {0.0};
    const ut_rule *all = rules->pointing->rules;
    double longest_s = 1e30, direction[3];
    for (int k = rule_count(rules->pointing) - 1; k >= 0; k--) {
        double least_rad = UT_PI;
        for (int j = k; j >= 0; j--) {
            if (all[j].of == all[k].of) {
                least_rad = ut_min(least_rad, overlap_rad(&all[k], &all[j]));
            }
        }
        ut_charge(rules->work, UT_CONE_WORK, 20.0 * (k + 1.0));
        if (all[k].of <= UT_MOON) {
            const double turn_rad = ut_clamp(SLOT_SHARE * least_rad, 0.02, LONGEST_SLOT_RAD);
            ut_sightline(rules, all[k].of, rules->model.epoch_s, at_the_chief_m, direction);
            longest_s = ut_min(longest_s, turn_rad / rate_rad_s(rules, direction));
        }
    }
    return longest_s;
}

bool ut_burns_obey(const ut_problem *problem, const ut_burn *burns)
{
    const ut_plan_request *request = problem->request;
    ut_path path = ut_path_from(&problem->model, request->chief.epoch_s, request->roe_m,
                                request->mass_kg, burns, request->slot_count);
    ut_view view;
    bool obeys = true;
    for (int k = 0; obeys && k < request->slot_count; k++) {
        if (ut_fires(&burns[k])) {
            double direction[3];
            ut_direction_of(burns[k].thrust_rtn_n, direction);
            ut_path_advance(&path, burns[k].start_s);
            ut_view_along(ut_given_rules(problem), &path, burns[k].end_s, UT_ACCEPTED, &view);
            obeys = ut_allows(&view, direction) && !ut_out_of_work(problem->work);
        }
    }
    return obeys;
}

double ut_pointed_turn_rad(const ut_rules *rules, double mass_kg, const ut_burn *burn,
                           ut_attitude *attitude)
{
    const ut_attitude before = *attitude;
    ut_path path = ut_path_from(&rules->model, burn->start_s, burn->roe_m, mass_kg, burn, 1);
    ut_view view;
    double direction[3];
    ut_direction_of(burn->thrust_rtn_n, direction);
    ut_view_along(rules, &path, burn->end_s, UT_FLOWN, &view);
    (void)ut_turn_to(&view, direction, attitude); /* the plan has been checked */
    return ut_turn_between(&before, attitude);
}
