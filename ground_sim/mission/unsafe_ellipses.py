"""What the app is told of an encounter: the misses that are unsafe, and what moves the miss."""

import math
from collections.abc import Iterator

import numpy as np

from flight.inputs.conjunctions import MOST_ELLIPSES, SEMI_AXES_M
from flight.messages import NewConjunction, UnsafeEllipse
from flight.orbit import chief_and_roe, deputy_from_roe, state_from_mean
from flight.vectors import Array, as_vector
from ground_sim.astro.collision_probability import probability_of, unsafe_semi_axes_m
from ground_sim.astro.encounter import Encounter, Plane
from ground_sim.astro.long_encounters import Assessment, KeplerOrbit

_STEP_M = 10.0  # of an element, for the gradient
_CURVED_SHARE = 0.7  # of the limit: a manoeuvre also moves the place of that linearisation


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
    for plane, miss_m, semi_axes_m, share in _ellipses(encounter, limit):
        then_m = orbit.states_of(orbit.elements_of(states), plane.after_s)[:, :3]
        gradient = plane.axes @ (then_m[6:] - then_m[:6]).T / (2 * _STEP_M)
        peak = probability_of(np.zeros(2), plane.sigmas_m, plane.radius_m)
        sigmas = math.sqrt(2 * math.log(peak / (share * limit)))
        sizes_m = as_vector(np.clip(semi_axes_m, *SEMI_AXES_M))
        ellipses.append(UnsafeEllipse(as_vector(miss_m), as_vector(gradient.flat), sizes_m, sigmas))
    return NewConjunction(number, time_s, roe_m, tuple(ellipses))


def _ellipses(encounter: Encounter, limit: float) -> Iterator[tuple[Plane, Array, Array, float]]:
    """That of the two-dimensional method comes first. A long encounter may be unsafe outside it: at
    the message's own miss, or at an end of an axis, where a manoeuvre leads. Each such place adds
    the ellipse of its own linearisation, with the miss that the message has in that."""
    plane, shifts_m, count = encounter.plane, [np.zeros(2)], 0
    if (semi_axes_m := unsafe_semi_axes_m(plane.sigmas_m, plane.radius_m, limit)) is not None:
        yield plane, plane.miss_m, semi_axes_m, 1.0
        ends_m = np.vstack([np.diag(semi_axes_m), -np.diag(semi_axes_m)])
        shifts_m, count = [*shifts_m, *(plane.miss_m - ends_m)], 1
    added: list[tuple[Plane, Array, Array]] = []
    for shift_m in (np.transpose(plane.axes) @ shift for shift in shifts_m):
        moved = Assessment(encounter.with_first_at(encounter.first.state + np.r_[shift_m, 0, 0, 0]))
        curved = None if moved.is_short else moved.curved
        covered = any(math.hypot(*(m - p.axes @ shift_m) / a) < 1.1 for p, m, a in added)
        if not curved or covered or count + len(added) == MOST_ELLIPSES:
            continue
        axes_m = unsafe_semi_axes_m(curved.sigmas_m, curved.radius_m, _CURVED_SHARE * limit)
        if axes_m is not None and (curved.probability > limit or not shift_m.any()):
            added.append((curved, curved.miss_m + curved.axes @ shift_m, axes_m))
            yield *added[-1], _CURVED_SHARE
