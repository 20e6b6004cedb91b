"""Whether a measurement is whole and in range."""

import math
from typing import Any

from flight.config import Model
from flight.messages import FRAMES, Fix, Measurement, Navigation
from flight.orbit import Elements
from flight.vectors import Vector, number_or_nan, numbers_or_nan


def well_formed(measurement: Measurement) -> Measurement:
    """Whatever is not a number where one belongs becomes NaN, which the checks then reject."""
    navigation, given = measurement.navigation, measurement.telecommands
    if navigation is not None:
        navigation = Navigation(
            number_or_nan(getattr(navigation, "time_s", None)),
            Elements(*numbers_or_nan(getattr(navigation, "chief", None), 6)),
            numbers_or_nan(getattr(navigation, "roe_m", None), 6),
            kind if isinstance(kind := getattr(navigation, "equatorial", None), bool) else None,
        )
    return Measurement(
        number_or_nan(measurement.time_s),
        navigation,
        _listed(given),
        None if measurement.chief is None else well_formed_fix(measurement.chief),
        None if measurement.deputy is None else well_formed_fix(measurement.deputy),
        _listed(measurement.messages),
    )


def _listed(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, tuple | list) else (given,) * bool(given)


def well_formed_fix(fix: Any) -> Fix:
    """Its accuracy then has three values, or none."""
    frame, sigma_m = getattr(fix, "frame", ""), getattr(fix, "sigma_m", None)
    if sigma_m is not None:
        one_m = number_or_nan(sigma_m)
        sigma_m = numbers_or_nan(sigma_m, 3) if math.isnan(one_m) else (one_m,) * 3
    return Fix(
        number_or_nan(getattr(fix, "time_s", None)),
        numbers_or_nan(getattr(fix, "state", None), 6),
        next((known for known in FRAMES if isinstance(frame, str) and frame == known), ""),
        sigma_m,
    )


def in_range(roe_m: Vector, model: Model) -> bool:
    """δλ may be a whole turn of the highest orbit."""
    turn_m = 1.3e9 if model.any_orbit else 4e8
    return all(abs(value) <= (turn_m if k == 1 else 2e6) for k, value in enumerate(roe_m))


def is_an_orbit(mean: Elements, model: Model) -> bool:
    """Whether it is one that the model can fly."""
    most_m, most_eccentricity = (2e8, 0.9) if model.any_orbit else (6e7, 0.1)
    least_tilt_rad = 1e-3 if model.any_orbit else 0.0
    return (
        6.45e6 <= mean.a_m <= most_m
        and abs(mean.u_rad) <= 1e6
        and abs(mean.raan_rad) <= 1e6
        and mean.eccentricity <= most_eccentricity
        and (mean.tilt_rad >= 0 if model.equatorial else mean.tilt_rad > least_tilt_rad)
    )


def is_valid(navigation: Navigation, model: Model) -> bool:
    return (
        in_range(navigation.roe_m, model)
        and math.isfinite(navigation.time_s)
        and is_an_orbit(navigation.chief, model)
    )
