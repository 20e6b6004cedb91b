"""The eclipses and contacts ahead, as the app's own kernel predicts them."""

from flight.config import Model, Sky
from flight.config.schedule import Interval, merged
from flight.kernel import Request
from flight.kernel.drift import Reference
from flight.kernel.libraries import computed, navigation
from flight.orbit import Elements, deputy_from_roe


def windows_along(
    sky: Sky,
    deputy: Elements,
    epoch_s: float,
    end_s: float,
    margin_rad: float,
    any_orbit: bool = False,
) -> tuple[Interval, ...]:
    """The eclipses and contacts of a deputy that coasts from its mean elements at an epoch."""
    c = navigation(any_orbit)
    searches = [(c.ut_next_shadow, sky.sun)] if sky.sun else []
    windows: list[list[float]] = []
    for search, source in searches + [(c.ut_next_contact, site) for site in sky.stations]:
        time_s = epoch_s
        while time_s < end_s:
            query = epoch_s, *deputy, time_s, end_s, margin_rad
            start_s, time_s = computed(search, source, query, count=2)
            windows += [[start_s, time_s]] * (start_s < time_s)
    return merged(windows)


def on_drift_orbit(model: Model, chief: Elements, request: Request) -> Elements:
    """The deputy's elements, with the δa at which it would drift to its target."""
    roe_m = Reference(request).height_m, *request.roe_m[1:]
    return deputy_from_roe(chief, roe_m, model.equatorial)
