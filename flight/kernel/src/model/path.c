#include "model/path.h"

/* The dynamics are linear: coast all the way, then add what each burn on the way has done. */
void ut_path_advance(ut_path *path, double time_s)
{
    ut_coast(path->model, path->time_s, time_s, path->roe_m);
    /* Eva: a path has as many burns as its count, and none only if that is zero. */
    for (; path->next < path->count; path->next++) {
        const ut_burn *burn = &path->burns[path->next];
        const double start_s = ut_max(burn->start_s, path->time_s);
        const double end_s = ut_min(burn->end_s, time_s);
        if (end_s > start_s && ut_fires(burn)) {
            ut_add_thrust(path->model, start_s, end_s, time_s, path->per_kg,
                          burn->thrust_rtn_n, path->roe_m);
        }
        if (burn->end_s > time_s) {
            break;
        }
    }
    path->time_s = time_s;
}
