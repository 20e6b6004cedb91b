"""The navigation sensors: the truth with the paper's errors, and with the scenario's faults."""

import math
from collections.abc import Iterator
from operator import add

import numpy as np

from flight import Navigation
from flight.orbit import elements_from_state, state_from_elements
from flight.vectors import Array
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.faults import Injector


class Sensors:
    def __init__(self, world: Scenario, streams: Streams, faults: Injector) -> None:
        self._faults = faults
        errors = world.errors
        state_sigmas = np.repeat([errors.position_sigma_m, errors.velocity_sigma_m_s], 3)
        self._state_errors = _errors(streams.named("absolute navigation"), state_sigmas)
        self._white_m = _errors(streams.named("relative navigation"), np.array(errors.roe_sigma_m))
        self._correlation_s = errors.correlation_s
        self._last_s, self._roe_errors_m = -math.inf, np.zeros(6)

    def measure(self, truth: Navigation) -> Navigation | None:
        """The chief's mean elements get their noise as a Cartesian state."""
        chief = elements_from_state(state_from_elements(truth.chief) + next(self._state_errors))
        roe_m = tuple(map(add, truth.roe_m, self._roe_errors_at(truth.time_s).tolist()))
        return self._faults.navigation(Navigation(truth.time_s, chief, roe_m))

    def _roe_errors_at(self, time_s: float) -> Array:
        """A first-order Gauss-Markov process, sampled exactly."""
        kept = math.exp((self._last_s - time_s) / self._correlation_s) if self._correlation_s else 0
        fresh_m = math.sqrt(1 - kept * kept) * next(self._white_m)
        self._last_s, self._roe_errors_m = time_s, kept * self._roe_errors_m + fresh_m
        return self._roe_errors_m


def _errors(rng: np.random.Generator, sigmas: Array | float) -> Iterator[Array]:
    """Six at a time, for ever."""
    while True:
        yield from sigmas * rng.standard_normal((64, 6))
