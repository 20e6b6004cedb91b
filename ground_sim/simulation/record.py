"""What happened in a flight: plain values, with no figure and no verdict."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from codegen.boards import Board
from flight import Broadcast, Command, Event, Leg, Measurement, Schedule
from flight.kernel import Plan, Request
from flight.kernel.calls import Answer
from flight.kernel.plans import Records
from flight.link.app_protocol import Health
from flight.messages import Slew
from flight.quaternions import IDENTITY, product
from flight.reprs import short_repr
from flight.state import Mode
from flight.vectors import Array, Vector
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.faults import Incident
from ground_sim.truth.trajectory import Trajectory, positions_at


class Burn(NamedTuple):
    start_s: float
    end_s: float
    thrust_rtn_n: Vector
    slew: Slew  # the turn before it, as commanded
    settled_s: float = -math.inf  # since when the body has truly been at rest
    powered_s: float = -math.inf  # since when the thruster has had power
    pointing_error: Vector = IDENTITY  # a turn in RTN

    @property
    def attitude(self) -> Vector:
        """The true one, from the body to RTN."""
        return product(self.pointing_error, self.slew.attitude)

    @property
    def impulse_n_s(self) -> float:
        return math.hypot(*self.thrust_rtn_n) * (self.end_s - self.start_s)


class Solve(NamedTuple):
    request: Request
    plan: Plan
    seconds: float


class Guided(NamedTuple):
    """One call of the kernel's guidance."""

    request: Records  # a ut_plan_request, without slots
    answer: Answer
    seconds: float  # on this computer's clock

    @property
    def plans(self) -> int:
        return int(self.answer.report["solves"][0])

    @property
    def iterations(self) -> int:
        return int(self.answer.report["iterations"][0])


IdleStep = float | Measurement  # one that ran no cycle: its time alone, if it brought nothing


def measurement_of(step: IdleStep) -> Measurement:
    return step if isinstance(step, Measurement) else Measurement(step, None)


class Cycle(NamedTuple):
    measurement: Measurement
    command: Command
    true_roe_m: Vector
    calls: tuple[Guided, ...]
    work: float = 0.0
    relaxation: str = ""
    leg: int = 0
    target_m: Vector = ()
    health: Health | None = None  # of an app on another computer
    idle_steps: tuple[IdleStep, ...] = ()  # since the cycle before
    idle_events: tuple[Event, ...] = ()
    message: Broadcast | None = None  # to its neighbours

    @property
    def events(self) -> tuple[Event, ...]:
        return self.idle_events + self.command.events

    @property
    def planned(self) -> bool:
        return any(call.plans for call in self.calls)

    @property
    def seconds(self) -> float:
        return math.fsum(call.seconds for call in self.calls)

    @property
    def solves(self) -> tuple[Solve, ...]:
        """The best plan of each call that has made any, or that was refused."""
        return tuple(
            Solve(
                Request.from_record(call.request, slots[: len(best.burns)], None),
                best,
                call.seconds,
            )
            for call in self.calls
            if call.plans or call.answer.refused
            for best, slots in [(call.answer.best, call.answer.memory.slots)]
        )


class NamedLeg(NamedTuple):
    name: str
    leg: Leg
    replaced: bool = False  # by a load, at its end_s


class Truth(NamedTuple):
    trajectory: Trajectory
    final_roe_m: Vector
    final_mass_kg: float  # the deputy's
    delta_v_m_s: float
    new_chiefs_s: tuple[float, ...] = ()  # when a virtual one became the orbit that was reached


class Offsets(NamedTuple):
    """A deputy's true state less the chief's, until the whole formation's flight has ended."""

    name: str
    times_s: Array
    states: Array

    def at(self, times_s: Array) -> Array:
        return positions_at(times_s, self.times_s, self.states)


class AppAtEnd(NamedTuple):
    counters: dict[str, int]
    mode: Mode
    schedule: Schedule
    target_m: Vector

    def ending_at(self, time_s: float) -> "AppAtEnd":
        """A flight that is cut short before time zero still has a path: of one second."""
        return self._replace(schedule=replace(self.schedule, end_s=max(time_s, 1.0)))


class Served(NamedTuple):
    """Of an app on another computer."""

    where: str
    emulated: bool
    restarts: tuple[str, ...]  # the cause of each
    failure: str | None  # what ended the flight early


@dataclass(frozen=True)
class Record:
    mission: Mission
    world: Scenario  # with this case's draws
    burns: tuple[Burn, ...]  # those that fire
    truth: Truth


@dataclass(frozen=True)
class PlanRecord(Record):
    solve: Solve
    schedule: Schedule
    on_the_grid: bool  # for want of better chosen times

    __repr__ = short_repr


@dataclass(frozen=True)
class RunRecord(Record):
    streams: Streams
    draws: dict[str, float | list[float]]
    incidents: tuple[Incident, ...]
    cycles: tuple[Cycle, ...]
    app: AppAtEnd
    legs: tuple[NamedLeg, ...]
    handovers_m: tuple[Vector, ...]  # the true relative orbit at the end of each leg but the last
    target: str | None = None  # the processor that planned
    target_failures: tuple[str, ...] = ()  # the cause, for each plan that it did not give
    served: Served | None = None
    board: Board | None = None  # of that target, if it is emulated
    formation: tuple[Offsets, ...] = ()  # of all the deputies, where there are [[deputies]]
    missions: tuple[Mission, ...] = ()  # of those, in the same order

    __repr__ = short_repr

    @property
    def events(self) -> list[Event]:
        return [event for cycle in self.cycles for event in cycle.events]
