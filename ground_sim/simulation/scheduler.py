"""When the flight computer steps the app."""

import math

from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.faults import Injector

_MEASURED_S = 30.0  # between cycles, a step brings navigation only this often


class Scheduler:
    def __init__(self, world: Scenario, first_s: float, streams: Streams, faults: Injector) -> None:
        keys, self._faults = world.operations, faults
        self._step_s = keys.step_s if keys else None
        self._jitter_s = keys.step_jitter_s if keys else None
        self._rng = streams.named("scheduler") if self._jitter_s else None
        self._first_s, self._ticks, self._measured_s = first_s, 0, -math.inf

    def next_step_s(self, wanted_s: float) -> float:
        """The next tick of a fixed rate, which may be late; or else when a step is wanted."""
        if not self._step_s:
            return self._faults.after("step_gap", wanted_s)
        while True:
            self._ticks += 1
            late_s = self._rng.random() * (self._jitter_s or 0.0) if self._rng else 0.0
            time_s = self._first_s + self._ticks * self._step_s + late_s
            if self._faults.after("step_gap", time_s) == time_s:
                return time_s

    def measures(self, time_s: float, for_a_cycle: bool) -> bool:
        if measures := for_a_cycle or time_s >= self._measured_s + _MEASURED_S:
            self._measured_s = time_s
        return measures
