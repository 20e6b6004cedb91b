/* Keeps the deputy outside a sphere round the chief, with half-spaces tangent to the sphere. */
#ifndef UT_KEEP_OUT_H
#define UT_KEEP_OUT_H

#include "problem.h"

/* The rows in use: normal . position(time) >= radius + margin. */
typedef struct {
    double time_s[UT_ROWS];
    double normal[UT_ROWS][3];
    double cost;  /* of the last round */
    bool guided;  /* whether new rows face the slots' guess, until a clear path is found */
    bool turning; /* whether rows turn to face the path */
    bool entered; /* whether the last path that was looked at enters the margin */
} ut_tangents;

/* Lays the rows anew along the path that the burns fly. Changes nothing if that path keeps its
 * margin and either `settle` is set or new rows would gain little. */
ut_change ut_keep_out_refine(ut_problem *problem, ut_tangents *tangents, const ut_slot *slots,
                             const ut_burn *burns, bool settle);

#endif
