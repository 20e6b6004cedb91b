"""The chief and the deputy, flown together."""

import math

import numpy as np

from flight import Navigation
from flight.messages import Firing
from flight.orbit import (
    deputy_from_roe,
    mean_from_osculating,
    osculating_from_mean,
    state_from_elements,
)
from flight.vectors import Vector, as_vector
from ground_sim.scenario import world as described
from ground_sim.scenario.schema import Scenario
from ground_sim.truth.satellite import Satellite, steps
from ground_sim.truth.trajectory import Trajectory

_SHORTEST_ARC_S = 1e-7


def satellites(world: Scenario) -> list[Satellite]:
    """The chief and the deputy, at time zero."""
    chief = described.osculating_chief(world)
    mean = deputy_from_roe(mean_from_osculating(chief), described.initial_roe_m(world))
    orbits = chief, osculating_from_mean(mean)
    return [
        Satellite(state_from_elements(orbit), body, described.full_model(world))
        for orbit, body in zip(orbits, described.bodies(world), strict=True)
    ]


class Formation:
    def __init__(self, world: Scenario) -> None:
        self._full = described.full_model(world)
        self._period_s = mean_from_osculating(described.osculating_chief(world)).period_s
        self._chief, self._deputy = satellites(world)
        self._arcs = [(np.zeros(1), self._chief.state[None], self._deputy.state[None])]
        self.delta_v_m_s = 0.0

    @property
    def time_s(self) -> float:
        return self._chief.time_s

    @property
    def deputy_mass_kg(self) -> float:
        return self._deputy.body.mass_kg

    @property
    def trajectory(self) -> Trajectory:
        """From time zero to the present."""
        return Trajectory(*map(np.concatenate, zip(*self._arcs, strict=True)))

    def truth(self, time_s: float) -> Navigation:
        """The mean elements now or, for the cycles before the start, at an earlier time."""
        if abs(time_s - self.time_s) < _SHORTEST_ARC_S:
            return Navigation.from_states(time_s, self._chief.state, self._deputy.state)
        times_s = steps(self.time_s, time_s)
        chief, deputy = self._chief.path(times_s), self._deputy.path(times_s)
        return Navigation.from_states(time_s, chief[-1], deputy[-1])

    def propagate(self, end_s: float, firing: Firing | None = None) -> None:
        """Flies on to a time, with the part of a firing that lies on the way."""
        if firing and (burn := firing.between(self.time_s, end_s)).on:
            self._arc(burn.start_s, None)
            mass_kg = self.deputy_mass_kg
            self._arc(burn.end_s, burn.thrust_rtn_n)
            impulse_n_s = math.hypot(*burn.thrust_rtn_n) * (burn.end_s - burn.start_s)
            self.delta_v_m_s += impulse_n_s / ((mass_kg + self.deputy_mass_kg) / 2)
        self._arc(end_s, None)

    def settled_roe_m(self) -> Vector:
        """The mean relative elements now. A full gravity field leaves a ripple in them, which
        is averaged out over the coasting orbit that is centred on the present."""
        if not self._full:
            return self.truth(self.time_s).roe_m
        halves = []
        for sign in (-1, 1):
            times_s = steps(self.time_s, self.time_s + sign * self._period_s / 2)
            half = Trajectory(times_s, self._chief.path(times_s), self._deputy.path(times_s))
            samples = np.vstack([self.truth(self.time_s).roe_m, half.roe_m()])
            halves.append(np.trapezoid(samples, axis=0) / len(times_s))
        return as_vector(np.mean(halves, axis=0))

    def _arc(self, end_s: float, thrust_rtn_n: Vector | None) -> None:
        if end_s > self.time_s + _SHORTEST_ARC_S:
            times_s = steps(self.time_s, end_s)
            chief, deputy = self._chief.fly(times_s), self._deputy.fly(times_s, thrust_rtn_n)
            self._arcs.append((times_s, chief, deputy))
