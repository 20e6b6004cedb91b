"""Closest approaches: as flown, and if the thruster failed for good."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flight.config.settings import LINEAR_M
from flight.kernel import Kernel, Request
from flight.kernel.plans import Records
from flight.vectors import Array, Vector
from ground_sim.truth.trajectory import Trajectory, positions_at

PASSIVE_ORBITS = 5  # where the scenario asks for none
SAMPLES_AN_ORBIT = 720  # the chords then stray from the path by 1e-5 of its size
_SAMPLES_A_STEP = 16  # of the truth, for the same


class Drift(NamedTuple):
    """The coast that follows a failure of the thruster."""

    time_s: float
    min_separation_m: float
    min_cross_track_m: float  # in the radial and normal plane


def dots(a: Array, b: Array) -> Array:
    """Of vectors along the last axis."""
    return np.asarray((a * b) @ np.ones(a.shape[-1]))


def closest_m(points_m: Array) -> float:
    """The least distance from the origin to a path, or to several, between its points too."""
    starts_m = points_m[..., :-1, :]
    chords_m = points_m[..., 1:, :] - starts_m
    shares = -dots(starts_m, chords_m) / np.maximum(dots(chords_m, chords_m), 1e-30)
    nearest_m = starts_m + shares.clip(0, 1)[..., None] * chords_m
    return float(np.sqrt(dots(nearest_m, nearest_m).min()))


def closest_flown_m(path: Trajectory) -> float:
    """Sampled densely only in the steps in which the deputy moves far enough to come nearest."""
    offsets, times_s = path.deputy - path.chief, path.times_s
    distances_m, speeds_m_s = (np.linalg.norm(offsets[:, k : k + 3], axis=1) for k in (0, 3))
    reach_m = np.maximum(speeds_m_s[:-1], speeds_m_s[1:]) * np.diff(times_s)
    near = np.flatnonzero(
        np.minimum(distances_m[:-1], distances_m[1:]) - reach_m <= distances_m.min()
    )
    dense_s = np.linspace(times_s[near], times_s[near + 1], _SAMPLES_A_STEP, axis=1)
    points_m = positions_at(dense_s.ravel(), times_s, offsets)
    return closest_m(points_m.reshape(*dense_s.shape, 3))


def predict(
    kernel: Kernel, request: Request, burns: Records | None, times_s: Array
) -> tuple[Array, Array]:
    """As `Kernel.predict`, but with positions in the chief's straight axes at any distance."""
    roe_m, positions_m = kernel.predict(request, burns, times_s)
    if request.far:
        a_m = request.chief.a_m
        turned_m = (a_m + positions_m[:, 0]) * np.exp(1j * positions_m[:, 1] / a_m)
        positions_m = np.c_[turned_m.real - a_m, turned_m.imag, positions_m[:, 2]]
    return roe_m, positions_m


def drift(
    kernel: Kernel, dynamics: Request, period_s: float, time_s: float, roe_m: Vector
) -> Drift:
    coasting = replace(dynamics, chief=dynamics.chief.at(time_s), roe_m=roe_m, target_m=roe_m)
    coasting = replace(coasting, end_s=time_s, far=abs(roe_m[1]) > LINEAR_M)
    horizon = dynamics.passive_s / period_s or PASSIVE_ORBITS
    orbits = np.linspace(0, horizon, 2 + int(horizon * SAMPLES_AN_ORBIT - 0.5))
    _, position_rtn_m = predict(kernel, coasting, None, times_s := time_s + period_s * orbits)
    curved_m = kernel.predict(coasting, None, times_s)[1] if coasting.far else position_rtn_m
    return Drift(time_s, closest_m(position_rtn_m), closest_m(curved_m[:, ::2]))
