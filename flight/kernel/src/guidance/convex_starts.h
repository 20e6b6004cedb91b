/* The convex conditions from which a search for a clear path may start. */
#ifndef UT_CONVEX_STARTS_H
#define UT_CONVEX_STARTS_H

#include "target.h"

#define UT_CONVEX_STARTS 15

/* Before from_s, paths pass the sphere on the side of the start's orbit. After until_s they pass
 * on that of the target's, and in between on that of a third. */
typedef struct {
    double from_s, until_s, roe_m[3][6];
    /* Or the plan that knows no sphere is moved by that third orbit, and by a normal offset. */
    bool nudges;
    double normal_m;
} ut_sides;

/* Writes the start of that index. False if it can lead nowhere, or is the same as another. */
bool ut_convex_start(const ut_request *request, int index, ut_sides *sides);

/* Whether an orbit goes round the chief's track, clear of the sphere. */
bool ut_circles(const ut_request *request, const double *roe_m);

#endif
