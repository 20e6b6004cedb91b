"""The closed loop: measure, step, actuate, propagate. Single runs and campaigns both use it."""

import math
from collections.abc import Callable
from dataclasses import replace

from flight import Command, EventKind, FlightApp, Measurement
from flight.guidance.replan import OVER_BUDGET
from flight.kernel import Planner, Status
from flight.vectors import Vector
from ground_sim.mission import dispersions
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.world import initial_roe_m, satellites
from ground_sim.scenario.schema import Errors
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.flight_computer import FlightComputer, Relay
from ground_sim.simulation.record import Cycle, RunRecord
from ground_sim.simulation.sensors import Sensors
from ground_sim.simulation.thruster import Thruster
from ground_sim.simulation.true_elements import settled_roe_m, true_navigation, truth_of
from ground_sim.truth.formation import ChiefArcs, Formation

Progress = Callable[[float], None]  # takes the share of the mission that has been flown


def fly(
    mission: Mission,
    streams: Streams,
    planner: Planner,
    known: ChiefArcs | None = None,
    progress: Progress = lambda _: None,
    relay: Relay | None = None,
) -> RunRecord:
    draws = dispersions.draw(mission.world, streams)
    world = dispersions.applied(mission.world, draws)
    faults = Injector(world.faults, mission.period_s, streams)
    formation = Formation(*satellites(world), known)
    sensors = Sensors(world, streams, faults)
    computer = FlightComputer(mission, planner, faults, relay)
    thruster = Thruster(world, mission.world, streams, faults)

    cycles: list[Cycle] = []
    handovers_m: list[Vector] = []
    roe_m = initial_roe_m(world)
    time_s = min(mission.config.schedule.first_cycle_s, faults.next_change_s(-math.inf))
    starting = True  # until the first search has finished
    while True:
        truth = true_navigation(formation, time_s, roe_m[1])
        measurement = Measurement(time_s, sensors.measure(truth), faults.telecommands(time_s))

        if not (cycle := computer.step(measurement, roe_m := truth.roe_m)):
            break
        cycles.append(cycle)
        command = cycle.command
        if cycle.leg > len(handovers_m):
            handovers_m.append(settled_roe_m(formation, roe_m[1]))
        if command.next_cycle_s is None or (starting and _infeasible_at_start(command)):
            break
        starting &= _is_searching(command)

        next_s = min(command.next_cycle_s, faults.next_change_s(time_s))
        burn = thruster.actuate(command, time_s, next_s)

        formation.scale_density(faults.density_scale(time_s))
        formation.coast(min(command.slew.end_s, next_s))
        if burn:
            formation.burn(burn.start_s, burn.end_s, burn.thrust_rtn_n)
        formation.coast(next_s)
        progress((time_s := next_s) / mission.end_s)

    app = computer.telemetry()
    formation.coast(app.schedule.end_s)  # a manoeuvre that was not begun coasts to its end
    flown = mission, world, tuple(thruster.burns), truth_of(formation, roe_m[1])
    told = tuple(faults.incidents), tuple(cycles), app, tuple(handovers_m)
    return RunRecord(*flown, streams, draws, *told)


def fly_nominal(
    mission: Mission, progress: Progress = lambda _: None, relay: Relay | None = None
) -> RunRecord:
    """The same app, on the nominal truth: no errors, dispersions or faults."""
    truth = mission.world.truth.model_copy(update={"thrust_scale": 1.0, "misalignment_deg": [0, 0]})
    nominal = {"errors": Errors(), "dispersions": {}, "faults": [], "truth": truth}
    ideal = replace(mission, world=mission.world.model_copy(update=nominal))
    return replace(fly(ideal, Streams(0), mission.kernel, None, progress, relay), mission=mission)


def has_a_first_plan(mission: Mission, draws: dict[str, float | list[float]]) -> bool:
    """From perfect navigation. Only the first search is run, without a limit of work."""
    world, time_s = dispersions.applied(mission.world, draws), mission.config.schedule.first_cycle_s
    navigation = true_navigation(Formation(*satellites(world)), time_s, initial_roe_m(world)[1])
    unhurried = replace(mission.config, cycle_work=math.inf)
    command = FlightApp(unhurried, mission.kernel).step(Measurement(time_s, navigation))
    return all(event.kind is not EventKind.NO_FIRST_PLAN for event in command.events)


def _is_searching(command: Command) -> bool:
    return any(event.kind is EventKind.SEARCH_UNFINISHED for event in command.events)


def _infeasible_at_start(first: Command) -> bool:
    """A manoeuvre that is impossible from its start is not begun."""
    causes = [event.detail for event in first.events if event.kind is EventKind.NO_FIRST_PLAN]
    return bool({Status.INFEASIBLE, Status.NO_CLEAR_PATH, OVER_BUDGET} & {*causes})
