#include "guidance/frame.h"

#include "constraints/clearance.h"
#include "model/rise.h"

bool ut_drift_orbit_of(const ut_cycle *cycle, const ut_plan_request *request,
                       ut_reference *reference)
{
    return ut_spirals(cycle)
               ? UT_IF(UT_WITH_SPIRALS, ut_reference_above(request, cycle->climb_m, reference),
                       false)
               : ut_reference_of(request, reference);
}

ut_frame ut_frame_of(const ut_cycle *cycle, const ut_plan_request *request)
{
    ut_frame frame = {
        .request = *request,
        .reference = {.orbit = request->chief, .scale = {1.0, 1.0, 1.0, 1.0, 1.0, 1.0}},
    };
    if (cycle->far && ut_drift_orbit_of(cycle, request, &frame.reference)) {
        for (int i = 0; i < 6; i++) {
            const ut_reference *about = &frame.reference;
            const double start_m = ut_reference_offset_m(about, request->chief.epoch_s, i);
            const double end_m = ut_reference_offset_m(about, request->end_s, i);
            frame.request.roe_m[i] = about->scale[i] * (request->roe_m[i] - start_m);
            frame.request.target_m[i] = about->scale[i] * (request->target_m[i] - end_m);
        }
        ut_take_reference(&frame.reference, &frame.request);
        frame.request.keep_out_m = ut_has_obstacles(cycle) ? request->keep_out_m : 0.0;
    }
    frame.model = ut_model_of(&frame.request);
    frame.model.burns = ut_chief_burns(&cycle->others);
    return frame;
}

const ut_rules *ut_rules_in(const ut_cycle *cycle, const ut_frame *frame)
{
    if (UT_WITH_POINTING && cycle->rules != NULL) {
        cycle->rules->reference = frame != NULL ? &frame->reference : NULL;
    }
    return cycle->rules;
}

ut_slots ut_slots_in(const ut_cycle *cycle, const ut_frame *frame, const ut_thrust_slot *slots)
{
    ut_slots given = ut_slots_of(slots, NULL);
    given.rules = ut_rules_in(cycle, frame);
    given.others = &cycle->others;
    return given;
}

ut_path ut_path_in(const ut_frame *frame, const ut_burn *burns, int count)
{
    const ut_plan_request *request = &frame->request;
    return ut_path_from(&frame->model, request->chief.epoch_s, request->roe_m, request->mass_kg,
                        burns, count);
}

void ut_predict_to(const ut_frame *frame, ut_path *path, double time_s, double *roe_m)
{
    ut_path_advance(path, time_s);
    ut_copy(path->roe_m, roe_m, 6);
    ut_from_reference(&frame->reference, time_s, roe_m);
}

void ut_coasted(ut_cycle *cycle, const ut_plan_request *request, double time_s, double *roe_m)
{
    const ut_frame frame = ut_frame_of(cycle, request);
    ut_path path = ut_path_in(&frame, NULL, 0);
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 8.0);
    ut_predict_to(&frame, &path, time_s, roe_m);
}

bool ut_keeps_out(ut_cycle *cycle, ut_plan_request request, const ut_burn *burns, int count)
{
    static const ut_burn none = {.start_s = 0.0};
    ut_slots slots = ut_slots_of(cycle->in_force.at, NULL);
    ut_problem problem;
    slots.others = &cycle->others;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 4.0);
    if (!ut_has_obstacles(cycle)) {
        return true;
    }
    if (cycle->far) {
        ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 10.0);
        request = ut_frame_of(cycle, &request).request;
    }
    request.slot_count = 0; /* the check reads no slot */
    /* MC/DC: ut_guide has refused a state that is out of range. It is far from the sphere. */
    if (!ut_problem_begin(&problem, &request, &slots, &cycle->budget.work)) {
        return true;
    }
    request.slot_count = count;
    burns = count > 0 ? burns : &none;
    /*@ assert \valid_read(burns); */ /* Eva: only a list without burns is null. */
    (void)burns;
    return UT_IF(UT_WITH_KEEP_OUT, ut_is_clear(&problem, burns), true);
}

bool ut_stays_clear(ut_cycle *cycle, ut_guess plan, double until_s)
{
    ut_plan_request ahead = cycle->request;
    ahead.end_s = until_s;
    ahead.keep_out_m += 0.5 * ahead.keep_out_margin_m;
    return cycle->request.keep_out_m == 0.0 || ut_keeps_out(cycle, ahead, plan.burns, plan.count);
}
