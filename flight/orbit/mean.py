"""Mean elements: Brouwer's first-order, short-period J2 terms, in non-singular form.

The long-period terms are left out, so there is no pole at the critical inclination.
"""

from collections.abc import Iterable
from math import atan2, cos, sin, sqrt

from flight.orbit.earth import J2, MU_M3_S2, RADIUS_M
from flight.orbit.elements import Elements, elements_from_state, true_latitude, wrap

# Each pass gains a factor of about J2, so five leave only rounding.
_INVERSION_PASSES = 5


def _short_period(mean: Elements) -> tuple[float, ...]:
    """Osculating minus mean elements."""
    a_m, u_rad, ex, ey, i_rad, _ = mean
    e, perigee = mean.eccentricity, atan2(ey, ex)
    theta = true_latitude(u_rad, ex, ey)
    f = theta - perigee
    cos_f, sin_f = cos(f), sin(f)
    eta2 = 1 - e * e
    eta = sqrt(eta2)
    c = cos(i_rad)
    s2, p = 1 - c * c, 3 * c * c - 1
    gamma = 0.5 * J2 * (RADIUS_M / a_m) ** 2
    gamma_p = gamma / (eta2 * eta2)
    a_r = (1 + e * cos_f) / eta2
    cos_1, cos_2, cos_3 = cos(2 * theta - f), cos(2 * theta), cos(2 * theta + f)
    sin_1, sin_2, sin_3 = sin(2 * theta - f), sin(2 * theta), sin(2 * theta + f)
    centre = theta - u_rad + e * sin_f
    sines = 3 * sin_2 + 3 * e * sin_1 + e * sin_3

    d_a = a_m * gamma * (p * (a_r**3 - 1 / eta**3) + 3 * s2 * a_r**3 * cos_2)
    d_i = 0.5 * gamma_p * c * sin(i_rad) * (3 * cos_2 + 3 * e * cos_1 + e * cos_3)
    d_raan = -0.5 * gamma_p * c * (6 * centre - sines)
    cubic = cos_f * (3 + e * cos_f * (3 + e * cos_f))
    d_e = (0.5 * gamma_p) * (
        p * (e * eta + e / (1 + eta) + cubic)
        + 3 * s2 * (e + cubic) * cos_2
        - eta2 * s2 * (3 * cos_1 + cos_3)
    )
    # The changes of anomaly and of perigee each hold this term over e, and it nearly cancels.
    w = a_r * a_r * eta2 + a_r
    shared = (0.25 * gamma_p * eta2) * (
        2 * p * (w + 1) * sin_f + 3 * s2 * ((1 - w) * sin_1 + (w + 1 / 3) * sin_3)
    )
    regular = 0.25 * gamma_p * (6 * (5 * c * c - 1) * centre + (3 - 5 * c * c) * sines)
    e_d_perigee = shared + e * regular
    d_u = regular + shared * e / (1 + eta)
    d_ex = d_e * cos(perigee) - e_d_perigee * sin(perigee)
    d_ey = d_e * sin(perigee) + e_d_perigee * cos(perigee)
    return d_a, d_u, d_ex, d_ey, d_i, d_raan


def osculating_from_mean(mean: Elements) -> Elements:
    osculating = Elements(*(x + d for x, d in zip(mean, _short_period(mean), strict=True)))
    return _wrapped(osculating)


def mean_from_osculating(osculating: Elements) -> Elements:
    mean = osculating
    for _ in range(_INVERSION_PASSES):
        mean = Elements(*[x - d for x, d in zip(osculating, _short_period(mean), strict=True)])
    return _wrapped(mean)


def mean_from_state(state_eci: Iterable[float]) -> Elements:
    """The mean elements of a state in a frame whose z axis is the Earth's pole."""
    return mean_from_osculating(elements_from_state(state_eci))


def _wrapped(elements: Elements) -> Elements:
    return elements._replace(u_rad=wrap(elements.u_rad), raan_rad=wrap(elements.raan_rad))


def latitude_rate(a_m: float, i_rad: float) -> float:
    """The secular rate of the mean argument of latitude on a circular orbit, rad/s."""
    n = sqrt(MU_M3_S2 / a_m**3)
    return n * (1 + 1.5 * J2 * (RADIUS_M / a_m) ** 2 * (4 * cos(i_rad) ** 2 - 1))
