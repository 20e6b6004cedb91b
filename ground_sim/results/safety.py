"""Closest approaches: as flown, and if the thruster failed for good."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flight.kernel import Kernel, Request
from flight.vectors import Array, Vector

PASSIVE_ORBITS = 5
SAMPLES_AN_ORBIT = 720  # the chords then stray from the path by 1e-5 of its size


class Drift(NamedTuple):
    """The coast that follows a failure of the thruster."""

    time_s: float
    min_separation_m: float
    min_cross_track_m: float  # in the radial and normal plane


def closest_m(points_m: Array) -> float:
    """The least distance from the origin to a path, between its points too."""
    starts_m, chords_m = points_m[:-1], np.diff(points_m, axis=0)
    lengths_m2 = np.maximum(np.einsum("ij,ij->i", chords_m, chords_m), 1e-30)
    shares = np.clip(-np.einsum("ij,ij->i", starts_m, chords_m) / lengths_m2, 0, 1)
    nearest_m = starts_m + shares[:, None] * chords_m
    return float(np.sqrt(np.einsum("ij,ij->i", nearest_m, nearest_m).min()))


def drift(
    kernel: Kernel, dynamics: Request, period_s: float, time_s: float, roe_m: Vector
) -> Drift:
    coasting = replace(dynamics, chief=dynamics.chief.at(time_s), roe_m=roe_m)
    orbits = np.linspace(0, PASSIVE_ORBITS, PASSIVE_ORBITS * SAMPLES_AN_ORBIT + 1)
    _, position_rtn_m = kernel.predict(coasting, None, time_s + period_s * orbits)
    return Drift(time_s, closest_m(position_rtn_m), closest_m(position_rtn_m[:, ::2]))
