/* The dynamics, for the kernel's callers. */
#include "path.h"
#include "request_ranges.h"

int32_t ut_predict(const ut_request *request, const ut_burn *burns, int32_t count,
                   const double *times_s, ut_sample *samples)
{
    if (!ut_state_valid(request)) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(&request->chief);
    ut_path path = ut_path_begin(&model, request, burns);
    for (int32_t k = 0; k < count; k++) {
        if (!(times_s[k] >= path.time_s && ut_time_valid(&request->chief, times_s[k]))) {
            return UT_BAD_REQUEST;
        }
        ut_path_advance(&path, times_s[k]);
        for (int i = 0; i < 6; i++) {
            samples[k].roe_m[i] = path.roe_m[i];
        }
        ut_path_position(&path, samples[k].position_rtn_m);
    }
    return UT_OK;
}

int32_t ut_matrices(const ut_orbit *chief, double start_s, double end_s, double *phi, double *psi)
{
    if (!(ut_orbit_valid(chief) && ut_time_valid(chief, start_s) && ut_time_valid(chief, end_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(chief);
    const ut_effect effect = ut_effect_of(&model, start_s, end_s, end_s, 1.0);
    for (int j = 0; j < 6; j++) {
        double column[6] = {0.0};
        column[j] = 1.0;
        ut_coast(&model, 0.0, start_s, end_s, column);
        for (int i = 0; i < 6; i++) {
            phi[6 * i + j] = column[i];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        double unit[3] = {0.0}, column[6] = {0.0};
        unit[axis] = 1.0;
        ut_effect_add(&effect, unit, 1.0, column);
        for (int i = 0; i < 6; i++) {
            psi[3 * i + axis] = column[i];
        }
    }
    return UT_OK;
}
