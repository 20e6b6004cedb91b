"""Everything that the flight app remembers. A checkpoint is this and the configuration."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flight.config import Guidance, KnownBurn, Leg
from flight.config.legs import ALTITUDE_TOLERANCE_M
from flight.config.schedule import ROUNDING_S, Interval, Schedule
from flight.flight_plan import Reason
from flight.kernel.calls import RELAXATIONS, Search
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.kernel.plans import Records
from flight.messages import (
    ALONG_TRACK,
    OFF,
    Broadcast,
    Command,
    Event,
    EventKind,
    Firing,
    Fix,
    Navigation,
    NewConjunction,
    Slew,
    Telecommand,
)
from flight.orbit import Elements
from flight.vectors import Vector

NEVER_S = -1e7  # before every time that the app accepts
LATEST_S = 7e7  # and after
_REASONS = {reason.value: reason for reason in Reason}
_LESSER_REASONS = EventKind.ENVELOPE_EXCEEDED, EventKind.COASTS_LENGTHENED


class Mode(StrEnum):
    """The link numbers them in this order."""

    RUNNING = "running"
    HOLDING = "holding"
    ABORTED = "aborted"


class StationKeepingCycle(NamedTuple):
    """A few firings, and the coast that follows them."""

    end_s: float
    lead_s: float  # the time allotted to its firings
    shares: Vector  # each element's predicted excursion, as a share of the box's half-width


class Opportunity(NamedTuple):
    """When the thruster can next fire."""

    slot: int  # the index of the next one
    next_s: float  # an earlier slot has passed
    free_s: float  # the earliest start of a new slot that allows any slew


class DeltaVAccount(NamedTuple):
    """A leg's ΔV since its first plan, or since the plan that followed a telecommand."""

    time_s: float  # up to which it is counted
    commanded_m_s: float  # in the whole mission by then
    planned_m_s: float
    station_keeping_m_s2: float  # the rate at which station keeping adds to the planned ΔV
    spent_m_s: float = 0.0


@dataclass(frozen=True)
class Bias:
    """The error of the chief's position that no filter can average away: 1σ in R, T and N."""

    now_m: Vector = OFF
    at_the_end_m: Vector = OFF  # of the leg, unless better knowledge comes
    growth_m_s: float = 0.0  # of the greatest of the three
    since_s: float = NEVER_S  # when it last failed to grow
    since_m: Vector = OFF
    first_s: float = NEVER_S  # when it appeared
    foreseen: bool = True  # False until a growth has had the time to show


@dataclass(frozen=True)
class Proposal:
    """A plan that the ground must approve. It replaces the one in force at `start_s`."""

    number: int  # 0 while its search is unfinished
    reason: Reason
    searches: int  # the cycles that its search has taken
    start_s: float
    deadline_s: float
    firings: tuple[Firing, ...]
    estimate: Estimate  # as it was forecast for the start, when they were planned
    coast_s: float  # that its slots were laid for
    slots: tuple[Interval, ...]
    # These are those of the state.
    burns: Records | None
    search: Search | None
    disturbed: bool
    out_of_reach: bool
    scheduled_s: float
    scheduled_a_m: float
    station_keeping_cycle: StationKeepingCycle | None
    relaxation: str
    avoided: tuple[int, ...] = ()
    approved: bool = False


@dataclass(frozen=True)
class ApprovedPlan:
    """As the ground saw it, with the ΔV that had been commanded when it began."""

    firings: tuple[Firing, ...]
    commanded_m_s: float
    commanded_rtn_m_s: Vector


@dataclass(frozen=True)
class Neighbour:
    message: Broadcast  # its latest
    silent: bool = False
    strayed_s: float = NEVER_S  # when it was last off its published path
    doubted_s: float = math.inf  # since when it has been silent, failed or off that path


@dataclass(frozen=True)
class Turns:
    """In which the deputies plan a leg. None fires before their end."""

    start_s: float
    end_s: float
    taken: int = 0  # by this deputy
    taken_s: float = NEVER_S  # the start of its latest
    warned: bool = False  # of a neighbour that it has never heard


class SuspectedBurn(NamedTuple):
    """Of the chief: it would explain the latest measurement, and the next must confirm it."""

    time_s: float
    delta_v_rtn_m_s: Vector
    distance_m: float  # of that measurement from its prediction


@dataclass
class State:
    schedule: Schedule
    target_m: Vector
    mode: Mode = Mode.RUNNING
    clock_s: float = NEVER_S
    next_cycle_s: float | None = None
    legs: tuple[Leg, ...] = ()  # the present one and those to come; none for a plain manoeuvre
    legs_added: int = 0  # to the configuration's number, by loads
    parameters: dict[str, float] = field(default_factory=dict)  # those that the ground has set

    # Steps, of which only some run a cycle. `clock_s` is the time of the latest that did
    cycles: int = 0
    stepped_s: float = NEVER_S
    step_interval_s: float = 0.0  # before the latest step that came before it was due

    # What has arrived, and waits for the next cycle
    navigation: Navigation | None = None
    chief_fixes: tuple[Fix, ...] = ()
    deputy_fixes: tuple[Fix, ...] = ()
    ephemeris: tuple[Fix, ...] = ()  # of the chief
    ephemeris_is_new: bool = False  # until a measurement has been taken from it
    in_wrong_frame: tuple[str, ...] = ()  # the sources whose latest states were

    # Navigation, and its protection
    estimate: Estimate | None = None
    navigated_s: float = NEVER_S  # the time of the last accepted navigation
    chief: Elements | None = None  # averaged, as at that time
    chief_count: int = 0
    navigation_lost: bool = False
    outlier_estimate: Estimate | None = None  # what the latest outliers agree on
    outlier_count: int = 0
    rejected_count: int = 0  # since the last accepted navigation, whether they agree or not
    suspect_clock_s: float = math.inf
    last_burn_anomalous: bool = False
    judged_firing_s: float = NEVER_S  # the start of the latest that was judged
    burn_trend: float = 0.0
    recent_firings: tuple[Firing, ...] = ()  # through which a late measurement is carried
    fresh_chief_s: float = NEVER_S  # the time of the last accepted navigation with a recent chief
    accuracy_stated: bool = False  # by the fixes of the last accepted navigation
    bias: Bias = field(default_factory=Bias)
    promised_m: float = 0.0  # as last reported, while the navigation cannot support the tolerance
    sphere_unsupported: bool = False
    bias_margin_m: float = 0.0  # by which the sphere is enlarged
    alone: bool = False  # on a change of altitude: the estimate is about the deputy's own orbit
    reached_s: float = NEVER_S  # when that became the chief, until the navigation has followed

    # The other satellites
    chief_burns: tuple[KnownBurn, ...] = ()  # as announced, in order
    unreviewed_burns: tuple[KnownBurn, ...] = ()  # whether it can follow them is yet to be said
    suspected_burn: SuspectedBurn | None = None
    detected_s: float = NEVER_S  # when it last confirmed one
    messages: tuple[Broadcast, ...] = ()  # that wait for the next cycle
    neighbours: tuple[Neighbour, ...] = ()
    turns: Turns | None = None

    # Conjunctions
    conjunctions: tuple[NewConjunction, ...] = ()  # ahead, in order
    avoided: tuple[int, ...] = ()  # the numbers of those to whose sides the plans are held
    conjunction_threatened: bool = False  # no plan has been found that clears them all

    # Guidance
    burns: Records | None = None  # of the plan in force
    disturbed: bool = False  # something has outdated that plan: a fault or a telecommand
    out_of_reach: bool = False
    scheduled_s: float = NEVER_S  # when the slots were last scheduled
    scheduled_a_m: float = 0.0  # the estimate of the chief's semi-major axis at that time
    coast_unsafe: bool = False
    safe_by_s: float = NEVER_S  # when the escape manoeuvre from an unsafe coast ends
    station_keeping_cycle: StationKeepingCycle | None = None
    delta_v_account: DeltaVAccount | None = None
    overspent: bool = False  # until a Resume
    relaxation: str = RELAXATIONS[0]  # that gave the plan in force
    search: Search | None = None  # for a better plan, if the last cycle did not finish it
    waiting: tuple[Telecommand, ...] = ()  # until the trial of the first is finished
    trial_search: Search | None = None
    plans: int = 0  # how many have been numbered
    plan_number: int = 0
    plan_reason: Reason = Reason.NONE
    replan_reason: Reason = Reason.NONE  # what has happened since that plan was made

    # Approval
    proposal: Proposal | None = None
    approved: ApprovedPlan | None = None  # the plan in force is this, or a trim of it
    cleared_s: float = math.inf  # no thrust is allowed after this
    search_s: float = 0.0  # how long the search for the last proposal took

    # The standing command
    firing: Firing = field(default_factory=lambda: Firing(NEVER_S, NEVER_S))
    slew: Slew = field(default_factory=lambda: Slew(NEVER_S, NEVER_S, ALONG_TRACK))
    attitude: Vector = ALONG_TRACK  # from which that slew starts
    committed_s: float = math.inf  # from when it stands, if that is before its slew
    slot_end_s: float = NEVER_S
    spent_m_s: float = 0.0  # as charged to the budget
    commanded_m_s: float = 0.0
    commanded_rtn_m_s: Vector = OFF
    fired: tuple[Interval, ...] = ()  # within the last orbit, and at least the latest
    power_on_s: float | None = None

    # Telemetry
    events: tuple[Event, ...] = ()  # of the latest step
    counters: dict[str, int] = field(default_factory=dict)

    @property
    def may_thrust(self) -> bool:
        return self.mode is Mode.RUNNING and self.estimate is not None and not self.navigation_lost

    @property
    def rested_s(self) -> float:
        """The earliest time at which the thruster may fire again."""
        return self.fired[-1].end_s + self.schedule.rest_s if self.fired else NEVER_S

    @property
    def held_attitude(self) -> Vector:
        """The attitude from which a new slew would start."""
        if self.clock_s < self.slew.start_s:
            return self.attitude
        return self.slew.attitude_at(max(self.clock_s, self.slew.end_s))

    @property
    def leg(self) -> Leg:
        return self.legs[0] if self.legs else _only_leg(self.schedule.end_s)

    @property
    def end_s(self) -> float:
        """The end of the whole mission."""
        return self.legs[-1].end_s if self.legs else self.schedule.end_s

    @property
    def long_to_go(self) -> bool:
        """Whether so much of the leg is left that not every cycle needs a plan."""
        whole = self.legs or self.schedule.times_chosen
        return bool(whole) and self.schedule.end_s - self.clock_s > 30 * self.schedule.period_s

    @property
    def is_in_turns(self) -> bool:
        return self.turns is not None and self.clock_s < self.turns.end_s - ROUNDING_S

    @property
    def escaping(self) -> bool:
        return self.relaxation == "escape"

    @property
    def avoiding(self) -> bool:
        """Whether the plan in force has set the box or the target aside, for a conjunction."""
        return self.relaxation.endswith("avoidance")

    @property
    def proposed(self) -> Proposal | None:
        """The proposal, once its search has finished and the ground has been told of it."""
        return self.proposal if self.proposal and self.proposal.number else None

    @property
    def searching(self) -> bool:
        return bool(self.search or self.waiting or (self.proposal and not self.proposed))

    def tolerance_m(self, guidance: Guidance) -> float:
        usual_m = ALTITUDE_TOLERANCE_M if self.leg.altitude_m else guidance.tolerance_m
        return self.leg.tolerance_m or usual_m

    @property
    def command(self) -> Command:
        power_on_s = self.power_on_s if self.firing.on else None
        return Command(self.firing, self.slew, self.next_cycle_s, self.events, power_on_s)

    def budget_left_m_s(self, guidance: Guidance) -> float:
        return guidance.delta_v_budget_m_s - self.spent_m_s

    def report(self, kind: EventKind, detail: str = "", value: float | None = None) -> None:
        self.events += (Event(max(self.clock_s, self.stepped_s), kind, detail, value),)
        self.counters[kind.value] = self.counters.get(kind.value, 0) + 1
        if kind not in _LESSER_REASONS or self.replan_reason is Reason.NONE:
            self.replan_reason = _REASONS.get(kind.value, self.replan_reason)

    def scratch(self) -> "State":
        """A copy, for a trial whose events do not count."""
        return replace(self, counters={}, events=())

    def begin_leg(self, legs: tuple[Leg, ...]) -> None:
        """The first of these. Its slots have yet to be laid."""
        self.legs = legs
        self.schedule = replace(self.schedule, end_s=legs[0].end_s, slots=())
        self.target_m = legs[0].target_after(self.target_m)
        self.scheduled_s, self.out_of_reach = NEVER_S, False
        self.station_keeping_cycle = self.search = self.delta_v_account = self.approved = None
        self.turns = None
        self.drop_burns()

    def drop_burns(self) -> None:
        self.burns, self.disturbed = None if self.burns is None else np.zeros(0, BURN), True

    def number_plan(self) -> tuple[int, Reason]:
        """The number of a plan that has just been made, and the reason for it."""
        reason, self.replan_reason = self.replan_reason, Reason.NONE
        if self.escaping:
            reason = Reason.ESCAPE
        elif not self.plans:
            reason = Reason.FIRST_PLAN
        elif reason is Reason.NONE:
            reason = Reason.STATION_KEEPING if self.leg.box_m else Reason.NAVIGATION_UPDATE
        self.plans += 1
        return self.plans, reason

    def withdraw_proposal(self, cause: str) -> None:
        if proposal := self.proposed:
            self.report(EventKind.PLAN_WITHDRAWN, cause, proposal.number)
        self.proposal = None

    def revoke_approval(self) -> None:
        """The approved plan fires no more."""
        if self.approved:
            self.approved, self.search, self.cleared_s = None, None, NEVER_S
            self.drop_burns()


@lru_cache(maxsize=1)  # a cycle asks for it several times
def _only_leg(end_s: float) -> Leg:
    return Leg(end_s)
