"""The legs of a mission: transfers and station keeping."""

import math
from dataclasses import dataclass

from flight.errors import InputError
from flight.vectors import Vector

LONGEST_MISSION_S = 732 * 86400.0
LONGEST_TRANSFER_S = 200 * 86400.0
ALTITUDE_DATUM_M = 6378137.0  # an altitude is the mean semi-major axis less this
ALTITUDE_TOLERANCE_M = 100.0
ALTITUDES_M = 150e3, 2e8
_ALL_BUT_HEIGHT = 1, 2, 3, 4, 5


@dataclass(frozen=True)
class Leg:
    """It starts when the one before it ends."""

    end_s: float
    roe_m: Vector | None = None  # by default that of the leg before
    box_m: Vector | None = None  # with it, the deputy is kept within ± this of roe_m
    free: tuple[int, ...] = ()  # the elements that are neither steered nor judged
    tolerance_m: float | None = None  # by default that of the guidance
    altitude_m: float | None = None  # in place of roe_m. The eccentricity is kept
    spiral: bool = False  # whether δa changes by more than one linear plan can

    def __post_init__(self) -> None:
        for name, values in ("roe_m", self.roe_m), ("box_m", self.box_m):
            if values is not None and not (len(values) == 6 and all(map(math.isfinite, values))):
                raise InputError(f"{name} = {values}: give six finite values")
        if self.box_m and min(self.box_m) <= 0:
            raise InputError(f"box_m = {self.box_m}: give values above zero")
        if not set(self.free) < set(range(6)):
            raise InputError(f"free = {self.free}: give some of the indices 0 to 5, but not all")
        if self.altitude_m is not None:
            self._take_altitude(self.altitude_m)
        if self.spiral and not self.can_spiral:
            raise InputError("a spiral is a transfer that steers δa, with δλ and δiy free")

    @property
    def can_spiral(self) -> bool:
        return not self.box_m and {0, 1, 5} & {*self.free} == {1, 5}

    def _take_altitude(self, altitude_m: float) -> None:
        if not ALTITUDES_M[0] <= altitude_m <= ALTITUDES_M[1]:
            raise InputError("altitude_m = {}: use {:g} to {:g}".format(altitude_m, *ALTITUDES_M))
        if self.roe_m or self.box_m or self.free not in ((), _ALL_BUT_HEIGHT):
            raise InputError("a leg with altitude_m takes no roe_m, box_m or free")
        object.__setattr__(self, "free", _ALL_BUT_HEIGHT)
        object.__setattr__(self, "spiral", True)

    def target_after(self, before_m: Vector) -> Vector:
        """After a change of altitude, the chief is the orbit that was reached."""
        return (0.0,) * 6 if self.altitude_m else self.roe_m or before_m


def has_spiral_before(legs: tuple[Leg, ...], time_s: float) -> bool:
    """The first of the legs has begun."""
    starts_s = -math.inf, *(leg.end_s for leg in legs)
    return any(
        leg.spiral and start_s < time_s for leg, start_s in zip(legs, starts_s, strict=False)
    )
