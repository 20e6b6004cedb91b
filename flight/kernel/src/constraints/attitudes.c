#include "constraints/attitudes.h"

#include "numerics/angle.h"

#define ON_THE_AXIS 1e-12 /* the squared sine from the thrust, within which the roll is no matter */
#define LEAST_SINE 0.02   /* of a half-angle, by which its slack is scaled */
#define ROUNDING 1e-9
#define NEAR_ENOUGH 1e-3 /* of slack, for the search of the nearest direction */
#define MOST_CUTS 4
#define LONGEST_STEP 0.6 /* the tangent of that search's step */

typedef struct {
    double level;
    ut_phase swing;
    int rule;
} wave;

/* Of the rules that depend on the roll, about one thrust direction. The roll counts from `zero`. */
typedef struct {
    ut_attitude zero;
    double z[3];
    wave waves[UT_MOST_RULES];
    int count;
    double fixed; /* the least slack of the other rules */
} rolls;

/* A roll, with its least slack, and the two waves that give that. */
typedef struct {
    ut_phase roll;
    double slack;
    int first, second;
} choice;

static int rule_count(const ut_view *view)
{
    /*@ assert 0 <= view->count <= UT_MOST_RULES; */ /* Eva: it has at most one for each rule. */
    return view->count;
}

static double per_sine(const ut_cone *cone) { return 1.0 / ut_max(cone->half.sin, LEAST_SINE); }

static void rolls_of(const ut_view *view, const double *direction, const double *y, rolls *about)
{
    *about = (rolls){.fixed = view->closed ? -1.0 : 1.0};
    ut_copy(direction, about->zero.x, 3);
    ut_across(direction, y, about->zero.y);
    ut_cross(direction, about->zero.y, about->z);
    ut_charge(view->work, UT_CONE_WORK, 20.0 + 5.0 * view->count);
    for (int k = 0; k < rule_count(view); k++) {
        const ut_cone *cone = &view->cones[k];
        const double *a = view->body_axes[k], scale = per_sine(cone);
        const double level = scale * (a[0] * ut_dot3(direction, cone->axis) - cone->half.cos);
        const double on_y = scale * ut_dot3(about->zero.y, cone->axis);
        const double on_z = scale * ut_dot3(about->z, cone->axis);
        if (a[1] * a[1] + a[2] * a[2] > ON_THE_AXIS) {
            /*@ assert about->count < UT_MOST_RULES; */ /* Eva: it is at most k. */
            about->waves[about->count++] =
                (wave){level, {a[1] * on_y + a[2] * on_z, a[1] * on_z - a[2] * on_y}, k};
        } else {
            about->fixed = ut_min(about->fixed, level);
        }
    }
}

static double least_slack(const rolls *about, ut_phase roll)
{
    double least = 1e3;
    for (int k = 0; k < about->count; k++) { /* Eva: it is at most that of the rules. */
        const wave *w = &about->waves[k];
        least = ut_min(least, w->level + w->swing.cos * roll.cos + w->swing.sin * roll.sin);
    }
    return least;
}

/* Where a wave is zero, on one side of its crest. If it is nowhere, the roll nearest to that. */
static ut_phase root_of(double level, ut_phase swing, double side)
{
    const double size = sqrt(swing.cos * swing.cos + swing.sin * swing.sin);
    if (!(size > ROUNDING)) {
        return (ut_phase){1.0, 0.0};
    }
    const double cos = ut_clamp(-level / size, -1.0, 1.0);
    return ut_turned((ut_phase){swing.cos / size, swing.sin / size},
                     (ut_phase){cos, side * sqrt(1.0 - cos * cos)});
}

/* The roll with the greatest least slack, or the first that has enough. It lies at one wave's
 * crest, or where two cross. */
static choice best_roll(const rolls *about, double enough, ut_work *work)
{
    choice best = {{1.0, 0.0}, about->count > 0 ? -1e3 : 1.0, 0, 0};
    for (int k = 0; k < about->count && best.slack < enough; k++) { /* Eva: as in least_slack. */
        for (int j = 0; j < about->count; j++) {
            const wave *a = &about->waves[k], *b = &about->waves[j];
            const ut_phase apart = {a->swing.cos - b->swing.cos, a->swing.sin - b->swing.sin};
            const ut_phase roll =
                j == k ? root_of(-1e3, a->swing, 1.0) : root_of(a->level - b->level, apart, 1.0);
            const double slack = least_slack(about, roll);
            best = slack > best.slack ? (choice){roll, slack, k, j} : best;
        }
        ut_charge(work, UT_CONE_WORK, about->count * (4.0 + 0.7 * about->count));
    }
    return best;
}

static ut_attitude rolled(const rolls *about, ut_phase roll)
{
    ut_attitude attitude = about->zero;
    ut_combine(roll.cos, about->zero.y, roll.sin, about->z, attitude.y);
    return attitude;
}

/* Writes the gradient of a rule's slack by a small turn of the body. */
static void turn_gradient(const ut_view *view, int rule, const ut_attitude *at, double *gradient)
{
    /*@ assert 0 <= rule < UT_MOST_RULES; */ /* Eva: it is that of a wave. */
    const double *a = view->body_axes[rule], scale = per_sine(&view->cones[rule]);
    double axis[3];
    ut_cross(at->x, at->y, axis);
    ut_combine(a[2], axis, a[1], at->y, axis);
    ut_combine(scale, axis, scale * a[0], at->x, axis);
    ut_cross(axis, view->cones[rule].axis, gradient);
}

/* Adds the half-space in which the best roll's slack is positive, to first order. Its two rules
 * are weighted so that the roll drops out. */
static void add_cut(const ut_view *view, const rolls *about, choice best, ut_bounds *bounds)
{
    /*@ assert 0 <= best.first < UT_MOST_RULES && 0 <= best.second < UT_MOST_RULES; */
    /* Eva: each is the index of a wave. */
    const ut_attitude at = rolled(about, best.roll);
    double first[3], second[3], turn[3], uphill[3], inward[3];
    turn_gradient(view, about->waves[best.first].rule, &at, first);
    turn_gradient(view, about->waves[best.second].rule, &at, second);
    const double of_first = fabs(ut_dot3(second, at.x)) + ROUNDING;
    const double share = of_first / (of_first + fabs(ut_dot3(first, at.x)) + ROUNDING);
    ut_combine(share, first, 1.0 - share, second, turn);
    ut_cross(turn, at.x, uphill);
    ut_across(at.x, uphill, inward);
    ut_cone cut = {.half = {0.0, 1.0}};
    const double depth = ut_max(best.slack / (ut_norm3(uphill) + ROUNDING), -LONGEST_STEP);
    ut_combine(1.0, inward, depth, at.x, cut.axis);
    ut_normalise(cut.axis);
    ut_charge(view->work, UT_CONE_WORK, 30.0);
    /* MC/DC: it takes eight bands and a fifth cut, which nothing reads, to fill the array. */
    if (ut_bound_count(bounds) < UT_MOST_BOUNDS) {
        bounds->cones[bounds->count++] = cut;
    }
}

/* Of two about one axis, only the narrower is kept. */
static void add_band(const double *axis, double sign, ut_phase half, ut_bounds *bounds)
{
    const ut_cone cone = {{sign * axis[0], sign * axis[1], sign * axis[2]}, half};
    int k = 0;
    while (k < ut_bound_count(bounds) && ut_dot3(bounds->cones[k].axis, cone.axis) < 1.0 - 1e-14) {
        k++;
    }
    /* MC/DC: four reference bodies give at most eight cones. The limit guards the array. */
    if (k < UT_MOST_BOUNDS && (k == bounds->count || half.cos > bounds->cones[k].half.cos)) {
        bounds->cones[k] = cone;
        bounds->count += k == bounds->count;
    }
}

/* An axis at an angle g from the thrust is within h of a direction, for some roll, if the thrust is
 * between g - h and g + h from that. */
void ut_bands_of(const ut_view *view, ut_bounds *bounds)
{
    *bounds = (ut_bounds){.count = 0};
    ut_charge(view->work, UT_CONE_WORK, 15.0 + view->count * (8.0 + view->count));
    for (int k = 0; k < rule_count(view); k++) {
        const double *a = view->body_axes[k];
        const ut_phase g = {a[0], sqrt(a[1] * a[1] + a[2] * a[2])}, h = view->cones[k].half;
        if (g.cos > -h.cos) {
            add_band(view->cones[k].axis, 1.0, ut_turned(g, h), bounds);
        }
        if (g.cos < h.cos) {
            add_band(view->cones[k].axis, -1.0, ut_turned((ut_phase){-g.cos, g.sin}, h), bounds);
        }
    }
}

bool ut_nearest_allowed(const ut_view *view, const double *wanted, double *direction, ut_edge *edge)
{
    rolls about;
    ut_bounds bounds;
    ut_bands_of(view, &bounds);
    for (int cuts = 0; cuts <= MOST_CUTS && !view->closed; cuts++) {
        if (!ut_nearest_within(bounds.cones, ut_bound_count(&bounds), wanted, view->work, direction,
                               edge)) {
            break;
        }
        if (view->count < 2) {
            return true;
        }
        rolls_of(view, direction, direction, &about);
        const choice best = best_roll(&about, -NEAR_ENOUGH, view->work);
        if (best.slack >= -NEAR_ENOUGH) {
            return true;
        }
        add_cut(view, &about, best, &bounds);
    }
    return false;
}

void ut_bound_conflict(const ut_view *view, const double *direction, ut_bounds *bounds)
{
    rolls about;
    rolls_of(view, direction, direction, &about);
    choice best = best_roll(&about, 1e3, view->work);
    best.slack = ut_max(best.slack, 0.0);
    if (best.first != best.second) {
        add_cut(view, &about, best, bounds);
    }
}

bool ut_allows(const ut_view *view, const double *direction)
{
    rolls about;
    rolls_of(view, direction, direction, &about);
    return about.fixed >= 0.0 && best_roll(&about, 0.0, view->work).slack >= 0.0;
}

/* The y axis after the least turn of the x axis to a direction. */
static void carried_y(const ut_attitude *from, const double *direction, double *y)
{
    double sum[3];
    ut_combine(1.0, from->x, 1.0, direction, sum);
    const double share = ut_dot3(direction, from->y) / ut_max(0.5 * ut_dot3(sum, sum), ROUNDING);
    ut_combine(1.0, from->y, -share, sum, y);
}

/* The nearest allowed roll is none, or else the end of some rule's arc. */
bool ut_turn_to(const ut_view *view, const double *direction, ut_attitude *attitude)
{
    rolls about;
    double y[3];
    carried_y(attitude, direction, y);
    rolls_of(view, direction, y, &about);
    const choice best = best_roll(&about, 0.0, view->work);
    const ut_phase none = {1.0, 0.0};
    ut_phase roll = least_slack(&about, none) >= 0.0 ? none : best.roll;
    for (int k = 0; k < 2 * about.count; k++) { /* Eva: as in least_slack. */
        const wave *w = &about.waves[k / 2];
        const ut_phase end = root_of(w->level - ROUNDING, w->swing, k % 2 == 0 ? 1.0 : -1.0);
        if (end.cos > roll.cos && least_slack(&about, end) >= 0.0) {
            roll = end;
        }
    }
    ut_charge(view->work, UT_CONE_WORK, 10.0 + about.count * (8.0 + 1.5 * about.count));
    *attitude = rolled(&about, roll);
    return about.fixed >= 0.0 && best.slack >= 0.0;
}

/* From the trace of the rotation, which is 1 + 2 cos(angle). */
double ut_turn_between(const ut_attitude *a, const ut_attitude *b)
{
    double a_z[3], b_z[3];
    ut_cross(a->x, a->y, a_z);
    ut_cross(b->x, b->y, b_z);
    const double cos = 0.5 * (ut_dot3(a->x, b->x) + ut_dot3(a->y, b->y) + ut_dot3(a_z, b_z) - 1.0);
    return ut_angle_of(sqrt(ut_max(1.0 - cos * cos, 0.0)), cos);
}
