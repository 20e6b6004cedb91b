/* The Kalman filter between measurements. */
#include "model/orbits.h"
#include "navigation/filter_noise.h"

typedef struct {
    double at[UT_STATES][UT_STATES];
} matrix;

static bool firing_valid(const ut_firing *firing)
{
    return ut_bounded(firing->start_s, 1e11) && ut_bounded(firing->end_s, 1e11) &&
           ut_dot3(firing->thrust_rtn_n, firing->thrust_rtn_n) <= 3e14;
}

/* The transition of the states: the elements coast, and the scale multiplies thrust_m. */
static void fill_transition(const ut_filter *filter, const ut_estimate *estimate, double time_s,
                            const double *thrust_m, matrix *transition)
{
    for (int j = 0; j < UT_STATES; j++) {
        double column[UT_STATES];
        for (int i = 0; i < UT_STATES; i++) {
            column[i] = i == j ? 1.0 : 0.0;
        }
        const ut_model forced = ut_model_for(filter, estimate, column);
        ut_coast(&forced, estimate->chief.epoch_s, time_s, column);
        for (int i = 0; i < UT_STATES; i++) {
            transition->at[i][j] = j == UT_THRUST_SCALE && i < 6 ? thrust_m[i] : column[i];
        }
    }
}

static void apply(const matrix *transition, double *x)
{
    double product[UT_STATES];
    for (int i = 0; i < UT_STATES; i++) {
        product[i] = ut_dot(transition->at[i], x, UT_STATES);
    }
    for (int i = 0; i < UT_STATES; i++) {
        x[i] = product[i];
    }
}

/* P = F P F', kept exactly symmetric. */
static void propagate_covariance(const matrix *transition,
                                 double covariance[UT_STATES][UT_STATES])
{
    matrix half;
    for (int i = 0; i < UT_STATES; i++) {
        for (int j = 0; j < UT_STATES; j++) {
            half.at[i][j] = ut_dot(transition->at[i], covariance[j], UT_STATES);
        }
    }
    for (int i = 0; i < UT_STATES; i++) {
        for (int j = 0; j <= i; j++) {
            covariance[i][j] = covariance[j][i] = ut_dot(half.at[i], transition->at[j], UT_STATES);
        }
    }
}

int32_t ut_filter_predict(const ut_filter *filter, const ut_firing *firing, double time_s,
                          ut_estimate *estimate)
{
    static const double unforced[UT_STATES] = {0.0};
    const double epoch_s = estimate->chief.epoch_s;
    if (!(ut_filter_valid(filter) && firing_valid(firing) && time_s >= epoch_s &&
          ut_estimate_valid(filter, estimate) && ut_time_valid(&estimate->chief, time_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_for(filter, estimate, unforced);
    const double on_s = ut_min(ut_max(firing->start_s, epoch_s), time_s);
    const double off_s = ut_max(ut_min(firing->end_s, time_s), on_s);
    double drift_m[6] = {0.0};
    const ut_model own = ut_is_far(filter, estimate->state)
                             ? ut_far_model(estimate, time_s - epoch_s, drift_m)
                             : model;
    const ut_effect effect = ut_effect_of(&own, on_s, off_s, time_s, 1.0 / filter->mass_kg);
    const double thrust_n = sqrt(ut_dot3(firing->thrust_rtn_n, firing->thrust_rtn_n));
    double thrust_m[6] = {0.0}, walks[UT_STATES];
    matrix transition;
    ut_effect_add(&effect, firing->thrust_rtn_n, 1.0, thrust_m);
    ut_random_walk(filter, &model, estimate, time_s - epoch_s, walks);
    fill_transition(filter, estimate, time_s, thrust_m, &transition);

    apply(&transition, estimate->state);
    propagate_covariance(&transition, estimate->covariance);
    ut_add_thrust_error(&effect, ut_thrust_error_share(filter, estimate) * thrust_n, estimate);
    for (int i = 0; i < UT_STATES; i++) {
        estimate->covariance[i][i] += walks[i];
    }
    ut_coast(&model, epoch_s, time_s, estimate->unfiltered_m);
    ut_coast(&model, epoch_s, time_s, estimate->unseen_thrust_m);
    for (int i = 0; i < 6; i++) {
        estimate->state[i] += drift_m[i];
        estimate->unfiltered_m[i] += thrust_m[i] + drift_m[i];
        estimate->unseen_thrust_m[i] += thrust_m[i];
    }
    ut_move_chief(time_s, estimate);
    return UT_OK;
}
