"""Whether the two-dimensional method holds for an encounter, and what holds if it does not.

An orbit's uncertainty is Gaussian in its elements, so a long one follows the orbit's curve. A
collision is then likeliest away from the means, where the linearisation about them is wrong. So the
motion is linearised at the likeliest collision instead, which Gauss and Newton's method finds. This
is the idea of Hall's two-dimensional Nc estimate (J. Spacecraft and Rockets 58, 2021).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.astro.encounter import Encounter, Plane, Prediction
from ground_sim.astro.rtn import rtn_from_eci

AGREEMENT = 1.25  # within this factor of each other, the two methods agree
NEGLIGIBLE = 1e-12  # and so they do if both give less

_MOST_ITERATIONS = 100
_WHOLE_STEPS = 10  # after so many it may be swinging to and fro, and the steps are shortened
_SETTLED_SIGMAS = 1e-3
_MOST_DURATION_RAD = 0.2  # of the orbit, in which the objects pass through each other's covariance
_LEAST_SWING = 1.5  # times the miss and its error: how far they part within a radian of the orbit
_STEPS = np.diag([1.0] * 3 + [1e-3] * 3)  # of a state, for derivatives
_SIGMA_STEP = 1e-2


class KeplerOrbit:
    """Its equinoctial elements count from its own RTN axes, where none is singular."""

    def __init__(self, state: Array) -> None:
        self._to_rtn = np.kron(np.eye(2), rtn_from_eci(state))
        self.elements = self.elements_of(state[None])[0]
        if not math.hypot(*self.elements[1:3]) < 1:
            raise InputError("the state describes no closed orbit round the Earth")

    def elements_of(self, states: Array) -> Array:
        """The mean motion, the eccentricity vector, the node vector and the mean longitude."""
        position_m, velocity_m_s = np.hsplit(states @ self._to_rtn.T, 2)
        radius_m, momentum = np.linalg.norm(position_m, axis=1), np.cross(position_m, velocity_m_s)
        pole = momentum / np.linalg.norm(momentum, axis=1)[:, None]
        p, q = pole[:, 0] / (1 + pole[:, 2]), -pole[:, 1] / (1 + pole[:, 2])
        axes = _plane_axes(p, q)
        vector = np.cross(velocity_m_s, momentum) / MU_M3_S2 - position_m / radius_m[:, None]
        (k, h), (x_m, y_m) = (np.einsum("aki,ki->ak", axes, part) for part in (vector, position_m))
        per_a = 2 / radius_m - np.sum(velocity_m_s**2, axis=1) / MU_M3_S2
        with np.errstate(invalid="ignore"):
            root = np.sqrt(1 - h * h - k * k)
            rate_rad_s, b = np.sqrt(MU_M3_S2 * per_a**3), 1 / (1 + root)
        cos = k + ((1 - k * k * b) * x_m - h * k * b * y_m) * per_a / root
        sin = h + ((1 - h * h * b) * y_m - h * k * b * x_m) * per_a / root
        return np.column_stack([rate_rad_s, k, h, p, q, np.arctan2(sin, cos) + h * cos - k * sin])

    def states_of(self, elements: Array, after_s: float) -> Array:
        n, k, h, p, q, longitude_rad = elements.T
        anomaly_rad = mean_rad = longitude_rad + n * after_s
        for _ in range(_MOST_ITERATIONS):
            cos, sin = np.cos(anomaly_rad), np.sin(anomaly_rad)
            near = 1 - k * cos - h * sin
            step_rad = (anomaly_rad + h * cos - k * sin - mean_rad) / near
            if np.abs(step_rad).max() < 1e-14:
                break
            anomaly_rad = anomaly_rad - np.clip(step_rad, -0.5, 0.5)
        a_m, b = np.cbrt(MU_M3_S2 / n**2), 1 / (1 + np.sqrt(1 - h * h - k * k))
        xx, xy, yy = 1 - h * h * b, h * k * b, 1 - k * k * b
        place_m = a_m * np.array([xx * cos + xy * sin - k, yy * sin + xy * cos - h])
        speed_m_s = n * a_m / near * np.array([xy * cos - xx * sin, yy * cos - xy * sin])
        parts = (np.einsum("ak,aki->ki", part, _plane_axes(p, q)) for part in (place_m, speed_m_s))
        return np.asarray(np.hstack([*parts]) @ self._to_rtn)

    def spread_of(self, prediction: Prediction) -> Array:
        """Six rows, each a change of the elements by one independent standard deviation."""
        ahead, behind = (self.elements_of(prediction.state + sign * _STEPS) for sign in (1, -1))
        slopes = (ahead - behind) / (2 * _STEPS.diagonal()[:, None])
        sigmas = np.sqrt(np.maximum(prediction.covariance_rtn.diagonal(), 1e-30))
        values, vectors = np.linalg.eigh(prediction.covariance_rtn / np.outer(sigmas, sigmas))
        rows_rtn = (vectors * np.sqrt(np.maximum(values, 0.0))).T * sigmas
        return np.asarray(rows_rtn @ self._to_rtn @ slopes)


def _plane_axes(p: Array, q: Array) -> Array:
    first, second = (1 - p * p + q * q, 2 * p * q, -2 * p), (2 * p * q, 1 + p * p - q * q, 2 * q)
    return np.asarray((np.array([first, second]) / (1 + p * p + q * q)).transpose(0, 2, 1))


@dataclass(frozen=True)
class Assessment:
    encounter: Encounter

    @cached_property
    def curved(self) -> Plane | None:
        """At the likeliest collision. None for an encounter so slow that no plane describes it."""
        with np.errstate(all="ignore"):
            return _likeliest_plane(self.encounter)

    @property
    def is_short(self) -> bool:
        """Whether the two-dimensional method holds."""
        if self.curved is None:
            return False
        less, more = sorted((self.curved.probability, self.encounter.plane.probability))
        return more <= max(AGREEMENT * less, NEGLIGIBLE)

    @property
    def probability(self) -> float | None:
        """By a method that holds."""
        if self.is_short:
            return self.encounter.plane.probability
        return self.curved.probability if self.curved else None


def _likeliest_plane(encounter: Encounter) -> Plane | None:
    predictions = encounter.first, encounter.second
    orbits = [KeplerOrbit(one.state) for one in predictions]
    spreads = [orbit.spread_of(one) for orbit, one in zip(orbits, predictions, strict=True)]
    sigmas, after_s = np.zeros(12), 0.0  # how far each object is from its mean, and when
    for iteration in range(_MOST_ITERATIONS):
        (first, of_first), (second, of_second) = (
            _linearised(*parts, after_s)
            for parts in zip(orbits, spreads, sigmas.reshape(2, 6), strict=True)
        )
        relative, slopes_m = second - first, np.hstack([-of_first, of_second])
        relative[:3] -= slopes_m @ sigmas
        try:
            plane = Plane.across(relative, slopes_m @ slopes_m.T, encounter.radius_m, after_s)
        except (InputError, np.linalg.LinAlgError):
            return None
        across_m = plane.axes @ slopes_m
        step = -across_m.T @ (plane.miss_m / plane.sigmas_m**2) - sigmas
        sigmas = sigmas + step / (1 + iteration // _WHOLE_STEPS)
        per_m = relative[3:] / (relative[3:] @ relative[3:])
        after_s = plane.after_s - float(per_m @ slopes_m @ sigmas)
        if np.abs(step).max() < _SETTLED_SIGMAS * max(1.0, math.hypot(*sigmas)):
            brief = _is_brief(encounter, plane, orbits[0].elements[0], per_m @ slopes_m, across_m)
            return (
                Plane(plane.axes, plane.miss_m, plane.sigmas_m, plane.radius_m, after_s)
                if brief
                else None
            )
    return None


def _linearised(
    orbit: KeplerOrbit, spread: Array, sigmas: Array, after_s: float
) -> tuple[Array, Array]:
    """The state at so many standard deviations, and the derivative of its position by those."""
    steps = _SIGMA_STEP * np.vstack([np.zeros(6), spread, -spread])
    states = orbit.states_of(orbit.elements + sigmas @ spread + steps, after_s)
    return states[0], (states[1:7] - states[7:])[:, :3].T / (2 * _SIGMA_STEP)


def _is_brief(
    encounter: Encounter, plane: Plane, rate_rad_s: float, delays_s: Array, across_m: Array
) -> bool:
    """Whether a collision could come at one moment only. `delays_s` is the derivative of its time,
    of which the part that would also open the miss does not count."""
    free_s = delays_s - across_m.T @ (across_m @ delays_s / plane.sigmas_m**2)
    duration_s = 2 * (3 * math.hypot(*free_s) + plane.radius_m / encounter.speed_m_s)
    size_m = plane.distance_m + plane.radius_m + 3 * plane.sigmas_m[0]
    parts = encounter.speed_m_s / rate_rad_s >= _LEAST_SWING * size_m
    return bool(parts and rate_rad_s * duration_s <= _MOST_DURATION_RAD)
