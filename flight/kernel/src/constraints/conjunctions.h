/* A conjunction as a constraint on a plan: one half-space on the state at its closest approach. */
#ifndef UT_CONJUNCTIONS_H
#define UT_CONJUNCTIONS_H

#include "constraints/half_space.h"

static inline int ut_conjunction_row_count(const ut_problem *problem)
{
    const ut_others *others = ut_others_of(problem);
    const int count = UT_WITH_AVOIDANCE && others != NULL ? others->row_count : 0;
    /*@ assert 0 <= count <= UT_MOST_CONJUNCTIONS; */ /* Eva: guidance writes one for each. */
    return count;
}

/* That of an index, for a path that has not passed its time. */
ut_half_space ut_conjunction_half_space(const ut_problem *problem, int index, ut_path path);

/* By how much the burns violate those half-spaces, in all. */
double ut_conjunction_violation_m(const ut_problem *problem, const ut_burn *burns);

#endif
