"""UT1 and the pole, from the table that brahe bundles."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from typing import Any

from ground_sim.astro.offline import EARTH_ORIENTATION, PROVIDERS, brahe
from ground_sim.astro.times import MJD_ZERO, Epoch

FIRST_MJD, LAST_MJD = EARTH_ORIENTATION.mjd_min(), EARTH_ORIENTATION.mjd_max()

_in_force = [EARTH_ORIENTATION]  # a stack of providers


@contextmanager
def earth_orientation(applied: bool) -> Iterator[None]:
    """Some tools write Earth-fixed states as if UT1 were UTC and the pole stood still."""
    with _provided(None if applied else brahe.StaticEOPProvider.from_zero()):
        yield


@contextmanager
def oriented_at(epoch: Epoch) -> Iterator[None]:
    """Put it round whatever turns the Earth. brahe interpolates UT1 − UTC straight through a leap
    second, which spreads the jump over the day before, and moves a low satellite by up to 500 m."""
    with PROVIDERS:
        tabled = _in_force[-1] is EARTH_ORIENTATION
        with _provided(_before_a_leap(epoch) if tabled else None):
            yield


def _before_a_leap(epoch: Epoch) -> Any:
    """A provider for that moment, or None on an ordinary day."""
    year, month, day, hour, minute, *_ = epoch.to_datetime_as_time_system(brahe.TimeSystem.UTC)
    mjd = (date(year, month, day) - MJD_ZERO).days
    if not (leap_s := _leap_s(mjd)):
        return None
    share = (60 * hour + minute) / 1440
    pole_x, pole_y, ut1_utc_s, dx, dy, length_of_day_s = EARTH_ORIENTATION.get_eop(mjd + share)
    # That is the order in which it takes them, whatever its parameters are called.
    values = pole_x, pole_y, ut1_utc_s - share * leap_s, dx, dy, length_of_day_s
    return brahe.StaticEOPProvider.from_values(*values)


@lru_cache(maxsize=64)
def _leap_s(mjd: int) -> int:
    """At the end of a day."""
    before_s, after_s = (float(EARTH_ORIENTATION.get_ut1_utc(day)) for day in (mjd, mjd + 1))
    return round(after_s - before_s)


@contextmanager
def _provided(provider: Any) -> Iterator[None]:
    """None changes nothing."""
    if provider is None:
        yield
        return
    with PROVIDERS:
        _in_force.append(provider)
        brahe.set_global_eop_provider(provider)
        try:
            yield
        finally:
            _in_force.pop()
            brahe.set_global_eop_provider(_in_force[-1])
