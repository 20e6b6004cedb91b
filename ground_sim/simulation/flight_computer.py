"""Runs the flight app, and does to it what the app cannot: reboots it, and times its plans."""

import time
from collections.abc import Callable

from flight import Event, FlightApp, Measurement
from flight.kernel import Planner
from flight.kernel.calls import Answer, Call
from flight.kernel.guidance import Guide, SilentPlanner
from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.record import AppAtEnd, Cycle, Guided, IdleStep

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
        self.app = FlightApp(mission.config, self._kernel, self)
        self.cut_short: AppAtEnd | None = None
        self._calls: list[Guided] = []
        self._idle_steps: list[IdleStep] = []
        self._idle_events: list[Event] = []

    def step(
        self, measurement: Measurement, due: bool, true_roe_m: Callable[[], Vector]
    ) -> Cycle | None:
        """None if it has run no cycle, or the flight is cut short. Faults strike the steps at which
        a cycle is due. The truth goes only into the record."""
        time_s = measurement.time_s
        if rebooted := due and bool(self._faults.strikes("reboot", time_s)):
            self.app = FlightApp.restore(self.app.checkpoint(), self._kernel, self)
        self._silent = due and bool(self._faults.strikes("solver_failure", time_s))
        self._calls = []
        app, before, cycles = self.app, self.telemetry() if self._relay else None, self.app.cycles
        command = app.step(measurement)
        if app.cycles == cycles:
            brought = measurement.navigation or measurement.chief or measurement.deputy
            self._idle_steps.append(measurement if brought or measurement.messages else time_s)
            self._idle_events += command.events
            return None
        guidance = tuple(self._calls), app.work, app.relaxation
        idle = tuple(self._idle_steps), tuple(self._idle_events)
        self._idle_steps, self._idle_events = [], []
        cycle = Cycle(
            measurement, command, true_roe_m(), *guidance, app.leg, app.target_m, None, *idle
        )
        if app.config.keeps_apart:
            cycle = cycle._replace(message=app.message)
        flown = self._relay(cycle, app, rebooted, self._silent) if self._relay else cycle
        if before and not flown:
            self.cut_short = before.ending_at(time_s)
        return flown

    def guide(self, call: Call) -> Answer:
        began_s = time.perf_counter()
        answer = self._kernel.guide(call, SilentPlanner() if self._silent else self._planner)
        self._calls.append(Guided(call.situation["request"], answer, time.perf_counter() - began_s))
        return answer

    def telemetry(self) -> AppAtEnd:
        app = self.app
        return self.cut_short or AppAtEnd(app.counters, app.mode, app.schedule, app.target_m)
