#include "path.h"

ut_path ut_path_begin(const ut_model *model, const ut_request *request, const ut_burn *burns)
{
    ut_path path = {model, request, burns, 0, request->chief.epoch_s, {0.0}};
    for (int i = 0; i < 6; i++) {
        path.roe_m[i] = request->roe_m[i];
    }
    return path;
}

/* The dynamics are linear: coast all the way, then add what each burn on the way has done. */
void ut_path_advance(ut_path *path, double time_s)
{
    const ut_request *request = path->request;
    ut_coast(path->model, request->drag_m_s2, path->time_s, time_s, path->roe_m);
    for (; path->next < request->slot_count; path->next++) {
        const ut_burn *burn = &path->burns[path->next];
        const double start_s = ut_max(burn->start_s, path->time_s);
        const double end_s = ut_min(burn->end_s, time_s);
        if (end_s > start_s && ut_dot3(burn->thrust_rtn_n, burn->thrust_rtn_n) > 0.0) {
            ut_add_push(path->model, start_s, end_s, time_s, 1.0 / request->mass_kg,
                        burn->thrust_rtn_n, path->roe_m);
        }
        if (burn->end_s > time_s) {
            break;
        }
    }
    path->time_s = time_s;
}

void ut_path_position(const ut_path *path, double *position_rtn_m)
{
    double map[3][6];
    ut_position_map(path->model, path->time_s, map);
    for (int axis = 0; axis < 3; axis++) {
        position_rtn_m[axis] = ut_dot(map[axis], path->roe_m, 6);
    }
}
