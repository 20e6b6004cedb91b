"""The chief's orbit, averaged over its measurements.

One measurement can be a kilometre off in the semi-major axis, which in a month is half a radian of
latitude.
"""

from contextlib import suppress

from flight.config import Model
from flight.errors import InputError
from flight.orbit import Elements, elements_after
from flight.state import State

_MEMORY = 100  # measurements: few enough to follow a decay


def update_average(model: Model, state: State, measured: Elements, time_s: float) -> Elements:
    """Adds a measurement to the average. The argument of latitude and the RAAN, which drift, are
    taken as measured. So is all that counts from a node which the noise moves about."""
    state.chief_count = min(state.chief_count + 1, _MEMORY)
    if state.chief and state.chief_count > 1:
        earlier = elements_after(state.chief, time_s - state.navigated_s, model.any_orbit)
        pairs = zip(earlier, measured, strict=True)
        mean = Elements(*(old + (new - old) / state.chief_count for old, new in pairs))
        if model.equatorial:
            measured = measured._replace(a_m=mean.a_m)
        else:
            measured = mean._replace(u_rad=measured.u_rad, raan_rad=measured.raan_rad)
    state.chief = measured
    return measured


def chief_at(model: Model, state: State, time_s: float) -> Elements:
    """All zero if that is not known, which the kernel takes for no orbit."""
    with suppress(InputError):
        if state.chief:
            return elements_after(state.chief, time_s - state.navigated_s, model.any_orbit)
    return Elements(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
