"""Runs the flight app, and does to it what the app cannot: reboots it, and times its plans."""

import time
from collections.abc import Callable

from flight import FlightApp, Measurement
from flight.kernel import Planner
from flight.kernel.calls import Answer, Call
from flight.kernel.guidance import Guide, SilentPlanner
from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.record import AppAtEnd, Cycle, Guided

# Takes a cycle, the app that flew it, and whether it was rebooted and whether its solver failed.
# Returns the cycle that is flown in its place, or None to end the flight.
Relay = Callable[[Cycle, FlightApp, bool, bool], Cycle | None]


class FlightComputer(Guide, SilentPlanner):
    """It is its app's planner, and passes each call on."""

    def __init__(
        self, mission: Mission, planner: Planner, faults: Injector, relay: Relay | None = None
    ) -> None:
        self._kernel, self._planner, self._faults = mission.kernel, planner, faults
        self._relay, self._silent = relay, False
        self._app = FlightApp(mission.config, self._kernel, self)
        self._calls: list[Guided] = []
        self._cut_short: AppAtEnd | None = None

    def step(self, measurement: Measurement, true_roe_m: Vector) -> Cycle | None:
        """The truth goes only into the record."""
        if rebooted := bool(self._faults.strikes("reboot", measurement.time_s)):
            self._app = FlightApp.restore(self._app.checkpoint(), self._kernel, self)
        self._silent = bool(self._faults.strikes("solver_failure", measurement.time_s))
        self._calls = []
        before = self.telemetry() if self._relay else None
        command, app = self._app.step(measurement), self._app
        guidance = tuple(self._calls), app.work, app.relaxation
        cycle = Cycle(measurement, command, true_roe_m, *guidance, app.leg, app.target_m)
        flown = self._relay(cycle, app, rebooted, self._silent) if self._relay else cycle
        if before and not flown:
            self._cut_short = before.ending_at(measurement.time_s)
        return flown

    def guide(self, call: Call) -> Answer:
        began_s = time.perf_counter()
        answer = self._kernel.guide(call, SilentPlanner() if self._silent else self._planner)
        self._calls.append(Guided(call.situation["request"], answer, time.perf_counter() - began_s))
        return answer

    def telemetry(self) -> AppAtEnd:
        app = self._app
        return self._cut_short or AppAtEnd(app.counters, app.mode, app.schedule, app.target_m)
