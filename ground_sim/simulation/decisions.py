"""What the app would plan if it were told of a conjunction at one time or another."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flight import EventKind, FlightApp, Measurement
from flight.messages import NewConjunction, Telecommand
from ground_sim.mission.mission import Mission
from ground_sim.simulation.closed_loop import nominal_flights, stepped

_MOST_STEPS = 200
_SOON_S = 1e-3  # the app takes no second step at the same time


class Decision(NamedTuple):
    time_s: float
    delta_v_m_s: float  # that the avoidance adds
    cleared: bool
    needed: bool  # False if the app leaves its plan as it is


class Decisions:
    """From the cycles of a flight without errors, in which no conjunction is ever told."""

    def __init__(
        self, missions: Sequence[Mission], deputy: int, span_s: tuple[float, float]
    ) -> None:
        self._mission = missions[deputy]
        config = self._mission.config
        self._turns_s = config.formation.turns_s * (
            config.keeps_apart and not config.has_station_keeping
        )
        self._times_s: list[float] = []
        self._checkpoints: list[bytes] = []
        flights = nominal_flights([replace(mission, conjunctions=()) for mission in missions])
        first_s = span_s[0] - self._mission.period_s
        for flight, time_s in stepped(flights, span_s[1]):
            if flight is flights[deputy] and time_s >= first_s:
                self._times_s.append(time_s)
                self._checkpoints.append(flight.app.checkpoint())

    def at(self, time_s: float, conjunction: NewConjunction) -> Decision:
        if not self._checkpoints:  # that flight is not begun
            return Decision(time_s, 0.0, False, True)
        app, kinds = self._told(time_s, conjunction.time_s, conjunction)
        if not (needed := EventKind.AVOIDING in kinds):
            delta_v_m_s = 0.0
        elif app.legs[0].box_m or app.relaxation.endswith("avoidance"):
            delta_v_m_s = app.plan.delta_v_m_s
        else:
            usual_m_s = self._told(time_s, conjunction.time_s)[0].plan.delta_v_m_s
            delta_v_m_s = max(app.plan.delta_v_m_s - usual_m_s, 0.0)
        failures = {EventKind.CONJUNCTION_THREATENED, EventKind.TELECOMMAND_REFUSED} & kinds
        return Decision(time_s, delta_v_m_s, not failures, needed or bool(failures))

    def _told(
        self, time_s: float, last_s: float, *told: Telecommand
    ) -> tuple[FlightApp, set[EventKind]]:
        """It is stepped on until no burn under way and no unfinished search holds its plan up."""
        row = max(bisect_right(self._times_s, time_s) - 1, 0)
        app = FlightApp.restore(self._checkpoints[row], self._mission.kernel)
        kinds: set[EventKind] = set()
        time_s = max(time_s, self._times_s[row] + _SOON_S)
        for _ in range(_MOST_STEPS):
            before = app.command
            busy = before.firing.on and before.firing.end_s > time_s
            command, told = app.step(Measurement(time_s, None, told)), ()
            kinds |= (new := {event.kind for event in command.events})
            waits = (busy or time_s < self._turns_s) and EventKind.AVOIDING not in kinds
            time_s = math.inf if command.next_cycle_s is None else command.next_cycle_s
            if not (waits or EventKind.SEARCH_UNFINISHED in new):
                break
            if time_s >= last_s:
                kinds.add(EventKind.CONJUNCTION_THREATENED)
                break
        return app, kinds
