#include "model/elements.h"

#include "model/earth.h"
#include "numerics/angle.h"
#include "numerics/sine.h"

#define MOST_KEPLER_STEPS 50

bool ut_elements_valid(const ut_elements *elements)
{
    return ut_within(elements->a_m, 1.0, 1e12) && ut_eccentricity_squared(elements) < 1.0 &&
           ut_bounded(elements->u_rad, 1e6) && ut_bounded(elements->i_rad, 1e6) &&
           ut_bounded(elements->raan_rad, 1e6);
}

int32_t ut_elements_write(ut_elements elements, ut_elements *output)
{
    if (!ut_elements_valid(&elements)) {
        return UT_BAD_REQUEST;
    }
    elements.u_rad = ut_wrapped(elements.u_rad);
    elements.raan_rad = ut_wrapped(elements.raan_rad);
    *output = elements;
    return UT_OK;
}

/* Newton's method on Kepler's equation, for the eccentric latitude less the mean one. */
double ut_equation_of_centre(const ut_elements *elements)
{
    const double u_rad = ut_wrapped(elements->u_rad), ex = elements->ex, ey = elements->ey;
    double lead_rad = 0.0, e_sin = 0.0, e_cos = 0.0;
    for (int k = 0; k < MOST_KEPLER_STEPS; k++) {
        const ut_phase eccentric = ut_phase_of(u_rad + lead_rad);
        e_sin = ex * eccentric.sin - ey * eccentric.cos;
        e_cos = ex * eccentric.cos + ey * eccentric.sin;
        const double step_rad = (e_sin - lead_rad) / (1.0 - e_cos);
        lead_rad += ut_max(-1.0, ut_min(step_rad, 1.0));
        if (fabs(step_rad) < 1e-15) {
            break;
        }
    }
    const double eta = sqrt(1.0 - ut_eccentricity_squared(elements));
    return lead_rad + 2.0 * ut_angle_of(e_sin, 1.0 + eta - e_cos);
}

int32_t ut_state_from_elements(const ut_elements *osculating, double *state)
{
    if (!ut_elements_valid(osculating)) {
        return UT_BAD_REQUEST;
    }
    const double ex = osculating->ex, ey = osculating->ey;
    const ut_phase theta =
        ut_phase_of(ut_wrapped(osculating->u_rad) + ut_equation_of_centre(osculating));
    const ut_phase i = ut_phase_of(osculating->i_rad), raan = ut_phase_of(osculating->raan_rad);
    const double p_m = osculating->a_m * (1.0 - ut_eccentricity_squared(osculating));
    const double r_m = p_m / (1.0 + ex * theta.cos + ey * theta.sin);
    const double speed_m_s = sqrt(UT_MU_M3_S2 / p_m);
    const double node[3] = {raan.cos, raan.sin, 0.0};
    const double apex[3] = {-i.cos * raan.sin, i.cos * raan.cos, i.sin};
    for (int k = 0; k < 3; k++) {
        state[k] = r_m * (theta.cos * node[k] + theta.sin * apex[k]);
        state[3 + k] = speed_m_s * ((theta.cos + ex) * apex[k] - (theta.sin + ey) * node[k]);
    }
    return UT_OK;
}

int32_t ut_elements_from_state(const double *state, ut_elements *osculating)
{
    const double *r = state, *v = state + 3;
    const double h[3] = {r[1] * v[2] - r[2] * v[1], r[2] * v[0] - r[0] * v[2],
                         r[0] * v[1] - r[1] * v[0]};
    const double r_m = sqrt(ut_dot3(r, r)), h_m2_s = sqrt(ut_dot3(h, h));
    const double speed_m2_s2 = ut_dot3(v, v);
    if (!(r_m >= 1.0 && h_m2_s > 0.0 && r_m * speed_m2_s2 < 2.0 * UT_MU_M3_S2)) {
        return UT_BAD_REQUEST;
    }
    const double i_rad = ut_angle_of(sqrt(ut_dot(h, h, 2)), h[2]);
    const double raan_rad = ut_angle_of(h[0], -h[1]);
    const ut_phase i = ut_phase_of(i_rad), raan = ut_phase_of(raan_rad);
    const double theta_rad = ut_angle_of((r[1] * raan.cos - r[0] * raan.sin) * i.cos + r[2] * i.sin,
                                         r[0] * raan.cos + r[1] * raan.sin);
    const ut_phase theta = ut_phase_of(theta_rad);

    /* The eccentricity times the cosine and the sine of the true anomaly. */
    const double e_cos = h_m2_s * h_m2_s / (UT_MU_M3_S2 * r_m) - 1.0;
    const double e_sin = h_m2_s * ut_dot3(r, v) / (UT_MU_M3_S2 * r_m);
    const double eta = sqrt(ut_max(1.0 - e_cos * e_cos - e_sin * e_sin, 0.0));
    const double centre_rad =
        2.0 * ut_angle_of(e_sin, 1.0 + eta + e_cos) + eta * e_sin / (1.0 + e_cos);
    const ut_elements elements = {
        .a_m = 1.0 / (2.0 / r_m - speed_m2_s2 / UT_MU_M3_S2),
        .u_rad = theta_rad - centre_rad,
        .ex = e_cos * theta.cos + e_sin * theta.sin,
        .ey = e_cos * theta.sin - e_sin * theta.cos,
        .i_rad = i_rad,
        .raan_rad = raan_rad,
    };
    return ut_elements_write(elements, osculating);
}
