/* Relative orbital elements in metres: a * [da, dlambda, dex, dey, dix, diy]. */
#include "model/elements.h"
#include "model/model.h"
#include "numerics/angle.h"

int32_t ut_roe_from_elements(const ut_elements *chief, const ut_elements *deputy, double *roe_m)
{
    if (!(ut_elements_valid(chief) && ut_elements_valid(deputy))) {
        return UT_BAD_REQUEST;
    }
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double raan_rad = ut_wrapped(deputy->raan_rad - chief->raan_rad);
    roe_m[UT_DA] = deputy->a_m - chief->a_m;
    roe_m[UT_DL] = chief->a_m * (ut_wrapped(deputy->u_rad - chief->u_rad) + raan_rad * i.cos);
    roe_m[UT_EX] = chief->a_m * (deputy->ex - chief->ex);
    roe_m[UT_EY] = chief->a_m * (deputy->ey - chief->ey);
    roe_m[UT_IX] = chief->a_m * (deputy->i_rad - chief->i_rad);
    roe_m[UT_IY] = chief->a_m * raan_rad * i.sin;
    return UT_OK;
}

int32_t ut_deputy_from_roe(const ut_elements *chief, const double *roe_m, ut_elements *deputy)
{
    if (!ut_elements_valid(chief)) {
        return UT_BAD_REQUEST;
    }
    const ut_phase i = ut_phase_of(chief->i_rad);
    const double a_m = chief->a_m;
    if (!(fabs(roe_m[UT_IY]) < UT_PI * a_m * fabs(i.sin))) {
        return UT_BAD_REQUEST;
    }
    const double raan_rad = roe_m[UT_IY] / (a_m * i.sin);
    const ut_elements elements = {
        .a_m = a_m + roe_m[UT_DA],
        .u_rad = chief->u_rad + roe_m[UT_DL] / a_m - raan_rad * i.cos,
        .ex = chief->ex + roe_m[UT_EX] / a_m,
        .ey = chief->ey + roe_m[UT_EY] / a_m,
        .i_rad = chief->i_rad + roe_m[UT_IX] / a_m,
        .raan_rad = chief->raan_rad + raan_rad,
    };
    return ut_elements_write(elements, deputy);
}
