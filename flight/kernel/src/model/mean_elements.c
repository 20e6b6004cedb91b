/* Brouwer's first-order, short-period J2 terms, in non-singular form. The long-period terms are
 * left out, so there is no pole at the critical inclination. */
#include "model/earth.h"
#include "model/elements.h"
#include "numerics/angle.h"
#include "numerics/sine.h"

ut_elements ut_short_period(const ut_elements *mean)
{
    const double e = sqrt(ut_eccentricity_squared(mean));
    const double perigee_rad = ut_angle_of(mean->ey, mean->ex);
    const double centre_rad = ut_equation_of_centre(mean);
    const double theta_rad = ut_wrapped(mean->u_rad) + centre_rad, f_rad = theta_rad - perigee_rad;
    const ut_phase i = ut_phase_of(mean->i_rad), w = ut_phase_of(perigee_rad);
    const ut_phase f = ut_phase_of(f_rad), one = ut_phase_of(2.0 * theta_rad - f_rad);
    const ut_phase two = ut_phase_of(2.0 * theta_rad), three = ut_phase_of(2.0 * theta_rad + f_rad);

    const double eta2 = 1.0 - ut_eccentricity_squared(mean), eta = sqrt(eta2);
    const double c2 = i.cos * i.cos, s2 = 1.0 - c2, p = 3.0 * c2 - 1.0;
    const double ratio = UT_EARTH_RADIUS_M / mean->a_m;
    const double gamma = 0.5 * UT_J2 * ratio * ratio, gamma_p = gamma / (eta2 * eta2);
    const double a_r = (1.0 + e * f.cos) / eta2, a_r3 = a_r * a_r * a_r;
    const double centre = centre_rad + e * f.sin;
    const double sines = 3.0 * two.sin + 3.0 * e * one.sin + e * three.sin;
    const double cosines = 3.0 * two.cos + 3.0 * e * one.cos + e * three.cos;

    const double cubic = f.cos * (3.0 + e * f.cos * (3.0 + e * f.cos));
    const double d_e = 0.5 * gamma_p *
                       (p * (e * eta + e / (1.0 + eta) + cubic) + 3.0 * s2 * (e + cubic) * two.cos -
                        eta2 * s2 * (3.0 * one.cos + three.cos));
    /* The changes of anomaly and of perigee each hold this term over e, and it nearly cancels. */
    const double q = a_r * a_r * eta2 + a_r;
    const double shared = 0.25 * gamma_p * eta2 *
                          (2.0 * p * (q + 1.0) * f.sin +
                           3.0 * s2 * ((1.0 - q) * one.sin + (q + 1.0 / 3.0) * three.sin));
    const double regular =
        0.25 * gamma_p * (6.0 * (5.0 * c2 - 1.0) * centre + (3.0 - 5.0 * c2) * sines);
    const double e_d_perigee = shared + e * regular;
    return (ut_elements){
        .a_m = mean->a_m * gamma * (p * (a_r3 - 1.0 / (eta2 * eta)) + 3.0 * s2 * a_r3 * two.cos),
        .u_rad = regular + shared * e / (1.0 + eta),
        .ex = d_e * w.cos - e_d_perigee * w.sin,
        .ey = d_e * w.sin + e_d_perigee * w.cos,
        .i_rad = 0.5 * gamma_p * i.cos * i.sin * cosines,
        .raan_rad = -0.5 * gamma_p * i.cos * (6.0 * centre - sines),
    };
}

static ut_elements moved(const ut_elements *from, double sign, ut_elements by)
{
    return (ut_elements){from->a_m + sign * by.a_m,     from->u_rad + sign * by.u_rad,
                         from->ex + sign * by.ex,       from->ey + sign * by.ey,
                         from->i_rad + sign * by.i_rad, from->raan_rad + sign * by.raan_rad};
}

int32_t ut_osculating_from_mean(const ut_elements *mean, ut_elements *osculating)
{
    if (!ut_elements_valid(mean)) {
        return UT_BAD_REQUEST;
    }
    return ut_elements_write(moved(mean, 1.0, ut_short_period(mean)), osculating);
}

int32_t ut_mean_from_osculating(const ut_elements *osculating, ut_elements *mean)
{
    ut_elements guess = *osculating;
    for (int pass = 0; pass < UT_INVERSION_PASSES && ut_elements_valid(&guess); pass++) {
        guess = moved(osculating, -1.0, ut_short_period(&guess));
    }
    return ut_elements_write(guess, mean);
}
