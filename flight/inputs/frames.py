"""Whether a state is in the frame that it is said to be in.

An Earth-fixed velocity lacks the Earth's rotation, which in low orbit is up to 500 m/s. Taken as
inertial, it gives an orbit of another size, shape and inclination than the known one.
"""

import math
from contextlib import suppress

from flight.config import Config
from flight.errors import InputError
from flight.messages import EARTH_FIXED, Fix, Navigation
from flight.orbit import Elements, mean_from_state, state_from_earth_fixed, state_from_mean
from flight.state import State
from flight.vectors import Vector, norm

_NOTICED = 3e-3  # 20 km of a low orbit
_CLEARLY = 3.0  # one reading must fit so many times better than the other
_NO_ORBIT = Elements(*(math.nan,) * 6)


def inertial_state(config: Config, fix: Fix) -> Vector:
    if fix.frame == EARTH_FIXED:
        return state_from_earth_fixed(config.earth.rotation, fix.time_s, fix.state)
    return fix.state


def orbit_of(config: Config, fix: Fix) -> Elements:
    """Mean elements, which are NaN if it describes no orbit."""
    with suppress(InputError):
        return mean_from_state(inertial_state(config, fix))
    return _NO_ORBIT


def is_mislabelled(config: Config, state: State, fix: Fix, orbit: Elements, was: bool) -> bool:
    """`orbit` is the fix's, as it is labelled. Over a pole the two frames give the same velocity,
    so there the verdict on the state before it stands."""
    as_labelled = _misfit(config, state, orbit)
    if as_labelled <= _NOTICED and not was:
        return False
    relabelled = Fix(fix.time_s, fix.state, "" if fix.frame == EARTH_FIXED else EARTH_FIXED)
    otherwise = _misfit(config, state, orbit_of(config, relabelled))
    if otherwise > max(_NOTICED, _CLEARLY * as_labelled):
        return False
    return was or as_labelled > max(_NOTICED, _CLEARLY * otherwise)


def is_from_earth_fixed(config: Config, state: State, navigation: Navigation, was: bool) -> bool:
    """The same, for relative elements that were worked out from two states."""
    if was or _misfit(config, state, navigation.chief) > _NOTICED:
        with suppress(InputError):
            fix = Fix(navigation.time_s, state_from_mean(navigation.chief))
            return is_mislabelled(config, state, fix, navigation.chief, was)
    return False


def _misfit(config: Config, state: State, orbit: Elements) -> float:
    """How far it is from the chief's orbit, as far as that is known."""
    if estimate := state.estimate:
        _, a_m, _, i_rad, *_ = estimate.chief
        errors = (
            orbit.a_m / a_m - 1,
            orbit.i_rad - i_rad,
            orbit.eccentricity - estimate.eccentricity,
        )
    elif known := config.nominal_chief:
        size = orbit.a_m / known.a_m - 1
        errors = size, orbit.i_rad - known.i_rad, orbit.eccentricity - known.eccentricity
    else:
        period_s = config.schedule.period_s
        size = (orbit.period_s / period_s - 1) / 1.5 if period_s and orbit.a_m > 0 else 0.0
        errors = size, 0.0, orbit.eccentricity
    misfit = norm(errors)
    return misfit if misfit < math.inf else math.inf
