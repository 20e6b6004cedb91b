"""The closed loop: measure, step, actuate, propagate. Single runs and campaigns both use it."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flight import Command, EventKind, FlightApp, Measurement
from flight.config.schedule import ROUNDING_S
from flight.guidance.replan import OVER_BUDGET
from flight.kernel import Planner, Status
from ground_sim.mission import dispersions
from ground_sim.mission.formation import AnyMission, FormationMission
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.world import initial_roe_m, satellites
from ground_sim.scenario.truth import Errors
from ground_sim.simulation.crosslink import Radio
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.flight_computer import FlightComputer, Relay
from ground_sim.simulation.ground import Ground, Operator, Telemetry
from ground_sim.simulation.itinerary import Itinerary
from ground_sim.simulation.record import Cycle, Offsets, RunRecord
from ground_sim.simulation.scheduler import Scheduler
from ground_sim.simulation.screening import screened
from ground_sim.simulation.sensors import Sensors
from ground_sim.simulation.spacecraft import TrueSpacecraft
from ground_sim.simulation.thruster import Thruster
from ground_sim.simulation.true_elements import true_navigation, truth_of
from ground_sim.truth.formation import ChiefArcs, Formation

Progress = Callable[[float], None]  # takes the share of the mission that has been flown


class Placement(NamedTuple):
    """Where one deputy's guidance and its app compute, and who operates it."""

    planner: Planner
    relay: Relay | None = None
    operator: Operator | None = None
    known: ChiefArcs | None = None


class Flight:
    """One deputy, with its own app and its own copy of the chief. Only messages join it to the
    others, so each keeps its own time."""

    def __init__(self, mission: Mission, streams: Streams, placement: Placement) -> None:
        self._mission, self._streams = mission, streams
        self._draws = dispersions.draw(mission.world, streams)
        self._world = world = dispersions.applied(mission.world, self._draws)
        self._faults = faults = Injector(world.faults, mission.period_s, streams)
        formation = Formation(*satellites(world), placement.known)
        thruster, model = Thruster(world, mission.world, streams, faults), mission.config.model
        self._truth = TrueSpacecraft(formation, thruster, faults, initial_roe_m(world), model)
        self._sensors, self._has_fixes = Sensors(world, streams, faults), world.fixes is not None
        self._computer = FlightComputer(mission, placement.planner, faults, placement.relay)
        self._ground = Ground(mission, streams, faults, placement.operator)
        self._itinerary = Itinerary(mission)
        self.radio = Radio(world.crosslink, streams, faults) if world.keeps_apart else None
        self.time_s = self.due_s = min(mission.config.schedule.first_cycle_s, self._ground.next_s)
        self._scheduler = Scheduler(world, self.time_s, streams, faults)
        self._cycles: list[Cycle] = []
        self._may_refuse = not world.keeps_apart  # until the first search has finished

    @property
    def app(self) -> FlightApp:
        return self._computer.app

    def truth_at(self, time_s: float) -> Formation:
        """Flown on until then, under the standing command."""
        return self._truth.fly_to(time_s)

    def step(self, radios: Sequence[Radio]) -> bool:
        """Returns whether there is another."""
        time_s, truth, ground, computer = self.time_s, self._truth, self._ground, self._computer
        due = time_s >= min(self.due_s - ROUNDING_S, ground.next_s)
        if cycle := computer.step(self._arrivals(due), due, lambda: truth.at(time_s).roe_m):
            self._cycles.append(self._itinerary.follow(cycle, computer.app, truth))
            command = cycle.command
            if cycle.message and self.radio:
                self.radio.send(cycle.message, time_s, radios)
            if command.next_cycle_s is None or (self._may_refuse and _infeasible_at_start(command)):
                return False
            self._may_refuse &= _is_searching(command)
            truth.obey(command, time_s)
            name = self._mission.name if self._world.formation else None
            ground.hear(Telemetry(time_s, cycle.events, computer.app, name))
            self.due_s = command.next_cycle_s
        self.time_s = self._scheduler.next_step_s(min(self.due_s, ground.next_s))
        return not computer.cut_short

    def _arrivals(self, due: bool) -> Measurement:
        time_s, truth, ground = self.time_s, self._truth, self._ground
        if not self._scheduler.measures(time_s, due):
            return Measurement(time_s, None)
        told = ground.telecommands(time_s, truth.fly_to(time_s)) if time_s >= ground.next_s else ()
        heard = self.radio.arrived(time_s) if self.radio else ()
        if self._has_fixes:
            fixes = self._sensors.fixes(truth.fly_to(time_s), time_s, due)
            return Measurement(time_s, None, told, fixes.get("chief"), fixes.get("deputy"), heard)
        return Measurement(
            time_s, self._sensors.measure(truth.at(time_s), due), told, messages=heard
        )

    def record(self) -> RunRecord:
        app, truth, itinerary = self._computer.telemetry(), self._truth, self._itinerary
        truth.formation.coast(
            app.schedule.end_s
        )  # a manoeuvre that was not begun coasts to its end
        ended = truth_of(truth.formation, truth.roe_m[1], self._mission.config.model)
        flown = self._mission, self._world, tuple(truth.thruster.burns), ended
        told = tuple(self._faults.incidents), tuple(self._cycles), app
        legs = tuple(itinerary.legs), tuple(itinerary.handovers_m)
        return RunRecord(*flown, self._streams, self._draws, *told, *legs)

    def offsets_until(self, end_s: float) -> Offsets:
        """Once its own mission has ended, it coasts."""
        self._truth.formation.coast(end_s)
        path = self._truth.formation.trajectory
        return Offsets(self._mission.name, path.times_s, path.deputy - path.chief)


def _flights(
    missions: Sequence[Mission], streams: Streams, placements: Sequence[Placement]
) -> list[Flight]:
    return [
        Flight(mission, replace(streams, deputy=mission.config.formation.own), placement)
        for mission, placement in zip(missions, placements, strict=True)
    ]


def stepped(flights: list[Flight], until_s: float = math.inf) -> Iterator[tuple[Flight, float]]:
    """Steps whichever deputy is the earliest. Yields it, with the time, unless it has ended."""
    radios, flying = [flight.radio for flight in flights if flight.radio], list(flights)
    while flying:
        flight = min(flying, key=lambda one: one.time_s) if flying[1:] else flying[0]
        if (time_s := flight.time_s) < until_s and flight.step(radios):
            yield flight, time_s
        else:
            flying.remove(flight)


def fly_together(
    missions: Sequence[Mission],
    streams: Streams,
    placements: Sequence[Placement],
    progress: Progress = lambda _: None,
) -> list[RunRecord]:
    missions = screened(missions, _nominal_truths)
    flights = _flights(missions, streams, placements)
    end_s, shown_s = max(mission.end_s for mission in missions), -math.inf
    for flight, _ in stepped(flights):
        if flight.due_s > shown_s:
            progress(min((shown_s := flight.due_s) / end_s, 1.0))
    records = [flight.record() for flight in flights]
    if not missions[0].world.formation:
        return records
    last_s = max(record.app.schedule.end_s for record in records)
    offsets = tuple(flight.offsets_until(last_s) for flight in flights)
    return [replace(record, formation=offsets, missions=missions) for record in records]


def fly(
    mission: Mission,
    streams: Streams,
    planner: Planner,
    known: ChiefArcs | None = None,
    progress: Progress = lambda _: None,
    relay: Relay | None = None,
    operator: Operator | None = None,
) -> RunRecord:
    """One deputy alone."""
    placement = Placement(planner, relay, operator, known)
    return fly_together([mission], streams, [placement], progress)[0]


def fly_all_nominal(
    missions: Sequence[Mission], progress: Progress = lambda _: None, relay: Relay | None = None
) -> list[RunRecord]:
    """The same apps, on the nominal truth: no errors, dispersions or faults, and no message is
    lost. Each is stepped when it asks, with perfect navigation."""
    missions = screened(missions, _nominal_truths)
    placements = [Placement(mission.kernel, relay) for mission in missions]
    flown = fly_together([*map(_ideal, missions)], Streams(0), placements, progress)
    return [replace(one, mission=given) for one, given in zip(flown, missions, strict=True)]


def fly_nominal(
    mission: Mission, progress: Progress = lambda _: None, relay: Relay | None = None
) -> RunRecord:
    return fly_all_nominal([mission], progress, relay)[0]


def nominal_flights(missions: Sequence[Mission]) -> list[Flight]:
    """Those of `fly_all_nominal`, before their first step."""
    return _flights([*map(_ideal, missions)], Streams(0), [Placement(m.kernel) for m in missions])


def _nominal_truths(missions: Sequence[Mission], until_s: float) -> list[Formation]:
    deque(stepped(flights := nominal_flights(missions), until_s), 0)
    return [flight.truth_at(until_s) for flight in flights]


def with_conjunctions(mission: AnyMission) -> AnyMission:
    """Screened, as every flight would do again for itself. Raises InputError for a message that is
    of some other satellite."""
    members = screened(mission.members, _nominal_truths)
    return (
        replace(mission, members=members) if isinstance(mission, FormationMission) else members[0]
    )


def _ideal(mission: Mission) -> Mission:
    truth = mission.world.truth.model_copy(update={"thrust_scale": 1.0, "misalignment_deg": [0, 0]})
    nominal = {"errors": Errors(), "dispersions": {}, "faults": [], "truth": truth}
    nominal |= {"operations": None, "navigation": None, "crosslink": None}
    return replace(mission, world=mission.world.model_copy(update=nominal))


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
