/* A request as the kernel reads it: with its slots and its model, and within its ranges. */
#ifndef UT_PROBLEM_H
#define UT_PROBLEM_H

#include <stddef.h>

#include "constraints/others.h"
#include "model/path.h"
#include "numerics/options.h"
#include "numerics/work.h"

typedef struct ut_rules ut_rules; /* of pointing: rules.h has them */

/* The caller's slots, and the guess for each. Both lie `stride` doubles apart, so that those of
 * ut_released.h are read in place too. */
typedef struct {
    const double *first;
    const double *guess_rtn_n; /* null for none */
    int stride;
    const ut_rules *rules;   /* null for none */
    const ut_others *others; /* null for none */
} ut_slots;

typedef struct {
    const ut_plan_request *request;
    const ut_slots *slots;
    ut_work *work;
    ut_model model;
} ut_problem;

/* The part of a request that the model reads. */
bool ut_state_valid(const ut_plan_request *request);

/* False if a value is out of its range, or needs an option that this kernel lacks. */
bool ut_problem_begin(ut_problem *problem, const ut_plan_request *request, const ut_slots *slots,
                      ut_work *work);

/* The guess may be null. */
static inline ut_slots ut_slots_of(const ut_thrust_slot *slots, const double *guess_rtn_n)
{
    return (ut_slots){(const double *)slots, guess_rtn_n, 3, NULL, NULL};
}

static inline const ut_rules *ut_rules_of(const ut_problem *problem)
{
    return UT_WITH_POINTING ? problem->slots->rules : NULL;
}

static inline const ut_others *ut_others_of(const ut_problem *problem)
{
    return UT_GUIDED ? problem->slots->others : NULL;
}

static inline ut_thrust_slot ut_slot_at(const ut_problem *problem, int k)
{
    /* Eva: k is below the count of slots, which guidance sets to that of its array. */
    const double *slot = &problem->slots->first[k * problem->slots->stride];
    return (ut_thrust_slot){slot[0], slot[1], slot[2]};
}

/* The previous plan's mean thrust in a slot, or zero. */
static inline const double *ut_guess_at(const ut_problem *problem, int k)
{
    static const double none[3] = {0.0, 0.0, 0.0};
    const ut_slots *slots = problem->slots;
    return slots->guess_rtn_n != NULL ? &slots->guess_rtn_n[k * slots->stride] : none;
}

/* Of a valid request. A kernel with one planner knows it when it is compiled. */
static inline bool ut_is_fuel(const ut_plan_request *request)
{
    return UT_WITH_FUEL && (!UT_WITH_QP || request->planner == UT_FUEL);
}

/* At full thrust. */
static inline double ut_accel_m_s2(const ut_problem *problem)
{
    return problem->request->max_thrust_n / problem->request->mass_kg;
}

/* The minimum impulse bit, as a delta-v. */
static inline double ut_impulse_bit_m_s(const ut_problem *problem)
{
    const ut_plan_request *request = problem->request;
    return request->min_thrust_n * request->min_firing_s / request->mass_kg;
}

/* For flying so many burns through the model. */
static inline void ut_charge_path(const ut_problem *problem, int count)
{
    ut_charge(problem->work, UT_EFFECT_WORK, (count + 1.0) * (1.0 + ut_forced(&problem->model)));
}

/* From roe_m[6] at the epoch, through one burn for each slot. */
ut_path ut_path_of(const ut_problem *problem, const double *roe_m, const ut_burn *burns);

#endif
