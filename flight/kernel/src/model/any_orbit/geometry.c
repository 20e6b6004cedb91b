#include "model/geometry.h"

#include "model/any_orbit/forcing.h"

/* The same as ut_coast and ut_position_of for each, with fewer sines. */
void ut_coast_positions(const ut_model *model, const ut_coasts *coasts, double time_s, int first,
                        double position_m[3][3])
{
    const double span_s = time_s - coasts->time_s;
    const ut_axes axes = ut_axes_at(model, coasts->time_s);
    double forced_m[6] = {0.0}, map[3][6];
    ut_add_forced(model, coasts->time_s, -1.0, forced_m);
    ut_add_drift(model, forced_m, span_s, forced_m);
    ut_add_forced(model, time_s, 1.0, forced_m);
    ut_perifocal_map(model, ut_anomaly_at(model, time_s), ut_perigee_at(model, time_s), map);
    for (int j = first; j < 3; j++) {
        double own_m[6];
        ut_copy(coasts->roe_m[j], own_m, 6);
        ut_to_perifocal(model, &axes, own_m);
        ut_add_drift(model, own_m, span_s, own_m);
        UT_UNROLLED for (int i = 0; i < 6; i++) {
            own_m[i] += forced_m[i];
        }
        UT_UNROLLED for (int axis = 0; axis < 3; axis++) {
            position_m[j][axis] = ut_dot3(map[axis], own_m) + ut_dot3(&map[axis][3], &own_m[3]);
        }
    }
}

static double length_m(const double *pair_m) { return sqrt(ut_dot(pair_m, pair_m, 2)); }

/* Writes how far each element of any of the coasts can be from the middle one's first value,
 * own_m[6], within span_s. Returns a bound on the rate of dl. */
static double find_changes(const ut_model *model, const ut_coasts *coasts, double span_s,
                           double *own_m, double *change_m)
{
    const ut_axes axes = ut_axes_at(model, coasts->time_s);
    const double n = model->n, radiation_m = fabs(model->radiation.accel_m_s2) / (n * n);
    const double drag_m = 2.0 * fabs(model->drag_m_s2) / n * model->eta / (1.0 - model->e) *
                          (span_s + 2.0 * UT_PI / n);
    const double pushed_m = radiation_m * (1.6 * n * span_s + 4.0) / model->eta;
    const double forced_m[6] = {drag_m + 4.2 * radiation_m, 2.0 * pushed_m, drag_m + pushed_m,
                                pushed_m, pushed_m, pushed_m};
    double first_m[6], last_m[6], rate_m_s = 0.0;
    ut_copy(coasts->roe_m[0], first_m, 6);
    ut_copy(coasts->roe_m[1], own_m, 6);
    ut_copy(coasts->roe_m[2], last_m, 6);
    ut_to_perifocal(model, &axes, first_m);
    ut_to_perifocal(model, &axes, own_m);
    ut_to_perifocal(model, &axes, last_m);
    for (int i = 0; i < 6; i++) {
        change_m[i] =
            1.3 * ut_max(fabs(first_m[i] - own_m[i]), fabs(last_m[i] - own_m[i])) + forced_m[i];
    }
    for (int row = 2; row >= 0; row--) { /* the drifting elements are odd, and dl comes last */
        rate_m_s = 0.0;
        for (int j = 0; j < 3; j++) {
            rate_m_s += fabs(model->drift[row][j]) * (fabs(own_m[2 * j]) + change_m[2 * j]);
        }
        change_m[2 * row + 1] += span_s * rate_m_s;
    }
    return rate_m_s + 3.2 * n * radiation_m;
}

/* Each factor bounds a column of the map to position, or its derivative, over a whole orbit. At an
 * eccentricity of zero they are those of the near-circular model. */
ut_motion_bounds ut_motion_bounds_of(const ut_model *model, const ut_coasts *coasts, double span_s)
{
    const double e = model->e, per_root = 1.0 / sqrt(1.0 - e), fastest = model->eta / (1.0 - e);
    double own_m[6], change_m[6];
    const double drift_m_s = find_changes(model, coasts, span_s, own_m, change_m);
    const double a_m = fabs(own_m[UT_DA]) + change_m[UT_DA];
    const double along_m = fabs(own_m[UT_DL]) + change_m[UT_DL];
    const double e_m = length_m(&own_m[UT_EX]), i_m = length_m(&own_m[UT_IX]);
    const double loose_m = sqrt(ut_dot(&change_m[UT_EX], &change_m[UT_EX], 4)) +
                           span_s * fabs(model->perigee.rate_rad_s) * e_m;
    /* Across the track, and with R times the speed, the path is an ellipse in cos E and sin E. */
    ut_turn_pair(ut_reversed(ut_perigee_at(model, coasts->time_s)), &own_m[UT_IX]);
    const double radial_m[2] = {own_m[UT_EX] / model->eta, own_m[UT_EY]};
    const double normal_m[2] = {own_m[UT_IX] * model->eta, own_m[UT_IY]};
    const double centre_m[2] = {model->eta * a_m + e * fabs(radial_m[0]), e * normal_m[1]};
    const double minor_m =
        ut_minor_axis_m(length_m(radial_m), length_m(normal_m), ut_dot(radial_m, normal_m, 2));
    return (ut_motion_bounds){
        .speed_m_rad = (1.6 + 1.5 * e) * a_m + (1.0 + e) * i_m + 1e-9 +
                       per_root * (e * along_m + 2.0 * (1.0 + e) * (e_m + loose_m)),
        .across_m = (minor_m - length_m(centre_m) - (1.0 + e) * loose_m / model->eta) / fastest,
        .drift_m_s = fastest * drift_m_s + 1e-12,
    };
}
