/* The functions of ut_guidance.h. */
#include "constraints/check.h"
#include "search/plan.h"

int32_t ut_plan_burns(const ut_plan_request *request, const ut_thrust_slot *slots,
                      const double *guess_rtn_n, ut_result *result, ut_burn *burns,
                      double *workspace)
{
    const ut_slots given = ut_slots_of(slots, request->has_guess != 0 ? guess_rtn_n : NULL);
    ut_budget budget = UT_NO_BUDGET;
    return ut_find_plan(request, &given, result, burns, workspace, &budget);
}

int32_t ut_check_burns(const ut_plan_request *request, const ut_thrust_slot *slots,
                       const ut_result *result, const ut_burn *burns)
{
    const ut_slots given = ut_slots_of(slots, NULL);
    return ut_check_plan(request, &given, result, burns);
}

int32_t ut_predict_path(const ut_plan_request *request, const ut_burn *burns, int32_t count,
                        const double *times_s, ut_sample *samples)
{
    if (!ut_state_valid(request)) {
        return UT_BAD_REQUEST;
    }
    const ut_problem problem = {request, NULL, NULL, ut_model_of(request)};
    ut_path path = ut_path_of(&problem, request->roe_m, burns);
    for (int32_t k = 0; k < count; k++) {
        if (!(times_s[k] >= path.time_s && ut_time_valid(&request->chief, times_s[k]))) {
            return UT_BAD_REQUEST;
        }
        ut_path_advance(&path, times_s[k]);
        ut_copy(path.roe_m, samples[k].roe_m, 6);
        ut_position_of(path.model, path.time_s, path.roe_m, samples[k].position_rtn_m);
        ut_track_to_rtn(path.model, path.time_s, samples[k].position_rtn_m);
    }
    return UT_OK;
}

int32_t ut_matrices(const ut_orbit *chief, double start_s, double end_s, double *phi, double *psi)
{
    const ut_plan_request request = {.chief = *chief};
    return ut_request_matrices(&request, start_s, end_s, phi, psi);
}

int32_t ut_request_matrices(const ut_plan_request *request, double start_s, double end_s,
                            double *phi, double *psi)
{
    const ut_plan_request unforced = {.chief = request->chief, .ellipse = request->ellipse};
    if (!(ut_chief_valid(&unforced) && ut_time_valid(&request->chief, start_s) &&
          ut_time_valid(&request->chief, end_s))) {
        return UT_BAD_REQUEST;
    }
    const ut_model model = ut_model_of(&unforced);
    const ut_effect effect = ut_effect_of(&model, start_s, end_s, end_s, 1.0);
    for (int j = 0; j < 6; j++) {
        double column[6] = {0.0};
        column[j] = 1.0;
        ut_coast(&model, start_s, end_s, column);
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
