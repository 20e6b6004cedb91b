#include "search/cone_rows.h"

#include "search/aiming.h"
#include "solvers/barrier.h"

/* A row's unit is the metre: about what that much thrust across it would move the orbit by. */
static void add_row(const ut_iterate *iterate, int k, const double *normal, int first)
{
    const ut_column *column = &iterate->convex->columns[k];
    ut_stage *stage = &ut_stages(iterate->convex)[k];
    const int count = ut_row_count(stage);
    if (count < first + UT_CONE_ROWS && count < UT_SLOT_ROWS) {
        ut_slot_row *row = &stage->rows[count];
        *row = (ut_slot_row){.time_s = UT_NO_TIME_S};
        ut_combine(column->weight / iterate->problem->model.n, normal, 0.0, normal,
                   &row->gradient[6]);
        row->value_m = ut_dot3(&row->gradient[6], column->x);
        stage->row_count += 1.0;
    }
}

/* Two faces of the square pyramid within a cone that has an edge towards the aim: those beside that
 * edge if the side is 1, and the far ones if it is -1. A half-space is its own one face. */
static void add_faces(const ut_iterate *iterate, int k, const ut_cone *cone, double side, int first)
{
    double outward[3], aside[3], normal[3];
    if (cone->half.cos == 0.0) {
        if (side > 0.0) {
            add_row(iterate, k, cone->axis, first);
        }
        return;
    }
    ut_across(cone->axis, ut_cones_of(iterate->convex, k)->aim, outward);
    ut_cross(cone->axis, outward, aside);
    for (int hand = -1; hand <= 1; hand += 2) {
        ut_combine(side, outward, hand, aside, normal);
        ut_combine(cone->half.sin, cone->axis, -cone->half.cos, normal, normal);
        ut_normalise(normal);
        add_row(iterate, k, normal, first);
    }
}

bool ut_add_cone_rows(const ut_iterate *iterate, const double *roe_m, bool narrows)
{
    /* No vector lies within all four. */
    static const double none[4][3] = {{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}};
    const ut_subproblem *convex = iterate->convex;
    const bool obeys = ut_aim_slots(iterate, roe_m, false, narrows);
    ut_charge(convex->work, UT_CONE_WORK, 100.0 * convex->count);
    for (int k = 0; k < convex->count; k++) {
        const ut_directions *set = ut_cones_of(convex, k);
        const int first = ut_row_count(&ut_stages(convex)[k]), count = ut_cone_count(set);
        for (int j = 0; ut_is_open(&convex->columns[k].set) && j < 2 * count; j++) {
            add_faces(iterate, k, &set->cones[j % count], j < count ? 1.0 : -1.0, first);
        }
        for (int j = 0; set->count == UT_NO_DIRECTION && j < 4; j++) {
            add_row(iterate, k, none[j], first);
        }
    }
    return obeys;
}
