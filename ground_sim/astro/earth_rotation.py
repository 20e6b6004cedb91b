"""The Earth-fixed frame, seen from the working frame. Without an epoch, the two are the same at
time zero."""

import math

import numpy as np

from flight.vectors import Array, Vector, as_vector
from ground_sim.astro.earth import RATE_RAD_S
from ground_sim.astro.earth_orientation import oriented_at
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import Epoch

_SAMPLES = 25


class EarthFixed:
    def __init__(self, epoch: Epoch | None) -> None:
        self._epoch = epoch
        self._to_working = np.eye(6) if epoch is None else working_from_gcrf(epoch)

    def state(self, time_s: float, working: Array) -> Array:
        if self._epoch is None:
            relative = working[3:] - np.cross([0.0, 0.0, RATE_RAD_S], working[:3])
            return np.ravel([working[:3], relative] @ _about_z(RATE_RAD_S * time_s))
        with oriented_at(now := self._epoch + time_s):
            return np.asarray(brahe.state_gcrf_to_itrf(now, working @ self._to_working))


def fitted_rotation(epoch: Epoch, end_s: float) -> tuple[Vector, float]:
    """The doubles of a `ut_earth` that fit a mission best, and the greatest angle by which they are
    wrong."""
    times_s, to_working = np.linspace(0.0, end_s, _SAMPLES), working_from_gcrf(epoch)[:3, :3]
    rows = []
    for time_s in times_s:
        with oriented_at(now := epoch + float(time_s)):
            wobble = np.asarray(brahe.polar_motion(now))
            turn = to_working @ brahe.rotation_itrf_to_gcrf(now) @ wobble
        spun = turn @ _about_z(-RATE_RAD_S * time_s)
        rows.append([math.atan2(spun[1, 0], spun[0, 0]), *turn[:2, 2], *wobble[:2, 2]])
    angles_rad, wobbles_rad = np.unwrap(np.array(rows)[:, :3], axis=0), np.array(rows)[:, 3:]
    rates, starts = np.polyfit(times_s, angles_rad, 1)
    wobble_rad = wobbles_rad.mean(axis=0)
    errors_rad = np.c_[angles_rad - starts - np.outer(times_s, rates), wobbles_rad - wobble_rad]
    rotation = starts[0], RATE_RAD_S + rates[0], *wobble_rad, *starts[1:], *rates[1:]
    return as_vector(rotation), float(np.linalg.norm(errors_rad, axis=1).max())


def _about_z(angle_rad: float) -> Array:
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
