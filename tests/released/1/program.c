/* Uses every name of ut_guidance.h. Structs are filled by position, which holds their order. */
#include <stdio.h>

#include "ut_guidance.h"

static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

int main(void)
{
    ut_slot slots[UT_CAPACITY];
    for (int k = 0; k < UT_CAPACITY; k++) {
        slots[k] = (ut_slot){1600.0 * k, 1600.0 * k + 1500.0, 1.0, {0.0, 0.0, 0.0}};
    }
    const ut_orbit chief = {0.0, 6828e3, 0.5, 1.36};
    const ut_request r = {UT_FUEL, UT_CAPACITY, 900, 0, chief, {0, 500, 0, 0, 0, 0},
                          {0, 600, 0, 0, 40, 0}, 12800.0, 7e-3, 200.0, 1e-8, 0.1, 0.0,
                          100.0, 5.0, 1e-3, 2.0};
    printf("shape %d %d %d %d %d %d\n", UT_CAPACITY, UT_N_DIR, UT_WITH_QP, UT_WITH_FUEL,
           UT_KEEP_OUT_ROWS > 0, UT_WITH_MIN_THRUST);
    printf("codes %d %d; %d %d %d %d %d %d %d\n", UT_QP, UT_FUEL, UT_OK, UT_BEST_EFFORT,
           UT_INFEASIBLE, UT_ITERATION_LIMIT, UT_BAD_REQUEST, UT_CHECK_FAILED, UT_NO_CLEAR_PATH);
    printf("request %d %d %d %d; %g %g %g %g; %g %g %g %g %g %g %g %g %g %g %g %g\n", r.planner,
           r.slot_count, r.max_iterations, r.run_to_cap, r.chief.epoch_s, r.chief.a_m,
           r.chief.u_rad, r.chief.i_rad, r.roe_m[1], r.target_m[1], r.end_s, r.max_thrust_n,
           r.mass_kg, r.drag_m_s2, r.gamma_first_rad, r.miss_weight, r.keep_out_m,
           r.keep_out_margin_m, r.min_thrust_n, r.min_firing_s);
    printf("slot %g %g %g %g\n", slots[1].start_s, slots[1].end_s, slots[1].limit,
           slots[1].guess_rtn_n[2]);

    ut_result result;
    const int32_t status = ut_plan(&r, slots, &result, burns, workspace);
    printf("plan %d %d %.3f %.3f %.0f %.0f\n", status, result.status, result.delta_v_m_s,
           result.lower_bound_m_s, result.miss_m, result.final_roe_m[4]);
    printf("work %d %d %d\n", result.iterations <= UT_MAX_ITERATIONS,
           result.osqp_iterations <= UT_MAX_QP_ITERATIONS, result.rounds >= 1);
    printf("burn %d %d %.0f %d\n", burns[0].start_s < burns[0].end_s,
           burns[0].thrust_rtn_n[2] <= 7e-3, burns[0].roe_m[1], burns[0].primer > 0.0);
    printf("check %d\n", ut_check(&r, slots, &result, burns));

    ut_sample sample;
    double phi[36], psi[18];
    const int32_t predicted = ut_predict(&r, burns, 1, &r.end_s, &sample);
    printf("predict %d %.0f %.0f\n", predicted, sample.roe_m[1], sample.position_rtn_m[1]);
    const int32_t formed = ut_matrices(&chief, 0.0, 1000.0, phi, psi);
    printf("matrices %d %.6f %.1f\n", formed, phi[6], psi[1]);
    return 0;
}
