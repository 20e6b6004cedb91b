"""The legs of a mission: transfers and station keeping."""

import math
from dataclasses import dataclass

from flight.errors import InputError
from flight.vectors import Vector

LONGEST_MISSION_S = 732 * 86400.0
LONGEST_TRANSFER_S = 200 * 86400.0


@dataclass(frozen=True)
class Leg:
    """It starts when the one before it ends."""

    end_s: float
    roe_m: Vector | None = None  # by default that of the leg before
    box_m: Vector | None = None  # with it, the deputy is kept within ± this of roe_m
    free: tuple[int, ...] = ()  # the elements that are neither steered nor judged
    tolerance_m: float | None = None  # by default that of the guidance

    def __post_init__(self) -> None:
        for name, values in ("roe_m", self.roe_m), ("box_m", self.box_m):
            if values is not None and not (len(values) == 6 and all(map(math.isfinite, values))):
                raise InputError(f"{name} = {values}: give six finite values")
        if self.box_m and min(self.box_m) <= 0:
            raise InputError(f"box_m = {self.box_m}: give values above zero")
        if not set(self.free) < set(range(6)):
            raise InputError(f"free = {self.free}: give some of the indices 0 to 5, but not all")
