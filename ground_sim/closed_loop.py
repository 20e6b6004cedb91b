"""The closed loop: measure, step, actuate, propagate. Single runs and campaigns both use it."""

import time
from dataclasses import replace

from flight import Command, EventKind, FlightApp, InputError, Measurement
from flight.kernel import Plan, Planner, Request, Status
from flight.messages import Firing
from flight.replan import OVER_BUDGET
from ground_sim.injection import Injector
from ground_sim.random_streams import Streams
from ground_sim.results.base import Burn, Solve
from ground_sim.results.run import Cycle, RunResult
from ground_sim.scenario import dispersions
from ground_sim.scenario.mission import Mission
from ground_sim.scenario.schema import Scenario
from ground_sim.surrogates import Sensors, Thruster
from ground_sim.truth.formation import Formation


def simulate(
    scenario: Scenario, seed: int = 0, *, case: int = 0, target: str | None = None
) -> RunResult:
    """Flies a scenario in closed loop: the same flight as that case of a campaign of that seed.

    With a `target`, every plan is computed on that processor.
    """
    return fly_on(Mission.of(scenario), Streams(seed, case), target)


def fly_on(mission: Mission, streams: Streams, target: str | None = None) -> RunResult:
    if target is None:
        return fly(mission, streams, mission.kernel)
    from ground_sim.targets import connected  # the link is slow to import

    with connected(target, mission.shape, mission.config.safety_s) as processor:
        if lack := processor.planner.shape.lack(mission.needs):
            raise InputError(
                f"--target {target}: its kernel, {processor.planner.shape.name}, lacks {lack}; "
                "build its firmware again with unithrust codegen"
            )
        return replace(fly(mission, streams, processor.planner), target=target)


def fly(mission: Mission, streams: Streams, planner: Planner) -> RunResult:
    draws = dispersions.draw(mission.world, streams)
    world = dispersions.applied(mission.world, draws)
    formation = Formation(world)
    sensors = Sensors(world, streams)
    faults = Injector(world.faults, mission.period_s, streams)
    actuator = _Actuator(Thruster(world, mission.world, streams), faults)
    watched = _WatchedPlanner(planner)
    app = FlightApp(mission.config, mission.kernel, watched)

    cycles: list[Cycle] = []
    time_s = min(app.schedule.cycle_time_s(0), faults.next_telecommand_s())
    while True:
        truth = formation.truth(time_s)
        navigation = faults.navigation(sensors.measure(truth))
        measurement = Measurement(time_s, navigation, faults.telecommands(time_s))
        if faults.strikes("reboot", time_s):
            app = FlightApp.restore(app.checkpoint(), mission.kernel, watched)
        watched.begin_cycle(failing=bool(faults.strikes("solver_failure", time_s)))

        command = app.step(measurement)
        cycles.append(Cycle(measurement, command, truth.roe_m, tuple(watched.solves)))
        if command.next_cycle_s is None or (len(cycles) == 1 and _hopeless(command)):
            break
        next_s = min(command.next_cycle_s, faults.next_telecommand_s())
        formation.propagate(next_s, actuator.fire(command, time_s, next_s))
        time_s = next_s
    formation.propagate(app.schedule.end_s)  # a manoeuvre that was not begun coasts to its end

    return RunResult(
        mission=mission,
        burns=tuple(actuator.burns),
        streams=streams,
        world=world,
        draws=draws,
        incidents=tuple(faults.incidents),
        cycles=tuple(cycles),
        formation=formation,
        app=app,
    )


def _hopeless(first: Command) -> bool:
    """A manoeuvre that is impossible from its start is not begun."""
    causes = [event.detail for event in first.events if event.kind is EventKind.NO_FIRST_PLAN]
    return bool({Status.INFEASIBLE, Status.NO_CLEAR_PATH, OVER_BUDGET} & {*causes})


class _Actuator:
    """Gives each firing its errors once, however many cycles fall within it."""

    def __init__(self, thruster: Thruster, faults: Injector) -> None:
        self.burns: list[Burn] = []
        self._thruster, self._faults = thruster, faults
        self._delivered = Firing(-1.0, -1.0)

    def fire(self, command: Command, start_s: float, end_s: float) -> Firing | None:
        commanded = command.firing
        part = commanded.between(start_s, end_s)
        if not part.on:
            return None
        resumed = commanded.start_s == self._delivered.start_s
        if not resumed:
            self._delivered = self._thruster.deliver(
                command, self._faults.thruster_health(commanded)
            )
        if not self._delivered.on:
            return None
        firing = replace(self._delivered, end_s=part.end_s)
        if resumed:
            self.burns.pop()
        self.burns.append(Burn(firing.start_s, firing.end_s, firing.thrust_rtn_n, command.slew))
        return firing


class _WatchedPlanner:
    """Times each plan, which the flight app cannot, and withholds it during a solver failure."""

    def __init__(self, planner: Planner) -> None:
        self.solves: list[Solve] = []
        self._planner = planner
        self._failing = False

    def begin_cycle(self, *, failing: bool) -> None:
        self.solves, self._failing = [], failing

    def plan(self, request: Request) -> Plan:
        began_s = time.perf_counter()
        plan = Plan.failed(Status.NO_ANSWER) if self._failing else self._planner.plan(request)
        self.solves.append(Solve(request, plan, time.perf_counter() - began_s))
        return plan
