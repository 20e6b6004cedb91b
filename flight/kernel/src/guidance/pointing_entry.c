/* The functions of ut_pointing.h that need no planner. */
#include "constraints/rules.h"

/* Completes the rules. False if a value is out of its range. */
static bool begin(const ut_deputy *deputy, double time_s, ut_rules *rules)
{
    const ut_navigation *now = &deputy->navigation;
    rules->chief = now->chief;
    rules->error_m = deputy->error_m;
    return ut_rules_begin(rules, now->time_s, deputy->equatorial) &&
           ut_dot(now->roe_m, now->roe_m, 6) <= 6e18 && ut_within(deputy->mass_kg, 1e-3, 1e7) &&
           ut_bounded(time_s - now->time_s, 1e8);
}

static ut_path coast_to(const ut_deputy *deputy, const ut_model *model, double time_s)
{
    const ut_navigation *now = &deputy->navigation;
    ut_path path = ut_path_from(model, now->time_s, now->roe_m, deputy->mass_kg, NULL, 0);
    ut_path_advance(&path, time_s);
    return path;
}

int32_t ut_point(const ut_pointing *pointing, const ut_deputy *deputy, const ut_firing *firing,
                 ut_attitude *attitude)
{
    static const ut_formation alone = {0, 0, 0, 0};
    return ut_point_among(pointing, deputy, &alone, NULL, NULL, firing, attitude);
}

int32_t ut_point_among(const ut_pointing *pointing, const ut_deputy *deputy,
                       const ut_formation *formation, const ut_neighbour *neighbours,
                       const ut_known_burn *known_burns, const ut_firing *firing,
                       ut_attitude *attitude)
{
    const double *f = firing->thrust_rtn_n;
    const ut_burn burn = {firing->start_s, firing->end_s, {f[0], f[1], f[2]}, {0.0}, 0.0};
    ut_work work = {0.0, UT_NO_LIMIT};
    const ut_others others = {.formation = *formation,
                              .neighbours = neighbours,
                              .burns = known_burns,
                              .roe_m = deputy->navigation.roe_m,
                              .work = &work};
    ut_rules rules = {.pointing = pointing, .work = &work, .others = &others};
    ut_attitude turned = *attitude;
    ut_view view;
    double direction[3];
    if (!(ut_within(ut_norm3(f), 1e-30, 1e7) && ut_within(burn.end_s - burn.start_s, 0.0, 1e8) &&
          ut_is_unit(turned.x) && ut_is_unit(turned.y) && begin(deputy, burn.start_s, &rules) &&
          ut_others_valid(&others, deputy->navigation.time_s))) {
        return UT_BAD_REQUEST;
    }
    rules.model.burns = ut_chief_burns(&others);
    ut_path path = coast_to(deputy, &rules.model, burn.start_s);
    path.burns = &burn;
    path.count = 1;
    ut_direction_of(f, direction);
    ut_view_along(&rules, &path, burn.end_s, UT_FLOWN, &view);
    if (!ut_turn_to(&view, direction, &turned)) {
        return UT_INFEASIBLE;
    }
    *attitude = turned;
    return UT_OK;
}

int32_t ut_direction_to(const ut_pointing *pointing, const ut_deputy *deputy, int32_t of,
                        double time_s, double *direction_rtn)
{
    const ut_pointing sky = {pointing->sun, pointing->moon, {{.axis = {1.0, 0.0, 0.0}, .of = of}}};
    ut_work work = {0.0, UT_NO_LIMIT};
    ut_rules rules = {.pointing = &sky, .work = &work};
    if (of == UT_NO_RULE || !begin(deputy, time_s, &rules)) {
        return UT_BAD_REQUEST;
    }
    const ut_path path = coast_to(deputy, &rules.model, time_s);
    ut_sightline(&rules, of, time_s, path.roe_m, direction_rtn);
    ut_normalise(direction_rtn);
    return UT_OK;
}
