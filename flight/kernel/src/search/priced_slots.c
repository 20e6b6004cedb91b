#include "search/priced_slots.h"

#include "constraints/rules.h"
#include "search/slot_layout.h"

#define STEPS_AN_ORBIT 48.0
#define GAP 1e-3
#define CUT_RAD 0.5

static double gain_m(const ut_layout *layout, int element)
{
    const ut_problem *problem = layout->steering->problem;
    double change_m[6] = {0.0}, direction[3];
    ut_charge(problem->work, UT_EFFECT_WORK, 2.0 * layout->count);
    for (int k = 0; k < layout->count; k++) {
        const ut_thrust_slot *slot = &layout->slots[k];
        const double length_s = slot->end_s - slot->start_s;
        const ut_effect mean = ut_effect_of(&problem->model, slot->start_s, slot->end_s,
                                            problem->request->end_s, 1.0 / length_s);
        (void)ut_primer_of(layout->steering, &mean, slot->start_s + 0.5 * length_s, 0.0, direction);
        ut_effect_add(&mean, direction, length_s * ut_accel_m_s2(problem), change_m);
    }
    return change_m[element];
}

double ut_find_priced_slots(const ut_plan_request *request, const ut_slots *intervals,
                            const ut_timing *timing, ut_price_of price, ut_choice *choice,
                            ut_thrust_slot *slots, ut_budget *budget)
{
    ut_problem problem;
    ut_steering steering;
    ut_choice_progress *at = &budget->search->choice;
    *choice = (ut_choice){.status = UT_BAD_REQUEST};
    /* MC/DC: guidance has checked the request, and has left it an interval. */
    if (!ut_problem_begin(&problem, request, intervals, &budget->work)) {
        return 0.0;
    }
    ut_layout layout = {&steering, timing, slots, 0, ut_longest_slot_s(ut_rules_of(&problem))};
    ut_steering_begin(&steering, &problem);
    steering.held_s = ut_held_s(&layout);
    if (at->passes > 0) { /* an earlier call has begun */
        ut_copy(at->tried.lambda, steering.lambda, 6);
        steering.smoothing = at->tried.smoothing;
        steering.passes = at->passes;
    }
    steering.lambda[price.element] = price.per_s;
    (void)ut_steering_solve(&steering, 1.0, ut_steering_step_s(&steering, STEPS_AN_ORBIT), GAP);
    ut_copy(steering.lambda, at->tried.lambda, 6);
    at->tried.smoothing = steering.smoothing;
    at->passes = steering.passes;

    for (int i = 0; i < 6; i++) { /* the primer is so flat that wider arcs would not balance */
        steering.lambda[i] *= UT_ARC_THRESHOLD;
    }
    ut_layout_arcs(&layout, CUT_RAD);
    const double most_m = gain_m(&layout, price.element);
    if (timing->spare_orbits > 0.0) {
        ut_layout_corrections(&layout, timing->spare_orbits);
    }
    *choice = (ut_choice){UT_OK, layout.count, 0.0};
    return most_m;
}
