"""The plan as the ground sees it. The link numbers each enumeration in order, so add at the end."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from flight.messages import ALONG_TRACK, Firing
from flight.reprs import short_repr
from flight.vectors import Vector


class PlanStatus(StrEnum):
    NONE = "none"
    ACTIVE = "active"  # it needs no approval
    PROPOSED = "proposed"
    APPROVED = "approved"


class Reason(StrEnum):
    """Why a plan was made. Those from `leg_begun` on are named after their events."""

    NONE = "none"
    FIRST_PLAN = "first_plan"
    NAVIGATION_UPDATE = "navigation_update"
    STATION_KEEPING = "station_keeping"
    ESCAPE = "escape"
    PLAN_REJECTED = "plan_rejected"
    LEG_BEGUN = "leg_begun"
    TELECOMMAND_ACCEPTED = "telecommand_accepted"
    BURN_ANOMALY = "burn_anomaly"
    THRUSTER_RETRIED = "thruster_retried"
    NAVIGATION_JUMP_ACCEPTED = "navigation_jump_accepted"
    NAVIGATION_REGAINED = "navigation_regained"
    SLOT_SKIPPED = "slot_skipped"
    COASTS_LENGTHENED = "coasts_lengthened"
    COAST_SAFE = "coast_safe"
    PLAN_LAPSED = "plan_lapsed"
    ENVELOPE_EXCEEDED = "envelope_exceeded"
    CHIEF_BURN_DETECTED = "chief_burn_detected"
    CONFLICT = "conflict"
    AVOIDING = "avoiding"
    AVOIDANCE_ENDED = "avoidance_ended"


class PlanHeadline(NamedTuple):
    """What is known of a plan without a prediction."""

    number: int = 0
    status: PlanStatus = PlanStatus.NONE
    reason: Reason = Reason.NONE
    deadline_s: float | None = None


@dataclass(frozen=True)
class PlannedFiring(Firing):
    attitude: Vector = ALONG_TRACK  # quaternion w, x, y, z from the body to RTN
    delta_v_m_s: float = 0.0
    cleared: bool = True  # False if it fires only after an approval that has yet to come


@dataclass(frozen=True)
class FlightPlan(Sequence[PlannedFiring]):
    """The firings that the app intends, in order, and where it expects them to lead."""

    number: int = 0
    status: PlanStatus = PlanStatus.NONE
    reason: Reason = Reason.NONE
    firings: tuple[PlannedFiring, ...] = ()
    delta_v_m_s: float = 0.0
    miss_m: float | None = None  # predicted, at the end of a transfer
    navigation_error_m: float | None = None  # 3σ: by which the true miss may differ from that
    closest_approach_m: float | None = None
    closest_approach_s: float | None = None
    deadline_s: float | None = None  # by when a proposed plan must be approved
    envelope_m_s: float | None = None  # within which it may be trimmed without a new approval

    __repr__ = short_repr

    def __len__(self) -> int:
        return len(self.firings)

    def __getitem__(self, index: Any) -> Any:
        return self.firings[index]
