"""Whether a measurement is whole, in range and fresh."""

import math

from flight.messages import EventKind, Measurement, Navigation
from flight.orbit import Elements
from flight.state import State
from flight.vectors import Vector, numbers_or_nan

MOST_AGE_S = 30.0


def well_formed(measurement: Measurement) -> Measurement:
    """Whatever is not a number where one belongs becomes NaN, which the checks then reject."""
    navigation, given = measurement.navigation, measurement.telecommands
    if navigation is not None:
        navigation = Navigation(
            numbers_or_nan([getattr(navigation, "time_s", None)], 1)[0],
            Elements(*numbers_or_nan(getattr(navigation, "chief", None), 6)),
            numbers_or_nan(getattr(navigation, "roe_m", None), 6),
        )
    telecommands = tuple(given) if isinstance(given, tuple | list) else (given,) * bool(given)
    return Measurement(numbers_or_nan([measurement.time_s], 1)[0], navigation, telecommands)


def in_range(roe_m: Vector) -> bool:
    """δλ may be a whole turn of the highest orbit."""
    return all(abs(value) <= (4e8 if k == 1 else 2e6) for k, value in enumerate(roe_m))


def defect(state: State, navigation: Navigation) -> EventKind | None:
    chief, roe_m = navigation.chief, navigation.roe_m
    if not (
        in_range(roe_m)
        and math.isfinite(navigation.time_s)
        and 6.45e6 <= chief.a_m <= 6e7
        and abs(chief.u_rad) <= 1e6
        and abs(chief.raan_rad) <= 1e6
        and chief.eccentricity <= 0.1
        and 0 < chief.i_rad < math.pi
    ):
        return EventKind.NAVIGATION_INVALID
    if navigation.time_s < state.clock_s - MOST_AGE_S:
        return EventKind.NAVIGATION_STALE
    if not state.navigated_s < navigation.time_s <= state.clock_s:
        return EventKind.NAVIGATION_OUT_OF_ORDER
    return None
