"""What the app needs to take Earth-fixed states."""

from dataclasses import dataclass

from flight.errors import InputError
from flight.vectors import Vector


@dataclass(frozen=True)
class Earth:
    """By default, the Earth-fixed axes are the inertial ones at time zero."""

    rotation: Vector = (0.0, 7.2921151467e-5, *(0.0,) * 6)  # the doubles of a `ut_earth`
    error_m: float = 0.0  # 1σ of a converted position. It counts only beside an inertial one

    def __post_init__(self) -> None:
        if len(self.rotation) != 8 or not 0 <= self.error_m <= 1e6:
            raise InputError("the Earth's rotation needs eight values, and an error of 0 to 1e6 m")
