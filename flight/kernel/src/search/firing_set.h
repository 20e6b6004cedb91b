/* Which slots fire, for a thruster whose minimum impulse bit moves the orbit by metres. */
#ifndef UT_FIRING_SET_H
#define UT_FIRING_SET_H

#include "solvers/subproblem.h"

/* The minimum impulse bit, for fuel and where it moves an element by about a metre. Or else 0. */
static inline double ut_large_impulse_bit_m_s(const ut_problem *problem)
{
    const double bit_m_s = ut_impulse_bit_m_s(problem);
    const bool large = ut_is_fuel(problem->request) && bit_m_s > 0.5 * problem->model.n;
    return UT_WITH_FIRING_SETS && large ? (1.0 + 1e-6) * bit_m_s : 0.0;
}

/* Takes the fuel subproblem as solved. Leaves it solved with a few slots open, each of which gives
 * at least that impulse. False if that fails. */
bool ut_choose_firing_set(const ut_problem *problem, ut_subproblem *convex);

#endif
