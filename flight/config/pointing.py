"""Where the body may point while it fires, and where it points in between."""

import math
from dataclasses import dataclass

import numpy as np

from flight.errors import InputError
from flight.kernel import layout
from flight.kernel.plans import Records
from flight.quaternions import frame_along, inverse, rotate, unit
from flight.reprs import short_repr
from flight.vectors import Vector, norm

SUN, MOON, EARTH, NEIGHBOURS = BODIES = "sun", "moon", "earth", "neighbours"  # as the C has them
MOST_RULES = layout.constant("UT_MOST_RULES")
_LEAST_SINE = 0.01  # between two axes that must fix an attitude


def check_axis(name: str, axis: Vector) -> None:
    if len(axis) != 3 or not 1e-9 < norm(axis) < 1e9:
        raise InputError(f"{name} = {axis}: give three finite values, not all zero")


@dataclass(frozen=True)
class PointingRule:
    """Throughout every firing, a body axis stays within a cone round a body, or out of it."""

    axis: Vector
    of: str
    angle_rad: float  # the cone's half-angle
    keeps_out: bool = False
    margin_rad: float = 0.0  # for errors. Guidance adds that for the body's motion
    within_m: float = 0.0  # for neighbours: it holds only while one is so near; 0 for always
    name: str = ""

    def __post_init__(self) -> None:
        check_axis("axis", self.axis)
        if self.of not in BODIES:
            raise InputError(f"of = {self.of!r}: use {', '.join(BODIES)}")
        if not (0 <= self.angle_rad <= math.pi and abs(self.margin_rad) <= 1):
            raise InputError("a pointing rule needs an angle of 0 to π, and a margin within 1 rad")
        if not 0 <= self.within_m < math.inf or (self.within_m and self.of != NEIGHBOURS):
            raise InputError(f"within_m = {self.within_m}: it is a distance, from neighbours")


@dataclass(frozen=True)
class IdleAttitude:
    """Between firings, a body axis points at the Earth's centre or at the Sun."""

    axis: Vector
    of: str
    normal_axis: Vector | None = None  # lies as near to the orbit's normal as it can

    def __post_init__(self) -> None:
        check_axis("axis", self.axis)
        if self.of not in (SUN, EARTH):
            raise InputError(f"of = {self.of!r}: an idle attitude is of the sun or the earth")
        if self.normal_axis is not None:
            check_axis("normal_axis", self.normal_axis)
            if (
                norm(rotate(inverse(frame_along(self.axis)), unit(self.normal_axis))[1:])
                < _LEAST_SINE
            ):
                raise InputError("normal_axis lies along axis, and so cannot fix the roll")


@dataclass(frozen=True)
class Pointing:
    rules: tuple[PointingRule, ...] = ()
    idle: IdleAttitude | None = None
    sun: Vector | None = None  # the doubles of a `ut_sun`
    moon: Vector | None = None  # and of a `ut_moon`, which needs the Sun too

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if len(self.rules) > MOST_RULES:
            raise InputError(f"{len(self.rules)} pointing rules: give at most {MOST_RULES}")
        bodies = {rule.of for rule in self.rules} | {self.idle.of if self.idle else EARTH}
        if bodies & {SUN, MOON} and len(self.sun or ()) != 9:
            raise InputError("pointing by the Sun or the Moon needs the Sun's nine values")
        if MOON in bodies and len(self.moon or ()) != 3:
            raise InputError("a pointing rule of the Moon needs its three values")

    @property
    def asked(self) -> bool:
        return bool(self.rules or self.idle)

    def record(self, thrust_axis: Vector) -> Records:
        """As a `ut_pointing`, whose axes are in the thruster's frame."""
        record, to_thruster = np.zeros(1, layout.POINTING), inverse(frame_along(thrust_axis))
        record.view(np.float64)[:12] = *(self.sun or (0.0,) * 9), *(self.moon or (0.0,) * 3)
        for k, rule in enumerate(self.rules):
            sizes = rule.angle_rad, rule.margin_rad, rule.within_m
            axis = unit(rotate(to_thruster, rule.axis))
            record["rules"][0, k] = axis, *sizes, BODIES.index(rule.of) + 1, rule.keeps_out
        return record
