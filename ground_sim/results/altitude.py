"""The deputy's mean altitude and eccentricity, on the truth.

Each is averaged over an orbit, since mean elements keep a ripple of the gravity field.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flight.config.legs import ALTITUDE_DATUM_M
from flight.orbit import mean_from_state
from flight.vectors import Array, as_vector
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.mission.world import bodies, full_model
from ground_sim.simulation.record import Record
from ground_sim.simulation.true_elements import orbit_means
from ground_sim.truth.satellite import Satellite, steps

_SAMPLES_AN_ORBIT = 24


class MeanOrbit(NamedTuple):
    altitude_m: float
    eccentricity: float

    @property
    def a_m(self) -> float:
        return ALTITUDE_DATUM_M + self.altitude_m


class Climb(NamedTuple):
    """A leg that changes the altitude."""

    start: MeanOrbit
    end: MeanOrbit
    forced: bool  # whether more than J2 and the thrust act: drag, the Sun and the Moon

    def least_m_s(self, target_m: float) -> float | None:
        """To a target's altitude. Drag makes a raise dearer, but a lowering may cost nothing."""
        if self.forced and target_m < self.start.altitude_m:
            return None
        start, end = (
            math.sqrt(MU_M3_S2 / a) for a in (self.start.a_m, ALTITUDE_DATUM_M + target_m)
        )
        return abs(start - end) * math.sqrt(1 - self.start.eccentricity**2)


class Altitudes:
    def __init__(self, record: Record) -> None:
        self._record, self._path = record, record.truth.trajectory
        self._known: dict[float, MeanOrbit] = {}

    def at(self, time_s: float) -> MeanOrbit:
        """Over the coasting orbit that is centred on that time."""
        if time_s not in self._known:
            world, times_s = self._record.world, self._path.times_s
            row = min(int(times_s.searchsorted(time_s - 1e-6)), len(times_s) - 1)
            deputy = Satellite(self._path.deputy[row], bodies(world)[1], full_model(world))
            deputy.time_s = now_s = float(times_s[row])
            half_s = mean_from_state(deputy.state, True).period_s / 2
            before, after = (deputy.path(steps(now_s, now_s + s)) for s in (-half_s, half_s))
            rows = _sizes(np.vstack([before[::-1], deputy.state, after]))
            self._known[time_s] = MeanOrbit(
                *as_vector(np.ravel(np.trapezoid(rows.T)) / (len(rows) - 1))
            )
        return self._known[time_s]

    def climb(self, start_s: float, end_s: float) -> Climb:
        return Climb(self.at(start_s), self.at(end_s), self._record.world.truth.model == "full")

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """Times, and the altitude at each."""
        times_s, period_s = self._path.times_s, self._record.mission.period_s
        even_s = np.arange(0.0, times_s[-1], period_s / _SAMPLES_AN_ORBIT)
        rows = np.unique(np.r_[times_s.searchsorted(even_s), len(times_s) - 1])
        means = orbit_means(times_s[rows], _sizes(self._path.deputy[rows]), period_s)
        return times_s[rows], means[:, 0]

    @cached_property
    def figures_km(self) -> dict[str, float]:
        start_m, end_m = (self.at(float(t)).altitude_m for t in self._path.times_s[[0, -1]])
        least_m = min(start_m, end_m, float(self.curve[1].min()))
        return {"start": start_m / 1e3, "end": end_m / 1e3, "least": least_m / 1e3}


def _sizes(states: Array) -> Array:
    """The altitude and the eccentricity of each."""
    orbits = (mean_from_state(state, True) for state in states)
    return np.array([(orbit.a_m - ALTITUDE_DATUM_M, orbit.eccentricity) for orbit in orbits])
