"""Everything that the flight app remembers. A checkpoint is this and the configuration."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from flight.attitude import ALONG_TRACK
from flight.config import Guidance
from flight.filter import Estimate
from flight.kernel.messages import Records
from flight.messages import Event, EventKind, Firing, Slew
from flight.schedule import Schedule
from flight.vectors import Vector

NEVER_S = -1e7  # before every time that the app accepts


class Mode(StrEnum):
    RUNNING = "running"
    HOLDING = "holding"
    ABORTED = "aborted"


@dataclass
class State:
    schedule: Schedule
    target_m: Vector
    mode: Mode = Mode.RUNNING
    clock_s: float = NEVER_S
    next_cycle_s: float | None = None

    # Navigation, and its protection
    estimate: Estimate | None = None
    navigated_s: float = NEVER_S  # the time of the last accepted navigation
    navigation_lost: bool = False
    rival: Estimate | None = None  # what the latest outliers agree on
    rival_count: int = 0
    suspect_clock_s: float = math.inf
    last_burn_anomalous: bool = False
    burn_trend: float = 0.0

    # Guidance
    burns: Records | None = None  # of the plan in force
    disturbed: bool = False  # something has outdated that plan: a fault or a telecommand
    out_of_reach: bool = False

    # The standing command
    firing: Firing = field(default_factory=lambda: Firing(NEVER_S, NEVER_S))
    slew: Slew = field(default_factory=lambda: Slew(NEVER_S, NEVER_S, ALONG_TRACK))
    attitude: Vector = ALONG_TRACK  # from which that slew starts
    slot_end_s: float = NEVER_S
    spent_m_s: float = 0.0

    # Telemetry
    events: tuple[Event, ...] = ()  # of the latest cycle
    counters: dict[str, int] = field(default_factory=dict)

    @property
    def may_thrust(self) -> bool:
        return self.mode is Mode.RUNNING and self.estimate is not None and not self.navigation_lost

    def budget_left_m_s(self, guidance: Guidance) -> float:
        return guidance.delta_v_budget_m_s - self.spent_m_s

    def report(self, kind: EventKind, detail: str = "", value: float | None = None) -> None:
        self.events += (Event(self.clock_s, kind, detail, value),)
        self.counters[kind.value] = self.counters.get(kind.value, 0) + 1
