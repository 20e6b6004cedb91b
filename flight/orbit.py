"""Orbital elements, their means and relative elements. `ut_navigation.h` has the contract.

A state is a position and a velocity, in an inertial frame whose z axis is the Earth's pole.
Values that describe no orbit raise InputError.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flight.errors import InputError
from flight.kernel.layout import doubles_in
from flight.kernel.libraries import computed, navigation
from flight.vectors import Array, Vector, as_vector, norm

INTEGRATED_S = 1800.0
_MU_M3_S2 = 3.986004415e14


class Elements(NamedTuple):
    a_m: float
    u_rad: float  # mean argument of latitude
    ex: float
    ey: float
    i_rad: float
    raan_rad: float

    @property
    def eccentricity(self) -> float:
        return norm((self.ex, self.ey))

    @property
    def tilt_rad(self) -> float:
        """From the equator, whichever way round it goes."""
        return min(self.i_rad, math.pi - self.i_rad)

    @property
    def period_s(self) -> float:
        """The Keplerian period."""
        return math.tau * math.sqrt(self.a_m * self.a_m * self.a_m / _MU_M3_S2)


def elements_from_state(state_eci: Iterable[float]) -> Elements:
    """Osculating."""
    return Elements(*computed(navigation().ut_elements_from_state, _six(state_eci), count=6))


def state_from_elements(osculating: Elements) -> Array:
    return np.array(computed(navigation().ut_state_from_elements, _six(osculating), count=6))


def _converted(name: str, equatorial: bool, *inputs: Iterable[float]) -> list[float]:
    """By that function of the kernel, where `{}` stands for the prefix of the equatorial one."""
    convert = getattr(navigation(equatorial), name.format("equatorial_" * equatorial))
    return computed(convert, *map(_six, inputs), count=6)


def mean_from_osculating(osculating: Elements, equatorial: bool = False) -> Elements:
    return Elements(*_converted("ut_{}mean_from_osculating", equatorial, osculating))


def osculating_from_mean(mean: Elements, equatorial: bool = False) -> Elements:
    return Elements(*_converted("ut_{}osculating_from_mean", equatorial, mean))


def mean_from_state(state_eci: Iterable[float], equatorial: bool = False) -> Elements:
    return mean_from_osculating(elements_from_state(state_eci), equatorial)


def elements_after(mean: Elements, span_s: float, any_orbit: bool = False) -> Elements:
    """Coasting under J2. Unless by the model for any orbit, at the rates of a circle."""
    return Elements(*computed(navigation(any_orbit).ut_elements_after, _six(mean), span_s, count=6))


def state_after(state_eci: Iterable[float], span_s: float, any_orbit: bool = False) -> Vector:
    """Coasting under J2: integrated up to `INTEGRATED_S`, and in mean elements beyond."""
    if abs(span_s) <= INTEGRATED_S:
        return tuple(computed(navigation().ut_state_after, _six(state_eci), span_s, count=6))
    return state_from_mean(elements_after(mean_from_state(state_eci), span_s, any_orbit))


def state_from_mean(mean: Elements, equatorial: bool = False) -> Vector:
    return tuple(state_from_elements(osculating_from_mean(mean, equatorial)).tolist())


def state_from_earth_fixed(rotation: Vector, time_s: float, state_ecef: Iterable[float]) -> Vector:
    """`rotation` holds the doubles of a `ut_earth`."""
    convert = navigation().ut_state_from_earth_fixed
    return tuple(computed(convert, rotation, time_s, _six(state_ecef), count=6))


def roe_from_elements(chief: Elements, deputy: Elements, equatorial: bool = False) -> Vector:
    """a·[δa, δλ, δex, δey, δix, δiy], in metres."""
    return tuple(_converted("ut_{}roe_from_elements", equatorial, chief, deputy))


def deputy_from_roe(chief: Elements, roe_m: Iterable[float], equatorial: bool = False) -> Elements:
    return Elements(*_converted("ut_deputy_from_{}roe", equatorial, chief, roe_m))


def chief_and_roe(
    chief_eci: Iterable[float], deputy_eci: Iterable[float], equatorial: bool = False
) -> tuple[Elements, Vector]:
    """Both are mean."""
    if equatorial:
        chief, deputy = (mean_from_state(state, equatorial) for state in (chief_eci, deputy_eci))
        return chief, roe_from_elements(chief, deputy, equatorial)
    states = _six(chief_eci), _six(deputy_eci)
    count = doubles_in("ut_navigation")
    doubles = computed(navigation().ut_navigation_from_states, 0.0, *states, count=count)
    return Elements(*doubles[1:7]), tuple(doubles[7:])


def _six(values: Iterable[float]) -> Vector:
    """The C reads six, however many there are."""
    vector = as_vector(values.tolist() if isinstance(values, np.ndarray) else values)
    if len(vector) != 6:
        raise InputError(f"give six values, not {len(vector)}")
    return vector
