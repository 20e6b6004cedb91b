"""The navigation sensors: the truth with the paper's errors, and with the scenario's faults."""

import math
from collections.abc import Iterator
from operator import add

import numpy as np

from flight import Fix, Navigation
from flight.messages import EARTH_FIXED, INERTIAL
from flight.orbit import (
    deputy_from_roe,
    elements_from_state,
    mean_from_state,
    state_from_elements,
    state_from_mean,
)
from flight.vectors import Array, Vector, as_vector
from ground_sim.astro.earth_rotation import EarthFixed
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.operations import Receiver
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.faults import Injector
from ground_sim.truth.formation import Formation

_MOST_TURNS = 1.5  # of δλ that a measurement counts: only a change of altitude goes further


class Sensors:
    """A fault that strikes once waits for a measurement that a cycle will use."""

    def __init__(self, world: Scenario, streams: Streams, faults: Injector) -> None:
        self._faults, self._fixes = faults, world.fixes
        errors, self._equatorial = world.errors, bool(world.chief.equatorial)
        state_sigmas = np.repeat([errors.position_sigma_m, errors.velocity_sigma_m_s], 3)
        self._state_errors = _errors(streams.named("absolute navigation"), state_sigmas)
        self._white_m = _errors(streams.named("relative navigation"), np.array(errors.roe_sigma_m))
        self._correlation_s = errors.correlation_s
        self._last_s, self._roe_errors_m = -math.inf, np.zeros(6)
        if self._fixes:
            self._earth = EarthFixed(parse_epoch(world.epoch) if world.epoch else None)
            self._rngs = {role: streams.named(f"{role}'s fixes") for role in ("chief", "deputy")}

    def measure(self, truth: Navigation, for_a_cycle: bool = True) -> Navigation | None:
        """The chief's mean elements get their noise as a Cartesian state."""
        time_s = truth.time_s
        if abs(truth.roe_m[1]) > _MOST_TURNS * math.tau * truth.chief.a_m:
            truth = truth.unwrapped(0.0)
        chief = elements_from_state(state_from_elements(truth.chief) + next(self._state_errors))
        roe_m = tuple(map(add, truth.roe_m, self._roe_errors_at(time_s).tolist()))
        if self._faults.strikes("navigation_outage", time_s, a_chance=for_a_cycle):
            return None
        for offset_m in self._offsets_m(time_s, for_a_cycle):
            roe_m = as_vector(np.add(roe_m, offset_m))
        return Navigation(time_s, chief, roe_m)

    def fixes(self, truth: Formation, time_s: float, for_a_cycle: bool) -> dict[str, Fix]:
        """Those that arrive at a time. The errors of the relative elements go into the deputy's."""
        if not (keys := self._fixes):
            return {}
        kinds = "navigation_outage", "navigation_delay", "wrong_frame"
        faults = [f for k in kinds for f in self._faults.strikes(k, time_s, a_chance=for_a_cycle)]
        off_m = np.reshape(self._offsets_m(time_s, for_a_cycle), (-1, 6)).sum(axis=0)
        off_m += 0.0 if keys.states_its_accuracy else self._roe_errors_at(time_s)
        arrived = {}
        for role, receiver in ("chief", keys.chief_receiver), ("deputy", keys.deputy):
            own = [fault for fault in faults if fault.satellite in (None, role)]
            errors_m = off_m * (role == "deputy")
            if receiver and (fix := self._fix(truth, role, receiver, time_s, errors_m, own)):
                arrived[role] = fix
        return arrived

    def _fix(
        self,
        truth: Formation,
        role: str,
        receiver: Receiver,
        now_s: float,
        errors_m: Array,
        faults: list[Fault],
    ) -> Fix | None:
        rng, kinds = self._rngs[role], {fault.kind for fault in faults}
        age_s = rng.uniform(*receiver.ages_s) + sum(fault.delay_s or 0.0 for fault in faults)
        if rng.random() < receiver.dropout or "navigation_outage" in kinds:
            return None
        state = truth.state_at(role, time_s := now_s - age_s)
        if errors_m.any():
            state = np.array(displaced(state, as_vector(errors_m), self._equatorial))
        if sigma_m := receiver.sigma_m:  # the velocity is as good: σ times the mean motion
            rate_rad_s = math.hypot(*state[3:]) / math.hypot(*state[:3])
            state = state + sigma_m * np.repeat([1.0, rate_rad_s], 3) * rng.standard_normal(6)
        if receiver.frame == EARTH_FIXED or "wrong_frame" in kinds:
            state = self._earth.state(time_s, state)
        frame = INERTIAL if "wrong_frame" in kinds else receiver.frame
        return Fix(time_s, as_vector(state), frame, sigma_m)

    def _offsets_m(self, time_s: float, for_a_cycle: bool) -> list[list[float]]:
        return [
            fault.offset_m or []
            for kind in ("navigation_outlier", "navigation_bias")
            for fault in self._faults.strikes(kind, time_s, a_chance=for_a_cycle)
        ]

    def _roe_errors_at(self, time_s: float) -> Array:
        """A first-order Gauss-Markov process, sampled exactly."""
        kept = math.exp((self._last_s - time_s) / self._correlation_s) if self._correlation_s else 0
        fresh_m = math.sqrt(1 - kept * kept) * next(self._white_m)
        self._last_s, self._roe_errors_m = time_s, kept * self._roe_errors_m + fresh_m
        return self._roe_errors_m


def displaced(state: Array, roe_m: Vector, equatorial: bool) -> Vector:
    """The state whose mean relative elements from this one are those."""
    mean = deputy_from_roe(mean_from_state(state, equatorial), roe_m, equatorial)
    return state_from_mean(mean, equatorial)


def _errors(rng: np.random.Generator, sigmas: Array | float) -> Iterator[Array]:
    """Six at a time, for ever."""
    while True:
        yield from sigmas * rng.standard_normal((64, 6))
