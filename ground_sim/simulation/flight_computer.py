"""Runs the flight app, and does to it what the app cannot: reboots it, and times its plans."""

import time
from collections.abc import Callable

from flight import FlightApp, Measurement
from flight.kernel import Plan, Planner, Request, Status
from flight.kernel.guidance import Chooser, SilentPlanner
from flight.kernel.plans import Choice, Timing
from flight.vectors import Vector
from ground_sim.mission.mission import Mission
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.record import AppAtEnd, Cycle, Solve

# Takes a cycle, the app that flew it, and whether it was rebooted and whether its solver failed.
# Returns the cycle that is flown in its place, or None to end the flight.
Relay = Callable[[Cycle, FlightApp, bool, bool], Cycle | None]


class FlightComputer:
    def __init__(
        self, mission: Mission, planner: Planner, faults: Injector, relay: Relay | None = None
    ) -> None:
        self._kernel, self._healthy, self._faults = mission.kernel, planner, faults
        self._planner, self._relay = planner, relay
        self._app = FlightApp(mission.config, self._kernel, self)
        self._solves: list[Solve] = []
        self._choices: list[bool] = []
        self._cut_short: AppAtEnd | None = None

    def step(self, measurement: Measurement, true_roe_m: Vector) -> Cycle | None:
        """The truth goes only into the record."""
        if rebooted := bool(self._faults.strikes("reboot", measurement.time_s)):
            self._app = FlightApp.restore(self._app.checkpoint(), self._kernel, self)
        silent = bool(self._faults.strikes("solver_failure", measurement.time_s))
        self._planner = SilentPlanner() if silent else self._healthy
        self._solves, self._choices = [], []
        before = self.telemetry() if self._relay else None
        command, app = self._app.step(measurement), self._app
        asked = tuple(self._solves), tuple(self._choices)
        cycle = Cycle(measurement, command, true_roe_m, *asked, app.leg, app.target_m)
        flown = self._relay(cycle, app, rebooted, silent) if self._relay else cycle
        if before and not flown:
            self._cut_short = before.ending_at(measurement.time_s)
        return flown

    def plan(self, request: Request) -> Plan:
        """The app's planner."""
        began_s = time.perf_counter()
        plan = self._planner.plan(request)
        self._solves.append(Solve(request, plan, time.perf_counter() - began_s))
        return plan

    def choose(self, request: Request, timing: Timing) -> Choice:
        chooser = self._planner if isinstance(self._planner, Chooser) else self._kernel
        choice = chooser.choose(request, timing)
        self._choices.append(choice.status is not Status.NO_ANSWER)
        return choice

    def telemetry(self) -> AppAtEnd:
        app = self._app
        return self._cut_short or AppAtEnd(app.counters, app.mode, app.schedule, app.target_m)
