/* From the inertial states of two satellites to a measurement of their mean relative orbit. */
#include "model/elements.h"

static bool mean_of(const double *state, ut_elements *mean)
{
    return ut_elements_from_state(state, mean) == UT_OK &&
           ut_mean_from_osculating(mean, mean) == UT_OK;
}

int32_t ut_navigation_from_states(double time_s, const double *chief_state,
                                  const double *deputy_state, ut_navigation *navigation)
{
    ut_elements chief = {0}, deputy = {0};
    if (!(mean_of(chief_state, &chief) && mean_of(deputy_state, &deputy))) {
        return UT_BAD_REQUEST;
    }
    navigation->time_s = time_s;
    navigation->chief = chief;
    return ut_roe_from_elements(&chief, &deputy, navigation->roe_m);
}
