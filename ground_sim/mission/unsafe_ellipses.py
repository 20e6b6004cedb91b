"""What the app is told of an encounter: the misses that are unsafe, and what moves the miss."""

import math
from typing import NamedTuple

import numpy as np

from flight.inputs.conjunctions import SEMI_AXES_M
from flight.messages import NewConjunction, UnsafeEllipse
from flight.orbit import chief_and_roe, deputy_from_roe, state_from_mean
from flight.vectors import Array, as_vector
from ground_sim.astro.collision_probability import probability_of, unsafe_semi_axes_m
from ground_sim.astro.encounter import Encounter, Plane
from ground_sim.astro.long_encounters import Assessment, KeplerOrbit

_STEP_M = 10.0  # of an element, for the gradient
_SCALES = 1.04 ** np.arange(15)
_EDGE = np.array([[math.cos(x), math.sin(x)] for x in np.radians(np.arange(0, 360, 30))])
_SHORT_SLACK = 1.15  # where the two methods agree, only the two-dimensional one is judged
_NEAR = 1.2  # of another ellipse, which may yet be widened


class _Ellipse(NamedTuple):
    plane: Plane
    semi_axes_m: Array

    def contains(self, shift_m: Array) -> bool:
        """The miss, once the first object has been moved by an inertial vector."""
        miss_m = self.plane.miss_m - self.plane.axes @ shift_m
        return math.hypot(*miss_m / self.semi_axes_m) < _NEAR


def telecommand_for(
    number: int, time_s: float, encounter: Encounter, limit: float, chief: Array, equatorial: bool
) -> NewConjunction:
    """`chief` is its state at that time."""
    mean, roe_m = chief_and_roe(chief, encounter.first.state, equatorial)
    steps_m = _STEP_M * np.vstack([np.eye(6), -np.eye(6)])
    states = np.array(
        [state_from_mean(deputy_from_roe(mean, x, equatorial), equatorial) for x in steps_m + roe_m]
    )
    orbit, ellipses = KeplerOrbit(encounter.first.state), []
    for plane, semi_axes_m in _ellipses(encounter, limit):
        then_m = orbit.states_of(orbit.elements_of(states), plane.after_s)[:, :3]
        gradient = plane.axes @ (then_m[6:] - then_m[:6]).T / (2 * _STEP_M)
        peak = probability_of(np.zeros(2), plane.sigmas_m, plane.radius_m)
        sigmas = math.sqrt(2 * math.log(peak / limit))
        sizes_m = as_vector(np.clip(semi_axes_m, *SEMI_AXES_M))
        ellipses.append(
            UnsafeEllipse(as_vector(plane.miss_m), as_vector(gradient.flat), sizes_m, sigmas)
        )
    return NewConjunction(number, time_s, roe_m, tuple(ellipses))


def _ellipses(encounter: Encounter, limit: float) -> list[_Ellipse]:
    """That of the two-dimensional method, and for a long encounter that of its own plane too."""
    assessment, found = Assessment(encounter), []
    curved = None if assessment.is_short else assessment.curved
    for plane in filter(None, (encounter.plane, curved)):
        if (axes_m := unsafe_semi_axes_m(plane.sigmas_m, plane.radius_m, limit)) is not None:
            found.append(_Ellipse(plane, axes_m))
    return [_widened(encounter, limit, one, [x for x in found if x is not one]) for one in found]


def _widened(
    encounter: Encounter, limit: float, ellipse: _Ellipse, others: list[_Ellipse]
) -> _Ellipse:
    """A manoeuvre ends at its edge, where the curve of the orbits may count for more."""
    plane = ellipse.plane

    def is_safe(miss_m: Array) -> bool:
        shift_m = plane.axes.T @ (plane.miss_m - miss_m)
        if any(other.contains(shift_m) for other in others):
            return True
        moved = Assessment(encounter.with_first_at(encounter.first.state + np.r_[shift_m, 0, 0, 0]))
        allowed = limit * (_SHORT_SLACK if moved.is_short else 1.0)
        return moved.curved is None or moved.curved.probability <= allowed

    outside = math.hypot(*plane.miss_m / ellipse.semi_axes_m)  # what is clear stays so
    sizes_m = (x * ellipse.semi_axes_m for x in _SCALES if not 1 <= outside <= x)
    safe = (axes_m for axes_m in sizes_m if all(map(is_safe, axes_m * _EDGE)))
    return _Ellipse(plane, next(safe, ellipse.semi_axes_m))
