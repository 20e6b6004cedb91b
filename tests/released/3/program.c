/* codegen --capacity 32 --planners fuel --min-thrust --neighbours --pointing --any-orbit
 *
 * Uses ut_plan_request, ut_guide, and the structs of pointing, formations and conjunctions. Structs
 * are filled by position, which holds their order. */
#include <stdio.h>

#include "ut_guide.h"

static ut_guidance guidance;
static ut_burn burns[UT_CAPACITY];
static double workspace[UT_GUIDE_WORKSPACE_DOUBLES];

int main(void)
{
    const ut_orbit chief = {0.0, 9000e3, 0.5, 1.0};
    const ut_ellipse ellipse = {0.1, 0.0, 0.3, 0.0};
    const ut_radiation radiation = {1e-9, 0.2};
    ut_plan_request r = {UT_FUEL, 6, 0, 0, chief, {0, 900, 0, 0, 0, 0}, {0, 700, 0, 30, 0, 40},
                         18000.0, 1e-2, 50.0, 0.0, 0.0, 0.0, 50.0, 5.0, 0.0, 0.0, 0.0, 0.0,
                         0.0, 0.0, 0.0, 1 << 4, 0, ellipse, radiation};
    ut_thrust_slot slots[6];
    ut_result result;
    for (int k = 0; k < 6; k++) {
        slots[k] = (ut_thrust_slot){3000.0 * k, 3000.0 * k + 1000.0, 1.0};
    }
    printf("request %g %d %g %g\n", r.keep_out_margin_m, (int)r.free, r.ellipse.raan_rad,
           r.radiation.sun_rad);
    const int status = ut_plan_burns(&r, slots, NULL, &result, burns, workspace);
    printf("plan %d %.3f %d\n", status, result.delta_v_m_s,
           (int)ut_check_burns(&r, slots, &result, burns));

    const ut_rule rule = {{0.0, 1.0, 0.0}, 0.5, 0.01, 0.0, UT_EARTH, 1};
    const ut_known_burn known = {5000.0, 5010.0, {0.0, 1e-4, 0.0}};
    const ut_neighbour other = {0.0, {0, -900, 0, 0, 0, 0}, 0.0, 0.0, 1e6, 1.0, 2.0, 0.0, 1, 0};
    const ut_formation formation = {1, 1, 1, 0};
    const ut_conjunction event = {9000.0, {1.0, 2.0}, {{3.0}, {4.0}}, {5.0, 6.0}, 7.0, {8.0}, {9.0}};
    printf("others %g %g %g %d %g %g %g\n", rule.margin_rad, known.accel_rtn_m_s2[1], other.spread_m,
           (int)formation.chief_burn_count, event.gradient[1][0], event.burn_error,
           event.covariance_m2[0]);

    const ut_timing timing = {0.035, 0.0, 10.0, 0.0, 0.0, 0.0, 0.0, 0.0, 8497.0, 0.0, 0.0};
    ut_settings settings = {timing, 0.0, 0.03, 0.0, 0.0, 0.0};
    settings.pointing.rules[0] = rule;
    r.slot_count = 0;
    const ut_elements mean = {9000e3, 0.5, 0.1, 0.0, 1.0, 0.3};
    const ut_situation now = {r, mean, {0.0}, 5.0, 10.0, 100.0, 100.0, 0.0, {0.0, 1.0, 0.0}, 0.0,
                              2e9, UT_FLY, 0, 0, 0, 0, 0, {-1.0, 0.0, 0.0}, 0.0, 0, 0, formation, 0, 0};
    ut_report report;
    const int guided = ut_guide(&settings, NULL, &now, NULL, NULL, &other, &known, NULL, &guidance,
                                &report, workspace);
    printf("guide %d %d %d %d %.2f\n", guided, (int)report.finished, (int)guidance.plan.has_plan,
           report.result.miss_m < 1.0, report.result.delta_v_m_s);
    printf("numbers %d %d %d %d %d\n", UT_STAND_BY, UT_RELAXED_PARTIAL_AVOIDANCE,
           UT_EVENT_CONJUNCTION_THREATENED, UT_NO_CAUSE, UT_NEIGHBOUR);
    return 0;
}
