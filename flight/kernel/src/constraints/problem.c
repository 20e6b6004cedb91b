#include "constraints/problem.h"

#define MOST_GUESS_N 1.74e5 /* 1e5 on each axis */
#define PLACE_OF(field) (offsetof(ut_plan_request, field) / sizeof(double))

/* Those whose bits are set are not read. */
static bool elements_valid(const double *roe_m, uint32_t free)
{
    for (int i = 0; i < 6; i++) {
        if (!(ut_has_bit(free, i) || ut_bounded(roe_m[i], 1e7))) {
            return false;
        }
    }
    return true;
}

bool ut_state_valid(const ut_plan_request *request)
{
    return ut_chief_valid(request) && elements_valid(request->roe_m, 0u) &&
           request->slot_count >= 0 && ut_within(request->mass_kg, 1e-3, 1e7) &&
           ut_bounded(request->drag_m_s2, 1e-2);
}

/* The fields whose ranges end at powers of ten. */
static bool sizes_valid(const ut_plan_request *request)
{
    static const struct {
        uint8_t place;
        bool is_signed;
        uint8_t power;
    } ranges[] = {
        {PLACE_OF(gamma_first_rad), true, 3u},
        {PLACE_OF(miss_weight), false, 3u},
        {PLACE_OF(max_thrust_n), false, 4u},
        {PLACE_OF(keep_out_m), false, 6u},
        {PLACE_OF(keep_out_margin_m), false, 6u},
        {PLACE_OF(min_thrust_n), false, 4u},
        {PLACE_OF(min_firing_s), false, 6u},
        {PLACE_OF(passive_s), false, 6u},
        {PLACE_OF(safe_from_s), true, 10u},
        {PLACE_OF(spread_m), false, 6u},
        {PLACE_OF(spread_m_s), false, 3u},
        {PLACE_OF(spread_m_s2), false, 0u},
    };
    for (size_t i = 0u; i < sizeof ranges / sizeof ranges[0]; i++) {
        const double value = ((const double *)request)[ranges[i].place];
        double most = 1.0;
        for (uint32_t k = 0u; k < ranges[i].power; k++) {
            most *= 10.0;
        }
        if (!ut_within(value, ranges[i].is_signed ? -most : 0.0, most)) {
            return false;
        }
    }
    return true;
}

static bool ranges_valid(const ut_plan_request *request)
{
    return ut_state_valid(request) && sizes_valid(request) &&
           request->slot_count <= UT_CAPACITY &&
           (uint32_t)request->max_iterations <= (uint32_t)UT_MAX_ITERATIONS &&
           ((uint32_t)request->run_to_cap | (uint32_t)request->has_guess) <= 1u &&
           (uint32_t)request->free <= 63u &&
           elements_valid(request->target_m, (uint32_t)request->free) &&
           ut_time_valid(&request->chief, request->end_s) &&
           request->max_thrust_n >= ut_max(request->min_thrust_n, 1e-9) &&
           (request->miss_weight == 0.0 || request->miss_weight >= 1e-6);
}

/* The one place where an option decides what is accepted. */
static bool supported(const ut_plan_request *request)
{
    const bool fuel = UT_WITH_FUEL && request->planner == UT_FUEL;
    const bool qp = UT_WITH_QP && request->planner == UT_QP && request->free == 0;
    const bool passive = request->passive_s == 0.0 || (UT_WITH_PASSIVE_SAFETY && fuel);
    /* MC/DC: the measured kernel has every option. A test holds each other build to its own. */
    return (fuel || qp) && (request->keep_out_m == 0.0 || (UT_WITH_KEEP_OUT && passive)) &&
           (request->min_thrust_n == 0.0 || UT_WITH_MIN_THRUST);
}

static bool slots_valid(const ut_problem *problem)
{
    double earliest_s = problem->request->chief.epoch_s;
    for (int k = 0; k < problem->request->slot_count; k++) {
        const ut_thrust_slot slot = ut_slot_at(problem, k);
        if (!(slot.start_s >= earliest_s && slot.end_s - slot.start_s >= 1e-3 &&
              ut_within(slot.limit, 0.0, 1.0))) {
            return false;
        }
        if ((UT_WITH_KEEP_OUT || UT_WITH_POINTING) &&
            !(ut_norm3(ut_guess_at(problem, k)) <= MOST_GUESS_N)) {
            return false;
        }
        earliest_s = slot.end_s;
    }
    return earliest_s <= problem->request->end_s;
}

bool ut_problem_begin(ut_problem *problem, const ut_plan_request *request, const ut_slots *slots,
                      ut_work *work)
{
    *problem = (ut_problem){.request = request, .slots = slots, .work = work};
    if (!(ranges_valid(request) && supported(request) && slots_valid(problem))) {
        return false;
    }
    problem->model = ut_model_of(request);
    const ut_others *others = ut_others_of(problem);
    if (UT_GUIDED && others != NULL) {
        problem->model.burns = ut_chief_burns(others);
    }
    return true;
}

ut_path ut_path_of(const ut_problem *problem, const double *roe_m, const ut_burn *burns)
{
    const ut_plan_request *request = problem->request;
    return ut_path_from(&problem->model, request->chief.epoch_s, roe_m, request->mass_kg, burns,
                        request->slot_count);
}
