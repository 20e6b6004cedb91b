/* The Kalman filter and the burns of the chief: those that are known, and the test for one that is
 * not. */
#include "navigation/filter_noise.h"

#define FIT_STEPS 32

static ut_model unforced_model(const ut_filter *filter, const ut_estimate *estimate)
{
    static const double unforced[UT_STATES] = {0.0};
    return ut_model_for(filter, estimate, unforced);
}

int32_t ut_filter_chief_burn(const ut_filter *filter, const ut_known_burn *burn, double error_share,
                             ut_estimate *estimate)
{
    const double size_m_s2 = ut_norm3(burn->accel_rtn_m_s2), epoch_s = estimate->chief.epoch_s;
    if (!(ut_filter_valid(filter) && ut_estimate_valid(filter, estimate) && size_m_s2 <= 100.0 &&
          ut_within(burn->end_s, burn->start_s, epoch_s) && ut_within(error_share, 0.0, 1.0) &&
          ut_time_valid(&estimate->chief, burn->start_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = unforced_model(filter, estimate);
    const ut_effect effect = ut_effect_of(&model, burn->start_s, burn->end_s, epoch_s, 1.0);
    ut_effect_add(&effect, burn->accel_rtn_m_s2, -1.0, estimate->state);
    ut_effect_add(&effect, burn->accel_rtn_m_s2, -1.0, estimate->unfiltered_m);
    ut_add_thrust_error(&effect, error_share * size_m_s2, estimate);
    return UT_OK;
}

/* Weighted least squares for the delta-v of an impulse. */
static ut_impulse_fit fit_at(const ut_model *model, const ut_symmetric *factors,
                             const double *difference_m, double time_s)
{
    const ut_effect effect = ut_effect_of(model, time_s - 0.5, time_s + 0.5, model->epoch_s, -1.0);
    ut_impulse_fit fit = {.time_s = time_s};
    ut_symmetric normal = {{0.0}};
    double solution[6] = {0.0}, left_m[6], weighted[6];
    for (int axis = 0; axis < 3; axis++) {
        double unit[3] = {0.0}, column[6] = {0.0}, products[3];
        unit[axis] = 1.0;
        ut_effect_add(&effect, unit, 1.0, column);
        ut_weigh(factors, column, weighted);
        ut_effect_transposed(&effect, weighted, products);
        for (int other = 0; other <= axis; other++) {
            normal.at[UT_AT(axis, other)] = products[other];
        }
        solution[axis] = ut_dot(weighted, difference_m, 6);
    }
    ut_factor(&normal, 3);
    ut_solve(&normal, 3, solution);
    ut_copy(solution, fit.delta_v_rtn_m_s, 3);
    ut_copy(difference_m, left_m, 6);
    ut_effect_add(&effect, solution, -1.0, left_m);
    ut_weigh(factors, left_m, weighted);
    fit.chi_square = ut_dot(left_m, weighted, 6);
    return fit;
}

int32_t ut_filter_fit_impulse(const ut_filter *filter, const ut_estimate *measured,
                              const ut_estimate *estimate, double since_s, ut_impulse_fit *fit)
{
    const double span_s = estimate->chief.epoch_s - since_s;
    double difference_m[6];
    ut_symmetric factors = {{0.0}};
    if (!(ut_innovation(filter, measured, estimate, difference_m) && ut_within(span_s, 0.0, 1e8))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = unforced_model(filter, estimate);
    /* A burn is no impulse, and falls between the steps. */
    const double floor_m = ut_comparison_floor_m(filter, estimate) +
                           sqrt(ut_dot(difference_m, difference_m, 6)) / FIT_STEPS;
    ut_factor_innovation(filter, estimate, floor_m, &factors);
    *fit = fit_at(&model, &factors, difference_m, since_s);
    for (int k = 1; k <= FIT_STEPS; k++) {
        const ut_impulse_fit later =
            fit_at(&model, &factors, difference_m, since_s + span_s * k / FIT_STEPS);
        if (later.chi_square < fit->chi_square) {
            *fit = later;
        }
    }
    return UT_OK;
}
