"""The eclipses and contacts ahead, worked out on board."""

import math
from dataclasses import replace

from flight.config import Schedule, Sky
from flight.config.schedule import Interval, merged
from flight.errors import InputError
from flight.kernel import Request
from flight.kernel.drift import Reference
from flight.kernel.libraries import computed, navigation
from flight.orbit import Elements, deputy_from_roe, elements_after
from flight.state import State

_PLANNING_RAD = 5e-3  # more margin, so that what is planned far ahead is seldom cut


def windows_along(
    sky: Sky, deputy: Elements, epoch_s: float, end_s: float, margin_rad: float
) -> tuple[Interval, ...]:
    """The eclipses and contacts of a deputy that coasts from its mean elements at an epoch."""
    c = navigation()
    searches = [(c.ut_next_shadow, sky.sun)] if sky.sun else []
    windows: list[list[float]] = []
    for search, source in searches + [(c.ut_next_contact, site) for site in sky.stations]:
        time_s = epoch_s
        while time_s < end_s:
            query = epoch_s, *deputy, time_s, end_s, margin_rad
            start_s, time_s = computed(search, source, query, count=2)
            windows += [[start_s, time_s]] * (start_s < time_s)
    return merged(windows)


def on_drift_orbit(chief: Elements, request: Request) -> Elements:
    """The deputy's elements, with the δa at which it would drift to its target."""
    return deputy_from_roe(chief, (Reference(request).height_m, *request.roe_m[1:]))


class SkyWindows:
    """The windows are never stored: they only shape the slots."""

    def __init__(self, sky: Sky | None) -> None:
        self._sky = sky

    def predicted(self, state: State, schedule: Schedule, request: Request) -> Schedule:
        """The schedule, with the windows up to its end."""
        if not self._sky:
            return schedule
        margin_rad = self._sky.margin_rad + _PLANNING_RAD
        return schedule.without(self._ahead(state, request, schedule.end_s, margin_rad, True))

    def guard(self, state: State, request: Request) -> bool:
        """Cuts the next slots where the latest navigation puts a window. True if it did."""
        schedule, period_s = state.schedule, state.schedule.period_s
        if not (self._sky and len(request.slots)):
            return False
        start_s, end_s, _ = request.slots[0].tolist()
        if start_s > state.clock_s + schedule.coast_s + period_s / 2:
            return False
        windows = self._ahead(state, request, end_s + period_s, self._sky.margin_rad, False)
        done = len(schedule.slots) - len(request.slots)
        ahead = replace(schedule, slots=schedule.slots[done:]).without(windows).slots
        if ahead == schedule.slots[done:]:
            return False
        state.schedule, state.disturbed = (
            replace(schedule, slots=schedule.slots[:done] + ahead),
            True,
        )
        return True

    def _ahead(
        self, state: State, request: Request, end_s: float, margin_rad: float, drifting: bool
    ) -> tuple[Interval, ...]:
        """If the deputy's orbit is unknown, thrust is forbidden at all times."""
        now_s = request.chief.epoch_s
        if self._sky and state.chief:
            try:
                chief = elements_after(state.chief, now_s - state.navigated_s)
                deputy = (
                    on_drift_orbit(chief, request)
                    if drifting
                    else deputy_from_roe(chief, request.roe_m)
                )
                return windows_along(self._sky, deputy, now_s, end_s, margin_rad)
            except InputError:
                pass
        return (Interval(now_s, math.inf),)
