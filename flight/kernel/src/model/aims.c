#include "model/aims.h"

#define SWING 0.55   /* of a half-width: a secular drift is made to run from -SWING to +SWING */
#define PARABOLA 0.9 /* of dlambda's half-width: the depth of the parabola that drag causes */
#define GAINING 1.1  /* of the drift of de: the least that a cycle may turn it back by */
#define LONGEST_ORBITS 60.0
#define NEVER_S 1e30

static uint32_t bit(int element) { return (uint32_t)1u << (uint32_t)element; }

static double length_of(double x, double y) { return sqrt(x * x + y * y); }

uint32_t ut_all_but_along_track(void) { return 63u & ~bit(UT_DL); }

bool ut_reference_of(const ut_plan_request *request, ut_reference *reference)
{
    const bool free = ut_has_bit((uint32_t)request->free, UT_DL);
    const double along_m = free ? request->roe_m[UT_DL] : request->target_m[UT_DL];
    return ut_reference_to(request, along_m, reference);
}

void ut_to_drift_height(const ut_reference *reference, double *roe_m)
{
    roe_m[UT_DA] = reference->offset_m[UT_DA];
}

void ut_retreat_orbit(const double *roe_m, double radius_m, double *retreat_m)
{
    const double clear_m = 2.0 * (radius_m + length_of(roe_m[UT_EX], roe_m[UT_EY]));
    ut_copy(roe_m, retreat_m, 6);
    retreat_m[UT_DA] = 0.0;
    retreat_m[UT_DL] += roe_m[UT_DL] < 0.0 ? -clear_m : clear_m;
}

double ut_stopping_s(const ut_box *box, double accel_m_s2)
{
    const double net_m_s2 = ut_max(accel_m_s2 - fabs(box->drag_m_s2), 1e-12);
    return UT_PI / box->period_s * fabs(box->off_m[UT_DA]) / net_m_s2;
}

double ut_arrival_s(const ut_box *box)
{
    const double along_m = box->off_m[UT_DL];
    const double closing_m_s = 3.0 * UT_PI / box->period_s * box->off_m[UT_DA];
    const bool closes = ut_is_outside_along_track(box) && along_m * closing_m_s > 1e-9;
    return closes ? along_m / closing_m_s : NEVER_S;
}

/* How far one pair of firings may turn de. It moves da by half as much, or more at a perigee, and
 * dlambda by 3 pi / 4 times. Radiation pressure swings da too. */
static double most_turn_m(const ut_box *box)
{
    const ut_ellipse *ellipse = &box->request->ellipse;
    const double n = 2.0 * UT_PI / box->period_s, planned_m = UT_BOX_PLANNED * box->half_m[UT_DA];
    const double swing_m = 2.0 * fabs(box->request->radiation.accel_m_s2) / (n * n);
    const double of_da_m = UT_ANY_ORBIT ? ut_max(planned_m - swing_m, 0.3 * planned_m) *
                                              (1.0 - length_of(ellipse->ex, ellipse->ey))
                                        : planned_m;
    return ut_min(2.0 * of_da_m, 0.5 * box->half_m[UT_DL]);
}

double ut_longest_coast_s(const ut_box *box, const double *drift_m, double accel_m_s2)
{
    const double *half_m = box->half_m;
    const double n = 2.0 * UT_PI / box->period_s, drag_m_s2 = fabs(box->drag_m_s2) + 1e-15;
    const double most_s = LONGEST_ORBITS * box->period_s;
    double rates_m_s[6] = {0.0}, longest_s = most_s;
    for (int i = UT_EX; i <= UT_IY; i++) {
        rates_m_s[i] = fabs(drift_m[i]) / box->period_s + 1e-12;
        longest_s = ut_min(longest_s, 2.0 * SWING * half_m[i] / rates_m_s[i]);
    }
    if (ut_min(half_m[UT_EX], half_m[UT_EY]) < UT_UNBOUNDED_M) {
        longest_s =
            ut_min(longest_s, most_turn_m(box) / length_of(rates_m_s[UT_EX], rates_m_s[UT_EY]));
    }
    const double depth_m = PARABOLA * half_m[UT_DL] * ut_max(1.0 - drag_m_s2 / accel_m_s2, 0.1);
    longest_s = ut_min(longest_s, SWING * half_m[UT_DA] * n / drag_m_s2);
    longest_s = ut_min(longest_s, 2.0 * sqrt(depth_m / (1.5 * drag_m_s2)));
    /* Drifting dlambda back into the box must not push da out of it. */
    const double outside_m = ut_max(fabs(box->off_m[UT_DL]) - half_m[UT_DL], 0.0);
    return ut_max(longest_s, ut_min(outside_m / (1.5 * n * SWING * half_m[UT_DA]), most_s));
}

static bool settled(const ut_box *box, const double *coasted_m, int element)
{
    return fabs(coasted_m[element]) <= SWING * box->half_m[element];
}

static bool eccentricity_settled(const ut_box *box, const double *coasted_m)
{
    return settled(box, coasted_m, UT_EX) && settled(box, coasted_m, UT_EY);
}

/* The free elements, and those of the plane that need no correction. */
static uint32_t left_alone(const ut_box *box, const double *coasted_m)
{
    return box->free | (settled(box, coasted_m, UT_IX) ? bit(UT_IX) : 0u) |
           (settled(box, coasted_m, UT_IY) ? bit(UT_IY) : 0u);
}

/* Moves the aim of de back towards where a coast ends, until it is within most_m of that. */
static void limit_turn(const double *coasted_m, double most_m, double *aim_m)
{
    const double x_m = aim_m[UT_EX] - coasted_m[UT_EX], y_m = aim_m[UT_EY] - coasted_m[UT_EY];
    const double share = ut_min(most_m / ut_max(length_of(x_m, y_m), 1e-9), 1.0);
    aim_m[UT_EX] = coasted_m[UT_EX] + share * x_m;
    aim_m[UT_EY] = coasted_m[UT_EY] + share * y_m;
}

/* Firings that make up for drag can move de as much as da, at no cost. Returns the free elements.
 */
static uint32_t spare_eccentricity(const ut_box *box, const double *coasted_m, double *aim_m)
{
    const double no_cost_m = 1.6 * fabs(aim_m[UT_DA]);
    if (!eccentricity_settled(box, coasted_m)) {
        return 0u;
    }
    if (no_cost_m < UT_BOX_SLACK * ut_min(box->half_m[UT_EX], box->half_m[UT_EY])) {
        return bit(UT_EX) | bit(UT_EY);
    }
    limit_turn(coasted_m, no_cost_m, aim_m);
    return 0u;
}

/* da is left free, so that it brings dlambda to its aim. */
uint32_t ut_aim_in_box(const ut_box *box, double span_s, const double *drift_m,
                       const double *coasted_m, double *target_m)
{
    const double depth_m = 0.375 * fabs(box->drag_m_s2) * span_s * span_s;
    const double along_m = ut_min(0.7 * depth_m, 0.65 * box->half_m[UT_DL]);
    double aim_m[6];
    for (int i = 0; i < 6; i++) {
        aim_m[i] = ut_clamp(0.5 * drift_m[i], -SWING * box->half_m[i], SWING * box->half_m[i]);
    }
    aim_m[UT_DL] = box->drag_m_s2 > 0.0 ? -along_m : along_m;
    aim_m[UT_DA] = box->drag_m_s2 * span_s * box->period_s / (2.0 * UT_PI);
    if (UT_ANY_ORBIT) { /* radiation pressure can fill a box with de in a few orbits */
        const double drifted_m = length_of(drift_m[UT_EX], drift_m[UT_EY]);
        limit_turn(coasted_m, ut_max(most_turn_m(box), GAINING * drifted_m), aim_m);
    }
    uint32_t free = left_alone(box, coasted_m) | spare_eccentricity(box, coasted_m, aim_m);
    free |= ut_has_bit(box->free, UT_DL) ? 0u : bit(UT_DA);
    for (int i = 0; i < 6; i++) {
        target_m[i] = box->centre_m[i] + aim_m[i];
    }
    return free;
}

/* If de needs no correction, it turns only as far as the braking can take it at no cost. */
uint32_t ut_aim_to_stop(const ut_box *box, const double *coasted_m, double *target_m)
{
    double aim_m[6] = {0.0};
    if (eccentricity_settled(box, coasted_m)) {
        limit_turn(coasted_m, 0.5 * fabs(box->off_m[UT_DA]), aim_m);
    }
    for (int i = 0; i < 6; i++) {
        target_m[i] = box->centre_m[i] + aim_m[i];
    }
    return left_alone(box, coasted_m);
}
