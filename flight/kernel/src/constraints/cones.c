#include "constraints/cones.h"

#define ROUNDING 1e-11
#define PARALLEL 1e-10  /* the squared sine between two axes whose cones have no corner */
#define MOST_SLIDE 20.0 /* it has a pole on the axis of a forbidden cone */

double ut_depth_within(const ut_cone *cone, const double *direction)
{
    const double cos = ut_dot3(cone->axis, direction), sin = sqrt(ut_max(1.0 - cos * cos, 0.0));
    const double depth = cone->half.sin * cos - cone->half.cos * sin;
    return cone->half.cos * cos + cone->half.sin * sin >= 0.0 ? depth : 1.0;
}

static bool is_within(const ut_cone *cone, const double *direction)
{
    return ut_dot3(cone->axis, direction) >= cone->half.cos - ROUNDING;
}

static bool is_within_all(const ut_cone *cones, int count, const double *direction, ut_work *work)
{
    int k = 0;
    while (k < count && is_within(&cones[k], direction)) {
        k++;
    }
    ut_charge(work, UT_CONE_WORK, k + 1.0);
    return k == count;
}

/* The nearest direction on a cone's surface. */
static void onto(const ut_cone *cone, const double *wanted, double *direction, ut_edge *edge)
{
    double outward[3];
    ut_across(cone->axis, wanted, outward);
    ut_combine(cone->half.cos, cone->axis, cone->half.sin, outward, direction);
    ut_combine(cone->half.sin, cone->axis, -cone->half.cos, outward, edge->normal);
    ut_cross(cone->axis, outward, edge->tangent);
    const double moves = ut_dot3(direction, wanted) * cone->half.sin;
    edge->slide = ut_clamp(moves / ut_max(ut_dot3(outward, wanted), 1e-9), 0.0, MOST_SLIDE) - 1.0;
}

/* Writes the two directions in which two cones' surfaces meet, if they do. */
static bool corners_of(const ut_cone *a, const ut_cone *b, double corners[2][3])
{
    double middle[3], across[3];
    ut_cross(a->axis, b->axis, across);
    const double cos = ut_dot3(a->axis, b->axis), sin2 = ut_dot3(across, across);
    if (!(sin2 > PARALLEL)) {
        return false;
    }
    ut_combine((a->half.cos - cos * b->half.cos) / sin2, a->axis,
               (b->half.cos - cos * a->half.cos) / sin2, b->axis, middle);
    const double left = 1.0 - ut_dot3(middle, middle);
    const double aside = sqrt(ut_max(left, 0.0) / sin2);
    ut_combine(1.0, middle, aside, across, corners[0]);
    ut_combine(1.0, middle, -aside, across, corners[1]);
    return left >= 0.0;
}

static bool nearest_corner(const ut_cone *cones, int count, const double *wanted, ut_work *work,
                           double *direction)
{
    double best = -2.0, corners[2][3] = {{0.0}};
    for (int k = 1; k < count; k++) {
        for (int j = 0; j < k; j++) {
            const bool meet = corners_of(&cones[j], &cones[k], corners);
            ut_charge(work, UT_CONE_WORK, 8.0);
            for (int side = 0; meet && side < 2; side++) {
                const double along = ut_dot3(corners[side], wanted);
                if (along > best && is_within_all(cones, count, corners[side], work)) {
                    best = along;
                    ut_copy(corners[side], direction, 3);
                }
            }
        }
    }
    return best > -2.0;
}

bool ut_nearest_within(const ut_cone *cones, int count, const double *wanted, ut_work *work,
                       double *direction, ut_edge *edge)
{
    bool inside = true;
    ut_charge(work, UT_CONE_WORK, count + 6.0);
    for (int k = 0; k < count; k++) {
        if (!is_within(&cones[k], wanted)) {
            inside = false;
            onto(&cones[k], wanted, direction, edge);
            ut_charge(work, UT_CONE_WORK, 8.0);
            if (is_within_all(cones, count, direction, work)) {
                return true;
            }
        }
    }
    *edge = (ut_edge){.slide = 0.0};
    ut_copy(wanted, direction, 3);
    if (inside || !nearest_corner(cones, count, wanted, work, direction)) {
        return inside;
    }
    ut_across(direction, wanted, edge->normal);
    ut_cross(direction, edge->normal, edge->tangent);
    edge->slide = -1.0;
    return true;
}
