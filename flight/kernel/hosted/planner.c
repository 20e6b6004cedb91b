/* Takes the place of guidance's planner.c in the libraries that Python loads, so that the app can
 * be given another planner. It is in no bundle and no firmware. */
#define ut_ask_for_plan own_plan
#define ut_ask_for_slots own_slots
#include "own_planner.inc"
#undef ut_ask_for_plan
#undef ut_ask_for_slots

/* Each returns 0 to leave the question to the kernel. */
typedef int32_t (*plan_function)(const void *request, const void *slots, const void *guess_rtn_n,
                                 void *result, void *burns);
typedef int32_t (*slots_function)(const void *request, const void *intervals, const void *timing,
                                  void *choice, void *slots);

static __thread plan_function other_plan;
static __thread slots_function other_slots;

/* For this thread. Null pointers bring the kernel's own back. */
void ut_use_planner(plan_function plan, slots_function slots)
{
    other_plan = plan;
    other_slots = slots;
}

/* Than another planner is told: the pointing rules, or the other satellites. */
static bool needs_more(const ut_slots *slots)
{
    return slots->rules != NULL || ut_neighbour_count(slots->others) > 0 ||
           ut_chief_burns(slots->others).count > 0;
}

void ut_ask_for_plan(const ut_plan_request *request, const ut_slots *slots, ut_result *result,
                     ut_burn *burns, double *workspace, ut_budget *budget)
{
    if (other_plan == NULL ||
        other_plan(request, slots->first, slots->guess_rtn_n, result, burns) == 0) {
        own_plan(request, slots, result, burns, workspace, budget);
    } else if (needs_more(slots) && result->status <= UT_INFEASIBLE) {
        result->status = UT_CHECK_FAILED;
    }
}

void ut_ask_for_slots(const ut_plan_request *request, const ut_slots *intervals,
                      const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                      ut_burn *burns, double *workspace, ut_budget *budget)
{
    if (other_slots == NULL ||
        other_slots(request, intervals->first, timing, choice, slots) == 0) {
        own_slots(request, intervals, timing, choice, slots, burns, workspace, budget);
    }
}
