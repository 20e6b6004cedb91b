"""Which model of the relative motion the app flies, and what that needs to be told."""

import math
from dataclasses import dataclass

from flight.errors import InputError
from flight.kernel.plans import AnyOrbit, Chief, ChiefOrbit
from flight.orbit import Elements
from flight.reprs import short_repr
from flight.vectors import Vector

_MOST_RADIATION_M_S2 = 1e-4


@dataclass(frozen=True)
class Model:
    """By default, that of a near-circular chief which is not near the equator."""

    any_orbit: bool = False
    equatorial: bool = False  # the relative elements count their angles from the frame's x axis
    radiation_m_s2: float = 0.0  # away from the Sun at 1 au, deputy minus chief
    sun_rad: float = 0.0  # the Sun's mean longitude at time zero
    # For changes of altitude: rows of an altitude in m, and the size of the deputy's drag there.
    drags: tuple[Vector, ...] = ()

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if (self.equatorial or self.radiation_m_s2) and not self.any_orbit:
            raise InputError("equatorial elements and radiation_m_s2 need any_orbit")
        if not (abs(self.radiation_m_s2) <= _MOST_RADIATION_M_S2 and abs(self.sun_rad) <= 1e3):
            raise InputError(
                f"give radiation_m_s2 within {_MOST_RADIATION_M_S2:g}, and sun_rad within 1000"
            )
        if not all(len(row) == 2 and row[0] > 0 and 0 <= row[1] <= 1 for row in self.drags):
            raise InputError("each of drags is an altitude in m, and an acceleration in m/s²")

    def drag_m_s2(self, altitude_m: float) -> float:
        """The deputy's own, along the track. From the nearest row on, it goes with the inverse
        seventh power of the altitude, as in the kernel."""
        known_m, size_m_s2 = min(self.drags, key=lambda r: abs(r[0] - altitude_m), default=(0, 0))
        return -size_m_s2 * math.prod([known_m / max(altitude_m, 1e5)] * 7)

    def chief(self, epoch_s: float, mean: Elements) -> Chief:
        """As a request has it."""
        a_m, u_rad, ex, ey, i_rad, raan_rad = mean
        if self.any_orbit:
            return AnyOrbit(epoch_s, a_m, u_rad, i_rad, ex, ey, raan_rad, float(self.equatorial))
        return ChiefOrbit(epoch_s, a_m, u_rad, i_rad)


def perigee_speed_ratio(eccentricity: float) -> float:
    """Over the speed of a circle of the same period. Thrust there moves δa so many times more."""
    return math.sqrt((1 + eccentricity) / (1 - eccentricity))
