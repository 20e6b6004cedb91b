/* The paper's thrust set: a polygon in the T-N plane, and a rhombus in each of the other two. */
#ifndef UT_THRUST_POLYTOPE_H
#define UT_THRUST_POLYTOPE_H

#include "numerics/sine.h"
#include "ut_guidance.h"

/* Each side is lower <= normal . x <= upper. With an even UT_N_DIR, opposite faces share one. */
#define UT_POLYGON_SIDES (UT_N_DIR % 2 == 0 ? UT_N_DIR / 2 : UT_N_DIR)
enum { UT_SIDES = UT_POLYGON_SIDES + 4 };
#define UT_UNBOUNDED 1e30 /* OSQP never terminates on a true infinity */

typedef struct {
    double normal[UT_SIDES][3];
    double lower[UT_SIDES], upper[UT_SIDES];
    double inner_radius;
} ut_polytope;

typedef struct {
    int side;
    double sign;   /* +1 for a side's upper face, -1 for its lower */
    double excess; /* of a point beyond it */
} ut_face;

/* The nearest point of the polytope, and the faces on which it lies. */
typedef struct {
    double x[3];
    int count;
    int side[3];
    double sign[3];
    double multiplier[3];
    double basis[3][3]; /* orthonormal; the first `count` span the faces' normals */
} ut_projection;

void ut_polytope_build(ut_polytope *polytope, double gamma_first_rad);

/* Projects p on the polytope scaled by limit. */
void ut_polytope_project(const ut_polytope *polytope, double limit, const double *p,
                         ut_projection *projection);

/* The face that x is farthest beyond, or nearest to from the inside. */
ut_face ut_polytope_worst_face(const ut_polytope *polytope, double limit, const double *x);

#endif
