"""What goes into a cycle of the flight app, and what comes out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from flight.attitude import point
from flight.config import Spacecraft
from flight.errors import InputError
from flight.orbit import Elements, mean_from_state, roe_from_elements
from flight.vectors import Vector

OFF: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Navigation:
    time_s: float  # for which it is valid
    chief: Elements  # mean
    roe_m: Vector  # mean

    @classmethod
    def from_states(
        cls, time_s: float, chief_eci: Iterable[float], deputy_eci: Iterable[float]
    ) -> Self:
        """From two Cartesian states in m and m/s, in an inertial frame of the equator of date.

        States that describe no orbit give a navigation that the app rejects.
        """
        try:
            chief = mean_from_state(chief_eci)
            return cls(time_s, chief, roe_from_elements(chief, mean_from_state(deputy_eci)))
        except (InputError, ValueError, ArithmeticError):
            unknown = (float("nan"),) * 6
            return cls(time_s, Elements(*unknown), unknown)


@dataclass(frozen=True)
class Abort:
    """Stops thrusting for good."""


@dataclass(frozen=True)
class Hold:
    """Stops thrusting until `Resume`."""


@dataclass(frozen=True)
class Resume:
    """Ends a `Hold`."""


@dataclass(frozen=True)
class NewTarget:
    roe_m: Vector


@dataclass(frozen=True)
class NewWindow:
    start_s: float
    end_s: float


@dataclass(frozen=True)
class NewEndTime:
    end_s: float


Telecommand = Abort | Hold | Resume | NewTarget | NewWindow | NewEndTime


@dataclass(frozen=True)
class Measurement:
    time_s: float  # now, on the schedule's clock
    navigation: Navigation | None
    telecommands: tuple[Telecommand, ...] = ()


class EventKind(StrEnum):
    REPLANNED = "replanned"
    PLAN_KEPT = "plan_kept"
    REPLAN_FAILED = "replan_failed"
    NO_FIRST_PLAN = "no_first_plan"
    RESERVE_RELEASED = "reserve_released"
    OUT_OF_REACH = "out_of_reach"
    BACK_IN_REACH = "back_in_reach"
    KEEP_OUT_THREATENED = "keep_out_threatened"
    THRUST_SATURATED = "thrust_saturated"
    BUDGET_REACHED = "budget_reached"
    SLOT_SKIPPED = "slot_skipped"
    CLOCK_REJECTED = "clock_rejected"
    NAVIGATION_MISSING = "navigation_missing"
    NAVIGATION_INVALID = "navigation_invalid"
    NAVIGATION_STALE = "navigation_stale"
    NAVIGATION_OUT_OF_ORDER = "navigation_out_of_order"
    NAVIGATION_OUTLIER = "navigation_outlier"
    NAVIGATION_JUMP_ACCEPTED = "navigation_jump_accepted"
    NAVIGATION_LOST = "navigation_lost"
    NAVIGATION_REGAINED = "navigation_regained"
    BURN_ANOMALY = "burn_anomaly"
    TELECOMMAND_ACCEPTED = "telecommand_accepted"
    TELECOMMAND_REFUSED = "telecommand_refused"


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: EventKind
    detail: str = ""
    value: float | None = None  # `docs/flight-app.md` gives its meaning for each kind


@dataclass(frozen=True)
class Firing:
    start_s: float
    end_s: float
    thrust_rtn_n: Vector = OFF

    @property
    def on(self) -> bool:
        return self.end_s > self.start_s and any(self.thrust_rtn_n)

    def between(self, start_s: float, end_s: float) -> "Firing":
        """The part within an interval, which may be off."""
        on_s, off_s = max(self.start_s, start_s), min(self.end_s, end_s)
        return Firing(on_s, off_s, self.thrust_rtn_n) if off_s > on_s else Firing(end_s, end_s)


@dataclass(frozen=True)
class Slew:
    """A turn at a constant rate relative to RTN, to an attitude that is then held in RTN."""

    start_s: float
    end_s: float
    attitude: Vector  # quaternion w, x, y, z from the body to RTN; thrust is along body +x
    angle_rad: float = 0.0
    rate_rad_s: float = 0.0

    @classmethod
    def towards(cls, thrust_rtn: Vector, attitude: Vector, end_s: float, craft: Spacecraft) -> Self:
        """The least turn from an attitude, spread over the time that the longest one takes."""
        turned, angle_rad = point(attitude, thrust_rtn)
        rate_rad_s = craft.max_slew_rate_rad_s * (angle_rad / math.pi)
        return cls(end_s - craft.slew_s, end_s, turned, angle_rad, rate_rad_s)


@dataclass(frozen=True)
class Command:
    """Replaces the command before it. Its times are absolute, so it is safe to repeat."""

    firing: Firing
    slew: Slew
    next_cycle_s: float | None  # when to call `step` again; None once the manoeuvre has ended
    events: tuple[Event, ...] = ()
