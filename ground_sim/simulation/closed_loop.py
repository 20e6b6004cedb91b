"""The closed loop: measure, step, actuate, propagate. Single runs and campaigns both use it."""

import math
from collections.abc import Callable
from dataclasses import replace

from flight import Command, EventKind, FlightApp, Measurement
from flight.config.schedule import ROUNDING_S
from flight.guidance.replan import OVER_BUDGET
from flight.kernel import Planner, Status
from ground_sim.mission import dispersions
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.world import initial_roe_m, satellites
from ground_sim.scenario.schema import Errors
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.flight_computer import FlightComputer, Relay
from ground_sim.simulation.ground import Ground, Operator, Telemetry
from ground_sim.simulation.itinerary import Itinerary
from ground_sim.simulation.record import Cycle, RunRecord
from ground_sim.simulation.scheduler import Scheduler
from ground_sim.simulation.sensors import Sensors
from ground_sim.simulation.spacecraft import TrueSpacecraft
from ground_sim.simulation.thruster import Thruster
from ground_sim.simulation.true_elements import true_navigation, truth_of
from ground_sim.truth.formation import ChiefArcs, Formation

Progress = Callable[[float], None]  # takes the share of the mission that has been flown


def fly(
    mission: Mission,
    streams: Streams,
    planner: Planner,
    known: ChiefArcs | None = None,
    progress: Progress = lambda _: None,
    relay: Relay | None = None,
    operator: Operator | None = None,
) -> RunRecord:
    draws = dispersions.draw(mission.world, streams)
    world = dispersions.applied(mission.world, draws)
    faults = Injector(world.faults, mission.period_s, streams)
    formation = Formation(*satellites(world), known)
    thruster = Thruster(world, mission.world, streams, faults)
    truth = TrueSpacecraft(
        formation, thruster, faults, initial_roe_m(world), model := mission.config.model
    )
    sensors, has_fixes = Sensors(world, streams, faults), world.fixes is not None
    computer = FlightComputer(mission, planner, faults, relay)
    ground, itinerary = Ground(mission, streams, faults, operator), Itinerary(mission)
    time_s = due_s = min(mission.config.schedule.first_cycle_s, ground.next_s)
    scheduler = Scheduler(world, time_s, streams, faults)

    def arrivals(due: bool) -> Measurement:
        if not scheduler.measures(time_s, due):
            return Measurement(time_s, None)
        told = ground.telecommands(time_s, truth.fly_to(time_s)) if time_s >= ground.next_s else ()
        if has_fixes:
            return Measurement(
                time_s, None, told, **sensors.fixes(truth.fly_to(time_s), time_s, due)
            )
        return Measurement(time_s, sensors.measure(truth.at(time_s), due), told)

    cycles: list[Cycle] = []
    starting = True  # until the first search has finished
    while not computer.cut_short:
        due = time_s >= min(due_s - ROUNDING_S, ground.next_s)
        if cycle := computer.step(arrivals(due), due, lambda: truth.at(time_s).roe_m):  # noqa: B023
            cycles.append(itinerary.follow(cycle, computer.app, truth))
            command = cycle.command
            if command.next_cycle_s is None or (starting and _infeasible_at_start(command)):
                break
            starting &= _is_searching(command)
            truth.obey(command, time_s)
            ground.hear(Telemetry(time_s, cycle.events, computer.app))
            due_s = command.next_cycle_s
            progress(min(due_s / mission.end_s, 1.0))
        time_s = scheduler.next_step_s(min(due_s, ground.next_s))

    app = computer.telemetry()
    formation.coast(app.schedule.end_s)  # a manoeuvre that was not begun coasts to its end
    flown = mission, world, tuple(thruster.burns), truth_of(formation, truth.roe_m[1], model)
    told = tuple(faults.incidents), tuple(cycles), app
    legs = tuple(itinerary.legs), tuple(itinerary.handovers_m)
    return RunRecord(*flown, streams, draws, *told, *legs)


def fly_nominal(
    mission: Mission, progress: Progress = lambda _: None, relay: Relay | None = None
) -> RunRecord:
    """The same app, on the nominal truth: no errors, dispersions or faults. It is stepped when it
    asks, with perfect navigation."""
    truth = mission.world.truth.model_copy(update={"thrust_scale": 1.0, "misalignment_deg": [0, 0]})
    nominal = {"errors": Errors(), "dispersions": {}, "faults": [], "truth": truth}
    nominal |= {"operations": None, "navigation": None}
    ideal = replace(mission, world=mission.world.model_copy(update=nominal))
    flown = fly(ideal, Streams(0), mission.kernel, None, progress, relay)
    return replace(flown, mission=mission)


def has_a_first_plan(mission: Mission, draws: dict[str, float | list[float]]) -> bool:
    """From perfect navigation. Only the first search is run, without a limit of work."""
    world, time_s = dispersions.applied(mission.world, draws), mission.config.schedule.first_cycle_s
    formation, along_m = Formation(*satellites(world)), initial_roe_m(world)[1]
    navigation = true_navigation(formation, time_s, along_m, mission.config.model)
    unhurried = replace(mission.config, cycle_work=math.inf)
    command = FlightApp(unhurried, mission.kernel).step(Measurement(time_s, navigation))
    return all(event.kind is not EventKind.NO_FIRST_PLAN for event in command.events)


def _is_searching(command: Command) -> bool:
    return any(event.kind is EventKind.SEARCH_UNFINISHED for event in command.events)


def _infeasible_at_start(first: Command) -> bool:
    """A manoeuvre that is impossible from its start is not begun."""
    causes = [event.detail for event in first.events if event.kind is EventKind.NO_FIRST_PLAN]
    return bool({Status.INFEASIBLE, Status.NO_CLEAR_PATH, OVER_BUDGET} & {*causes})
