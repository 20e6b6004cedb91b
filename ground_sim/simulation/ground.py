"""The ground: it sends the scenario's telecommands, approves plans, announces the chief's burns,
and uplinks ephemerides and conjunctions."""

import math
from bisect import insort
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, get_args

import numpy as np

from flight import Event, EventKind, Fix, FlightPlan, InputError, Leg
from flight.inputs.loads import MOST_STATES
from flight.link.app_tables import pack_telecommand
from flight.messages import Approve, ChiefBurn, NewConjunction, NewEphemeris, Reject, Telecommand
from flight.vectors import as_vector, number_or_nan
from ground_sim.mission.chief_burns import timed_burns
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.fields import DAY_S
from ground_sim.scenario.operations import Ephemeris
from ground_sim.simulation.faults import Injector
from ground_sim.simulation.sensors import displaced
from ground_sim.truth.formation import Formation
from ground_sim.truth.satellite import MOST_STEP_S

_UPLINK_S = 1.0  # from an operator's decision to the spacecraft
_ENDINGS = EventKind.PLAN_LAPSED, EventKind.PLAN_WITHDRAWN, EventKind.PLAN_BEGUN
_AT_ONCE = 8  # the link queues only so many more telecommands for one step
_OVERLAP = 1.25  # an ephemeris lasts so many times the interval between two


class OnBoard(Protocol):
    """What can be read back: from the app itself, or over its link."""

    @property
    def plan(self) -> FlightPlan: ...
    @property
    def parameters(self) -> dict[str, float]: ...
    @property
    def legs(self) -> tuple[Leg, ...]: ...
    @property
    def ephemeris(self) -> tuple[Fix, ...]: ...


class Telemetry(NamedTuple):
    """What an operator has after a cycle."""

    time_s: float
    events: tuple[Event, ...]
    app: OnBoard
    deputy: str | None = None  # its name, where there are [[deputies]]


Order = Telecommand | tuple[float, Telecommand]  # the second is sent at its time
Operator = Callable[[Telemetry], Iterable[Order] | None]


def conjunction_uplinks(mission: Mission) -> list[tuple[float, NewConjunction]]:
    """Each with its time. One that is known from the start goes with the first cycle."""
    first_s = mission.config.schedule.first_cycle_s
    return [
        ((one.notice.told_s or first_s) + k // _AT_ONCE * _UPLINK_S, one.telecommand)
        for k, one in enumerate(mission.conjunctions or ())
    ]


class Ground:
    """Without an operator, it approves each plan once `approval_s` has passed."""

    def __init__(
        self, mission: Mission, streams: Streams, faults: Injector, operator: Operator | None
    ) -> None:
        self._faults, self._operator, self._period_s = faults, operator, mission.period_s
        self._ephemeris = mission.world.navigation and mission.world.navigation.ephemeris
        self._rng = streams.shared.named("ephemeris") if self._ephemeris else None
        self._uplink_s = mission.config.schedule.first_cycle_s if self._ephemeris else math.inf
        self._equatorial = mission.config.model.equatorial
        self._proposed, self._decision_s = 0, math.inf
        self._burns = [
            t for t in timed_burns(mission.world, mission.period_s) if t.told_s is not None
        ]
        notices: list[tuple[float, Telecommand]] = [
            (t.told_s or 0.0, ChiefBurn(**vars(t.burn))) for t in self._burns if not t.is_configured
        ]
        notices += conjunction_uplinks(mission)
        self._ordered = sorted(notices, key=lambda one: one[0])
        self.next_s = self._next_s()  # when it next sends anything

    def hear(self, telemetry: Telemetry) -> None:
        if self._operator:
            self._order(telemetry.time_s, self._operator(telemetry))
        else:
            self._follow_plans(telemetry)
        self.next_s = self._next_s()

    def telecommands(self, time_s: float, truth: Formation) -> tuple[Telecommand, ...]:
        """An outage holds back all but the scenario's own, which count as stored on board."""
        sent = self._faults.telecommands(time_s)
        if self._faults.after("ground_outage", time_s) == time_s:
            if self._ephemeris and time_s >= self._uplink_s:
                sent += (self._predicted(self._ephemeris, time_s, truth),)
                self._uplink_s = time_s + self._ephemeris.uplink_days * DAY_S
            if time_s >= self._decision_s:
                decision = Reject if self._faults.strikes("reject_plan", time_s) else Approve
                sent, self._decision_s = (*sent, decision(self._proposed)), math.inf
            while self._ordered and time_s >= self._ordered[0][0]:
                sent += (self._ordered.pop(0)[1],)
        self.next_s = self._next_s()
        return sent

    def _next_s(self) -> float:
        own_s = min(self._uplink_s, self._decision_s, *(at_s for at_s, _ in self._ordered[:1]))
        return min(self._faults.after("ground_outage", own_s), self._faults.next_telecommand_s())

    def _order(self, time_s: float, answer: Any) -> None:
        """Any that the link could not carry is an error, wherever the app runs."""
        for order in answer if isinstance(answer, Iterable) else filter(None, [answer]):
            at_s, told = order if isinstance(order, tuple) and len(order) == 2 else (time_s, order)
            if not (isinstance(told, get_args(Telecommand)) and math.isfinite(number_or_nan(at_s))):
                raise InputError(
                    f"the operator returned {order!r}; return a list of telecommands, each alone "
                    "or as (time_s, telecommand)"
                )
            pack_telecommand(told, 0)
            insort(self._ordered, (max(at_s, time_s + _UPLINK_S), told), key=lambda one: one[0])

    def _follow_plans(self, telemetry: Telemetry) -> None:
        for event in telemetry.events:
            if event.kind is EventKind.PLAN_PROPOSED:
                self._proposed = int(event.value or 0)
                self._decision_s = telemetry.time_s + telemetry.app.parameters["approval_s"]
            elif event.kind in _ENDINGS and event.value == self._proposed:
                self._decision_s = math.inf

    def _predicted(self, keys: Ephemeris, now_s: float, truth: Formation) -> NewEphemeris:
        """The chief's announced path, with a drawn error that drifts as its δa says."""
        assert self._rng
        known = [t.burn.row for t in self._burns if t.is_configured or (t.told_s or 0.0) <= now_s]
        path = truth.coasting_to(now_s + _OVERLAP * keys.uplink_days * DAY_S + MOST_STEP_S, known)
        every = len(path.times_s) // (MOST_STATES - 1) + 1
        rows = [(now_s, truth.state_at("chief", now_s))]
        rows += [*zip(path.times_s.tolist(), path.chief, strict=True)][::every]
        drift_m_s, (of_drift, *of_rest) = keys.drift_m_day / DAY_S, self._rng.standard_normal(6)
        height_m = drift_m_s * self._period_s / (3 * math.pi)
        start_m = np.r_[-height_m * of_drift, keys.sigma_m * np.array(of_rest)]
        states = []
        for time_s, state in rows:
            drifted_m = drift_m_s * (time_s - now_s)
            off_m = as_vector(start_m + np.eye(6)[1] * drifted_m * of_drift)
            sigma_m = (math.hypot(keys.sigma_m, x_m) for x_m in (height_m, drifted_m, 0.0))
            predicted = displaced(state, off_m, self._equatorial)
            states.append(Fix(time_s, predicted, sigma_m=as_vector(sigma_m)))
        return NewEphemeris(tuple(states))
