"""What goes into a cycle of the flight app, and what comes out."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

from flight.config import KnownBurn, Leg
from flight.orbit import Elements, chief_and_roe, deputy_from_roe, state_from_mean
from flight.quaternions import Z_AXIS, about, product
from flight.reprs import short_repr
from flight.vectors import Vector

OFF: Vector = (0.0, 0.0, 0.0)
ALONG_TRACK: Vector = (math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5))  # the attitude at the start
INERTIAL, EARTH_FIXED = FRAMES = "inertial", "earth_fixed"
_NO_NODE_RAD = math.radians(0.5)


@dataclass(frozen=True)
class Fix:
    """One satellite's state, as its receiver or an ephemeris gives it."""

    time_s: float  # for which it is valid
    state: Vector  # position and velocity, in m and m/s
    frame: str = INERTIAL  # with z along the Earth's pole of date; or "earth_fixed"
    sigma_m: float | Vector | None = None  # 1σ of the position: on each axis, or in R, T and N


def _kept(values: Iterable[float]) -> Iterable[float]:
    """So that they can be read twice."""
    return tuple(values) if isinstance(values, Iterator) else values


@dataclass(frozen=True)
class Navigation:
    time_s: float  # for which it is valid
    chief: Elements  # mean
    roe_m: Vector  # mean
    equatorial: bool | None = field(default=None, compare=False)  # None: as the app's own are

    @classmethod
    def from_states(
        cls,
        time_s: float,
        chief_eci: Iterable[float],
        deputy_eci: Iterable[float],
        equatorial: bool | None = None,
    ) -> Self:
        """From two Cartesian states in m and m/s, in an inertial frame of the equator of date.

        By default the elements are equatorial only if the chief has hardly a node. The app converts
        them to its own kind. States that describe no orbit give a navigation that it rejects.
        """
        try:
            states = _kept(chief_eci), _kept(deputy_eci)
            chief, roe_m = chief_and_roe(*states, bool(equatorial))
            if equatorial is None and (equatorial := chief.tilt_rad < _NO_NODE_RAD):
                chief, roe_m = chief_and_roe(*states, equatorial)
            return cls(time_s, chief, roe_m, equatorial)
        except (ValueError, TypeError, OverflowError):
            unknown = (float("nan"),) * 6
            return cls(time_s, Elements(*unknown), unknown)

    def unwrapped(self, along_m: float) -> "Navigation":
        """With whole turns added to δλ, to bring it nearest to a value."""
        turn_m, (da_m, dl_m, *rest_m) = math.tau * self.chief.a_m, self.roe_m
        if not abs(along_m - dl_m) > turn_m / 2:
            return self
        dl_m += turn_m * round((along_m - dl_m) / turn_m)
        return replace(self, roe_m=(da_m, dl_m, *rest_m))

    def converted(self, equatorial: bool) -> "Navigation":
        """To that kind of elements. They are NaN if the deputy has no such elements."""
        if self.equatorial in (None, equatorial):
            return self
        try:
            deputy = deputy_from_roe(self.chief, self.roe_m, not equatorial)
            first, second = (state_from_mean(x, not equatorial) for x in (self.chief, deputy))
        except ValueError:
            first = second = ()
        return Navigation.from_states(self.time_s, first, second, equatorial)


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


@dataclass(frozen=True)
class Approve:
    plan: int  # its number


@dataclass(frozen=True)
class Reject:
    """Withdraws a proposed plan, or stops an approved one."""

    plan: int


@dataclass(frozen=True)
class SetParameter:
    name: str
    value: float


@dataclass(frozen=True)
class NewLegs:
    """They replace the present leg and those to come."""

    legs: tuple[Leg, ...]

    __repr__ = short_repr


@dataclass(frozen=True)
class NewEphemeris:
    """The chief's. It replaces the one on board, and an empty one clears that."""

    states: tuple[Fix, ...]

    __repr__ = short_repr


@dataclass(frozen=True)
class ChiefBurn(KnownBurn):
    """Announces one. It replaces any that it overlaps, and with no ΔV it only cancels those."""


@dataclass(frozen=True)
class UnsafeEllipse:
    """The misses at which the probability of collision exceeds its limit. Vectors lie in the
    encounter plane, along the ellipse's axes and from its centre."""

    miss_m: Vector  # of a deputy that is at the conjunction's roe_m
    gradient: Vector  # of the miss by the relative elements: two rows of six
    semi_axes_m: Vector
    sigmas: float  # the standard deviations that a semi-axis spans


@dataclass(frozen=True)
class NewConjunction:
    """It replaces the one of the same number, and with no ellipse it only withdraws that."""

    number: int
    time_s: float  # of closest approach
    roe_m: Vector  # where the message has the deputy then
    ellipses: tuple[UnsafeEllipse, ...] = ()

    __repr__ = short_repr


Telecommand = (Abort | Hold | Resume | NewTarget | NewWindow | NewEndTime) | (
    Approve | Reject | SetParameter | NewLegs | NewEphemeris | ChiefBurn | NewConjunction
)


class Intent(StrEnum):
    """The link numbers them in this order."""

    FLYING = "flying"
    PLANNING = "planning"  # it has begun a transfer, and has yet to make its first plan
    FAILED = "failed"  # it cannot give way: its thruster has failed, or may not fire
    ENDED = "ended"  # it coasts for good, and sends no more


@dataclass(frozen=True)
class Broadcast:
    """All that a deputy's neighbours know of it."""

    sender: int  # its index in the formation
    time_s: float
    next_s: float  # when its next message is due
    intent: Intent
    roe_m: Vector  # about the chief
    sigma_m: float  # 1σ of the position that those give
    sigma_m_s: float  # and of its drift along the track
    drag_m_s2: float = 0.0  # its own less the chief's, as is the next
    radiation_m_s2: float = 0.0
    until_s: float = math.inf  # its burns give its path until then
    burns: tuple[KnownBurn, ...] = ()

    __repr__ = short_repr


@dataclass(frozen=True)
class Measurement:
    """Navigation comes as relative elements, or as fixes. A step needs neither."""

    time_s: float  # now, on the schedule's clock
    navigation: Navigation | None
    telecommands: tuple[Telecommand, ...] = ()
    chief: Fix | None = None
    deputy: Fix | None = None
    messages: tuple[Broadcast, ...] = ()  # from the other deputies

    __repr__ = short_repr


class EventKind(StrEnum):
    """The link numbers them in this order, so add at the end."""

    REPLANNED = "replanned"
    PLAN_KEPT = "plan_kept"
    REPLAN_FAILED = "replan_failed"
    NO_FIRST_PLAN = "no_first_plan"
    RESERVE_RELEASED = "reserve_released"
    OUT_OF_REACH = "out_of_reach"
    BACK_IN_REACH = "back_in_reach"
    KEEP_OUT_THREATENED = "keep_out_threatened"
    COAST_UNSAFE = "coast_unsafe"
    LEAVING = "leaving"
    COAST_SAFE = "coast_safe"
    TIMES_CHOSEN = "times_chosen"
    GRID_FALLBACK = "grid_fallback"
    LEG_BEGUN = "leg_begun"
    BOX_THREATENED = "box_threatened"
    FIRING_LIMITED = "firing_limited"
    THRUST_SATURATED = "thrust_saturated"
    BUDGET_REACHED = "budget_reached"
    OVERSPENT = "overspent"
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
    TELECOMMAND_WAITING = "telecommand_waiting"
    SEARCH_UNFINISHED = "search_unfinished"
    RELAXED = "relaxed"
    THRUSTER_RETRIED = "thruster_retried"
    NAVIGATION_WRONG_FRAME = "navigation_wrong_frame"
    TOLERANCE_UNSUPPORTED = "tolerance_unsupported"
    TOLERANCE_SUPPORTED = "tolerance_supported"
    SPHERE_UNSUPPORTED = "sphere_unsupported"
    SPHERE_SUPPORTED = "sphere_supported"
    COASTS_LENGTHENED = "coasts_lengthened"
    PLAN_PROPOSED = "plan_proposed"
    PLAN_BEGUN = "plan_begun"
    PLAN_LAPSED = "plan_lapsed"
    PLAN_WITHDRAWN = "plan_withdrawn"
    ENVELOPE_EXCEEDED = "envelope_exceeded"
    CHIEF_BURN_DETECTED = "chief_burn_detected"
    FORMATION_WILL_OPEN = "formation_will_open"
    CONFLICT = "conflict"
    MESSAGE_REJECTED = "message_rejected"
    NEIGHBOUR_UNHEARD = "neighbour_unheard"
    NEIGHBOUR_SILENT = "neighbour_silent"
    NEIGHBOUR_HEARD = "neighbour_heard"
    NEIGHBOUR_FAILED = "neighbour_failed"
    NEIGHBOUR_OFF_PLAN = "neighbour_off_plan"
    AVOIDING = "avoiding"
    AVOIDANCE_ENDED = "avoidance_ended"
    CONJUNCTION_THREATENED = "conjunction_threatened"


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
    """A turn about one axis relative to RTN, from rest to rest, to an attitude that is then held
    in RTN. It accelerates to its rate, keeps it, and brakes."""

    start_s: float
    end_s: float
    attitude: Vector  # quaternion w, x, y, z from the body to RTN
    angle_rad: float = 0.0
    rate_rad_s: float = 0.0
    acceleration_rad_s2: float = 0.0  # 0 if the body has no limit: the rate then comes at once
    axis_body: Vector = (0.0, 0.0, 1.0)
    hold_rate_rad_s: float = 0.0  # to follow the Sun: from end_s on, it turns so about RTN's N axis

    def attitude_at(self, time_s: float) -> Vector:
        """Before the turn, within it, or after it."""
        if time_s > self.end_s and self.hold_rate_rad_s:
            held_rad = self.hold_rate_rad_s * (time_s - self.end_s)
            return product(about(Z_AXIS, held_rad), self.attitude)
        left_rad = self.angle_rad - self.at(time_s)[0]
        return (
            product(self.attitude, about(self.axis_body, -left_rad)) if left_rad else self.attitude
        )

    def at(self, time_s: float) -> tuple[float, float, float]:
        """The angle turned about the axis, its rate and its acceleration: to feed forward."""
        since_s, left_s, accel = (
            time_s - self.start_s,
            self.end_s - time_s,
            self.acceleration_rad_s2,
        )
        ramp_s = self.rate_rad_s / accel if accel else 0.0
        if since_s < 0 or left_s <= 0:
            return (0.0 if since_s < 0 else self.angle_rad), 0.0, 0.0
        if since_s < ramp_s:
            return accel * since_s * since_s / 2, accel * since_s, accel
        if left_s < ramp_s:
            return self.angle_rad - accel * left_s * left_s / 2, accel * left_s, -accel
        return self.rate_rad_s * (since_s - ramp_s / 2), self.rate_rad_s, 0.0


@dataclass(frozen=True)
class Command:
    """Replaces the command before it. Its times are absolute, so it is safe to repeat."""

    firing: Firing
    slew: Slew
    next_cycle_s: float | None  # when to call `step` again; None once the manoeuvre has ended
    events: tuple[Event, ...] = ()
    power_on_s: float | None = None  # when the thruster's warm-up begins, if it has one and fires

    __repr__ = short_repr
