#include "model/sightlines.h"

#include "model/any_orbit/secular.h"
#include "model/elements.h"

#define MOON_DISTANCE_M 3.5e8 /* the least */

/* An orbit that is out of range is taken for the chief's. */
static ut_elements deputy_at(const ut_model *model, double time_s, const double *roe_m)
{
    const ut_elements chief = ut_chief_at(model, time_s);
    ut_elements deputy = chief;
    (void)ut_deputy_of(&chief, roe_m, fabs(model->sense), &deputy);
    return deputy;
}

/* Overwrites an inertial vector with its parts in an orbit's RTN frame. */
static void to_the_frame_of(const ut_elements *orbit, double *vector)
{
    ut_turn_pair(ut_phase_of(-orbit->raan_rad), &vector[0]);
    ut_turn_pair(ut_phase_of(-orbit->i_rad), &vector[1]);
    ut_turn_pair(ut_phase_of(-orbit->u_rad - ut_equation_of_centre(orbit)), &vector[0]);
}

void ut_to_rtn(const ut_model *model, const ut_elements *chief, double time_s, const double *roe_m,
               double *vector)
{
    const ut_elements deputy = deputy_at(model, time_s, roe_m);
    (void)chief;
    to_the_frame_of(&deputy, vector);
}

void ut_to_the_chief(const ut_model *model, const ut_elements *chief, double time_s,
                     const double *roe_m, double *sightline_rtn_m)
{
    const ut_elements there = ut_chief_at(model, time_s), deputy = deputy_at(model, time_s, roe_m);
    double to_m[6] = {0.0}, from_m[6] = {0.0};
    (void)chief;
    (void)ut_state_from_elements(&there, to_m); /* both are valid */
    (void)ut_state_from_elements(&deputy, from_m);
    for (int axis = 0; axis < 3; axis++) {
        sightline_rtn_m[axis] = to_m[axis] - from_m[axis];
    }
    to_the_frame_of(&deputy, sightline_rtn_m);
}

double ut_radius_m(const ut_model *model, const ut_elements *chief, double time_s)
{
    return chief->a_m * (1.0 - model->e * ut_anomaly_at(model, time_s).cos);
}

/* The hundredth is for J2, and for a deputy that flies lower than the chief. The rest is for the
 * parallax of the Moon. */
double ut_rtn_rate_rad_s(const ut_model *model, const ut_elements *chief)
{
    const double parallax = ut_min(chief->a_m * (1.0 + model->e) / MOON_DISTANCE_M, 0.6);
    return model->n * sqrt(1.0 + model->e) * 1.01 / (1.0 - parallax);
}
