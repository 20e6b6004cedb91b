"""What the app needs to work out its own eclipses and contacts."""

from dataclasses import dataclass

from flight.errors import InputError
from flight.reprs import short_repr
from flight.vectors import Vector


@dataclass(frozen=True)
class Sky:
    """Each vector holds the doubles of a struct in `ut_navigation.h`."""

    sun: Vector | None = None  # a ut_sun: no thrust in its shadow
    stations: tuple[Vector, ...] = ()  # each a ut_station: no thrust in its view
    margin_rad: float = 2e-3  # by which navigation may misplace the deputy

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if (self.sun and len(self.sun) != 9) or any(len(s) != 7 for s in self.stations):
            raise InputError("the Sun needs nine values, and each station seven")
        if not 0 <= self.margin_rad <= 0.1:
            raise InputError(f"margin_rad = {self.margin_rad}: use 0 to 0.1")
