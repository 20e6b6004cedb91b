#include "guidance/frame.h"

#include "constraints/clearance.h"
#include "model/aims.h"

static double offset_m(const ut_frame *frame, double time_s, int i)
{
    const double since_s = time_s - frame->request.chief.epoch_s;
    return frame->reference.offset_m[i] + since_s * frame->reference.rate_m_s[i];
}

ut_frame ut_frame_of(const ut_cycle *cycle, const ut_plan_request *request)
{
    ut_frame frame = {
        .request = *request,
        .reference = {.orbit = request->chief, .scale = {1.0, 1.0, 1.0, 1.0, 1.0, 1.0}},
    };
    if (cycle->far && ut_reference_of(request, &frame.reference)) {
        for (int i = 0; i < 6; i++) {
            const double scale = frame.reference.scale[i];
            frame.request.roe_m[i] =
                scale * (request->roe_m[i] - offset_m(&frame, request->chief.epoch_s, i));
            frame.request.target_m[i] =
                scale * (request->target_m[i] - offset_m(&frame, request->end_s, i));
        }
        frame.request.chief = frame.reference.orbit;
        frame.request.keep_out_m = 0.0;
    }
    frame.model = ut_model_of(&frame.request.chief, request->drag_m_s2);
    return frame;
}

void ut_about_the_chief(const ut_frame *frame, double time_s, double *roe_m)
{
    for (int i = 0; i < 6; i++) {
        roe_m[i] = roe_m[i] / frame->reference.scale[i] + offset_m(frame, time_s, i);
    }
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
    ut_about_the_chief(frame, time_s, roe_m);
}

void ut_coasted(ut_cycle *cycle, const ut_plan_request *request, double time_s, double *roe_m)
{
    const ut_frame frame = ut_frame_of(cycle, request);
    ut_path path = ut_path_in(&frame, NULL, 0);
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 8.0);
    ut_predict_to(&frame, &path, time_s, roe_m);
}

bool ut_keeps_out(ut_cycle *cycle, ut_plan_request request, const ut_burn *burn)
{
    static const ut_burn none = {.start_s = 0.0};
    const ut_burn *flown = burn != NULL ? burn : &none;
    const ut_thrust_slot slot = {flown->start_s, flown->end_s, 1.0};
    const ut_slots slots = ut_slots_of(&slot, NULL);
    ut_problem problem;
    request.slot_count = burn != NULL;
    ut_charge(&cycle->budget.work, UT_EFFECT_WORK, 4.0);
    /* MC/DC: ut_guide has refused a state that is out of range. It is far from the sphere. */
    return cycle->far || !ut_problem_begin(&problem, &request, &slots, &cycle->budget.work) ||
           UT_IF(UT_WITH_KEEP_OUT, ut_is_clear(&problem, flown), true);
}
