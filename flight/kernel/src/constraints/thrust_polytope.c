#include "constraints/thrust_polytope.h"

#define HALF_ROOT_2 0.70710678118654752440
#define MOST_PIVOTS 24
#define ON_FACE 1e-11
#define DEPENDENT 1e-14

void ut_polytope_build(ut_polytope *polytope, double gamma_first_rad)
{
    const double apothem = ut_phase_of(UT_PI / UT_N_DIR).cos;
    for (int j = 0; j < UT_POLYGON_SIDES; j++) {
        const ut_phase gamma = ut_phase_of(gamma_first_rad + j * (2.0 * UT_PI / UT_N_DIR));
        polytope->normal[j][0] = 0.0;
        polytope->normal[j][1] = gamma.cos;
        polytope->normal[j][2] = gamma.sin;
        polytope->upper[j] = apothem;
        polytope->lower[j] = UT_N_DIR % 2 == 0 ? -apothem : -UT_UNBOUNDED;
    }
    for (int j = 0; j < 4; j++) {
        const int side = UT_POLYGON_SIDES + j;
        const double slant = j % 2 == 0 ? HALF_ROOT_2 : -HALF_ROOT_2;
        polytope->normal[side][0] = HALF_ROOT_2;
        polytope->normal[side][1] = j < 2 ? slant : 0.0;
        polytope->normal[side][2] = j < 2 ? 0.0 : slant;
        polytope->upper[side] = HALF_ROOT_2;
        polytope->lower[side] = -HALF_ROOT_2;
    }
    polytope->inner_radius = ut_min(apothem, HALF_ROOT_2);
}

ut_face ut_polytope_worst_face(const ut_polytope *polytope, double limit, const double *x)
{
    ut_face worst = {0, 1.0, -UT_UNBOUNDED};
    for (int j = 0; j < UT_SIDES; j++) {
        const double height = ut_dot3(polytope->normal[j], x);
        const double above = height - limit * polytope->upper[j];
        const double excess = ut_max(above, limit * polytope->lower[j] - height);
        if (excess > worst.excess) {
            worst = (ut_face){j, excess == above ? 1.0 : -1.0, excess};
        }
    }
    return worst;
}

/* Takes from v its parts along the first `count` basis vectors, and writes their sizes. */
static void orthogonalise(const ut_projection *projection, int count, double *v, double *parts)
{
    for (int i = 0; i < count; i++) {
        parts[i] = ut_dot3(projection->basis[i], v);
        for (int axis = 0; axis < 3; axis++) {
            v[axis] -= parts[i] * projection->basis[i][axis];
        }
    }
}

/* Gram-Schmidt from face `first` on: normal_i = sum_j triangle[i][j] basis_j. */
static void rebuild_basis(const ut_polytope *polytope, ut_projection *projection, int first,
                          double triangle[3][3])
{
    for (int i = first; i < projection->count; i++) {
        /*@ assert 0 <= i < 3; */ /* Eva: add_face keeps at most three faces. */
        double *v = projection->basis[i];
        for (int axis = 0; axis < 3; axis++) {
            v[axis] = projection->sign[i] * polytope->normal[projection->side[i]][axis];
        }
        orthogonalise(projection, i, v, triangle[i]);
        triangle[i][i] = sqrt(ut_dot3(v, v));
        for (int axis = 0; axis < 3; axis++) {
            v[axis] /= triangle[i][i];
        }
    }
}

static void drop_face(ut_projection *projection, int face)
{
    /*@ assert 0 <= face < projection->count <= 3; */ /* Eva: add_face found it among them. */
    projection->count--;
    for (int i = 0; i < 2; i++) { /* a fixed count, or the compiler links memmove for it */
        const int from = i < face ? i : i + 1;
        projection->side[i] = projection->side[from];
        projection->sign[i] = projection->sign[from];
        projection->multiplier[i] = projection->multiplier[from];
    }
}

/* Moves x on to a violated face, along the faces that it already lies on. A face whose
 * multiplier reaches zero on the way is left. */
static void add_face(const ut_polytope *polytope, ut_projection *projection, double triangle[3][3],
                     int side, double sign, double excess)
{
    double multiplier = 0.0;
    /* MC/DC: at most three faces can be left, so the fourth attempt returns. The early return
     * guards against rounding alone. */
    for (int attempt = 0; attempt < 4; attempt++) {
        const int count = projection->count;
        double along[3], share[3] = {0.0};
        for (int axis = 0; axis < 3; axis++) {
            along[axis] = sign * polytope->normal[side][axis];
        }
        orthogonalise(projection, count, along, share);
        const double square = ut_dot3(along, along);
        const bool independent = count < 3 && square > DEPENDENT;
        double step = independent ? excess / square : UT_UNBOUNDED;
        int leaving = -1;
        for (int i = count - 1; i >= 0; i--) {
            for (int j = i + 1; j < count; j++) {
                share[i] -= triangle[j][i] * share[j];
            }
            share[i] /= triangle[i][i];
            if (share[i] > DEPENDENT && projection->multiplier[i] < step * share[i]) {
                step = projection->multiplier[i] / share[i];
                leaving = i;
            }
        }
        if (!independent && leaving < 0) {
            return; /* only rounding makes this face look violated */
        }
        for (int i = 0; i < count; i++) {
            projection->multiplier[i] -= step * share[i];
        }
        for (int axis = 0; independent && axis < 3; axis++) {
            projection->x[axis] -= step * along[axis];
        }
        excess -= step * square;
        multiplier += step;
        if (leaving < 0) {
            /*@ assert count < 3; */ /* Eva: with none leaving, the face is independent. */
            projection->side[count] = side;
            projection->sign[count] = sign;
            projection->multiplier[count] = multiplier;
            projection->count++;
            rebuild_basis(polytope, projection, count, triangle);
            return;
        }
        drop_face(projection, leaving);
        rebuild_basis(polytope, projection, leaving, triangle);
    }
}

/* The dual active-set method of Goldfarb and Idnani, in three dimensions. */
void ut_polytope_project(const ut_polytope *polytope, double limit, const double *p,
                         ut_projection *projection)
{
    const double inner = limit * polytope->inner_radius;
    const double square = ut_dot3(p, p);
    double triangle[3][3] = {{0.0}};
    projection->count = 0;
    for (int axis = 0; axis < 3; axis++) {
        projection->x[axis] = p[axis];
    }
    if (square <= inner * inner) {
        return;
    }
    const double tolerance = ON_FACE + 1e-15 * sqrt(square);
    /* MC/DC: the method ends by itself. The limit stops a cycle that rounding has caused. */
    for (int pivot = 0; pivot < MOST_PIVOTS; pivot++) {
        const ut_face face = ut_polytope_worst_face(polytope, limit, projection->x);
        if (face.excess <= tolerance) {
            return;
        }
        add_face(polytope, projection, triangle, face.side, face.sign, face.excess);
    }
}
