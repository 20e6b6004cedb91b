"""Non-singular orbital elements, to and from a Cartesian state. Exact at zero eccentricity."""

import math
from collections.abc import Iterable
from math import atan2, cos, hypot, sin, sqrt
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.orbit.earth import MU_M3_S2
from flight.vectors import Array


class Elements(NamedTuple):
    a_m: float
    u_rad: float  # mean argument of latitude
    ex: float
    ey: float
    i_rad: float
    raan_rad: float

    @property
    def eccentricity(self) -> float:
        return hypot(self.ex, self.ey)

    @property
    def period_s(self) -> float:
        """The Keplerian period."""
        return math.tau * sqrt(self.a_m**3 / MU_M3_S2)


def wrap(angle_rad: float) -> float:
    """The same angle in (-π, π]."""
    wrapped = math.remainder(angle_rad, math.tau)
    return math.pi if wrapped == -math.pi else wrapped


def true_latitude(u_rad: float, ex: float, ey: float) -> float:
    """The true argument of latitude, on the same turn as the mean one."""
    eccentric = u_rad
    for _ in range(50):
        e_sin = ex * sin(eccentric) - ey * cos(eccentric)
        e_cos = ex * cos(eccentric) + ey * sin(eccentric)
        step = (u_rad - eccentric + e_sin) / (1 - e_cos)
        if abs(step) < 1e-15:
            break
        eccentric += max(-1.0, min(1.0, step))
    return eccentric + 2 * atan2(e_sin, 1 + sqrt(1 - ex * ex - ey * ey) - e_cos)


def state_from_elements(elements: Elements) -> Array:
    """Position and velocity in the inertial frame, m and m/s."""
    a_m, u_rad, ex, ey, i_rad, raan_rad = elements
    theta = true_latitude(wrap(u_rad), ex, ey)
    p_m = a_m * (1 - ex * ex - ey * ey)
    r_m = p_m / (1 + ex * cos(theta) + ey * sin(theta))
    speed = sqrt(MU_M3_S2 / p_m)
    node = cos(raan_rad), sin(raan_rad), 0.0
    apex = -cos(i_rad) * node[1], cos(i_rad) * node[0], sin(i_rad)
    position = r_m * cos(theta), r_m * sin(theta)
    velocity = -speed * (sin(theta) + ey), speed * (cos(theta) + ex)
    return np.array([x * node[k] + y * apex[k] for x, y in (position, velocity) for k in range(3)])


def elements_from_state(state_eci: Iterable[float]) -> Elements:
    """The osculating elements of a closed orbit."""
    x, y, z, vx, vy, vz = map(float, state_eci)
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    r_m, h = hypot(x, y, z), hypot(hx, hy, hz)
    speed2 = vx * vx + vy * vy + vz * vz
    if not (h > 0 and r_m * speed2 < 2 * MU_M3_S2):
        raise InputError("the state is not on a closed orbit round the Earth")
    i_rad, raan_rad = atan2(hypot(hx, hy), hz), atan2(hx, -hy)
    along_node = x * cos(raan_rad) + y * sin(raan_rad)
    across_node = (y * cos(raan_rad) - x * sin(raan_rad)) * cos(i_rad) + z * sin(i_rad)
    theta = atan2(across_node, along_node)

    e_cos = h * h / (MU_M3_S2 * r_m) - 1
    e_sin = h * (x * vx + y * vy + z * vz) / (MU_M3_S2 * r_m)
    ex, ey = e_cos * cos(theta) + e_sin * sin(theta), e_cos * sin(theta) - e_sin * cos(theta)
    eta = sqrt(max(1 - ex * ex - ey * ey, 0.0))
    if eta == 0:
        raise InputError("the state falls straight to the Earth")
    u_rad = theta - 2 * atan2(e_sin, 1 + eta + e_cos) - eta * e_sin / (1 + e_cos)
    return Elements(1 / (2 / r_m - speed2 / MU_M3_S2), wrap(u_rad), ex, ey, i_rad, raan_rad)
