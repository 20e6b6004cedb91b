/* Relative elements for a chief near the equator, whose node is ill-defined. */
#include "model/any_orbit/equatorial.h"

#include "model/any_orbit/perifocal.h"
#include "numerics/angle.h"

void ut_to_the_x_axis(const ut_elements *orbit, double sense, double *values)
{
    const ut_phase node = ut_phase_of(sense * orbit->raan_rad);
    const double tilt_rad = ut_tilt_rad(orbit, sense);
    values[UT_DA] = orbit->a_m;
    values[UT_DL] = orbit->u_rad + sense * orbit->raan_rad;
    values[UT_EX] = orbit->ex;
    values[UT_EY] = orbit->ey;
    values[UT_IX] = tilt_rad * node.cos;
    values[UT_IY] = tilt_rad * node.sin;
    ut_turn_pair(node, &values[UT_EX]);
}

ut_elements ut_from_the_x_axis(const double *values, double sense)
{
    const double tilt_rad = sqrt(ut_dot(&values[UT_IX], &values[UT_IX], 2));
    const double node_rad = ut_angle_of(sense * values[UT_IY], sense * values[UT_IX]);
    const ut_phase e = ut_turned((ut_phase){values[UT_EX], values[UT_EY]}, ut_phase_of(-node_rad));
    return (ut_elements){
        .a_m = values[UT_DA],
        .u_rad = values[UT_DL] - node_rad,
        .ex = e.cos,
        .ey = e.sin,
        .i_rad = sense < 0.0 ? UT_PI - tilt_rad : tilt_rad,
        .raan_rad = sense * node_rad,
    };
}

int32_t ut_equatorial_roe_from_elements(const ut_elements *chief, const ut_elements *deputy,
                                        double *roe_m)
{
    double from[6], to[6];
    if (!(ut_elements_valid(chief) && ut_elements_valid(deputy))) {
        return UT_BAD_REQUEST;
    }
    ut_to_the_x_axis(chief, ut_sense_of(chief->i_rad), from);
    ut_to_the_x_axis(deputy, ut_sense_of(chief->i_rad), to);
    for (int i = UT_EX; i < 6; i++) {
        roe_m[i] = chief->a_m * (to[i] - from[i]);
    }
    roe_m[UT_DA] = to[UT_DA] - from[UT_DA];
    roe_m[UT_DL] = chief->a_m * ut_wrapped(to[UT_DL] - from[UT_DL]);
    return UT_OK;
}

int32_t ut_deputy_from_equatorial_roe(const ut_elements *chief, const double *roe_m,
                                      ut_elements *deputy)
{
    const double sense = ut_sense_of(chief->i_rad);
    double values[6];
    if (!ut_elements_valid(chief)) {
        return UT_BAD_REQUEST;
    }
    ut_to_the_x_axis(chief, sense, values);
    values[UT_DA] += roe_m[UT_DA];
    for (int i = UT_DL; i < 6; i++) {
        values[i] += roe_m[i] / chief->a_m;
    }
    const ut_elements elements = ut_from_the_x_axis(values, sense);
    return ut_within(elements.i_rad, 0.0, UT_PI) ? ut_elements_write(elements, deputy)
                                                 : UT_BAD_REQUEST;
}
