"""The solar and geomagnetic activity that drives the air's density, from the table that brahe
bundles. `docs/algorithms.md` gives the rules for its outliers and storms."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from statistics import median
from typing import Any, NamedTuple

from ground_sim.astro.offline import PROVIDERS, brahe
from ground_sim.astro.times import Epoch

_OUTLIER_RATIO = 1.3  # to the median of five days
_MEAN_DAYS = range(-40, 41)
_STORM_AP = 27.0  # Kp 4: a storm begins so, often late in the day before it
_FADING_H = 6.5  # fitted to the storm-time mode of NRLMSISE-00, which brahe lacks
_WEIGHTS = [math.exp(-3 * k / _FADING_H) for k in range(20)]  # from the present three hours back


class FixedActivity(NamedTuple):
    """What is None follows the table."""

    f107: float | None = None
    ap: float | None = None


class Outlier(NamedTuple):
    mjd: int
    tabled_f107: float
    used_f107: float


@cache
def table() -> Any:
    """It is loaded on first use, since only drag needs it."""
    return brahe.FileSpaceWeatherProvider.from_default_file()


@contextmanager
def weather_at(epoch: Epoch, fixed: FixedActivity) -> Iterator[None]:
    """Within it, brahe's densities are for the activity of that moment."""
    day, interval = divmod(int(8 * epoch.mjd_as_time_system(brahe.TimeSystem.UTC)), 8)
    with PROVIDERS:
        brahe.set_global_space_weather_provider(_provider(day, interval, fixed))
        yield


def outliers(first_mjd: float, last_mjd: float) -> list[Outlier]:
    """Those that the density would have taken between two times."""
    days = range(int(first_mjd) - 1, int(last_mjd))
    each = (Outlier(day, _tabled_f107(day), _f107(day)) for day in days)
    return [day for day in each if day.tabled_f107 != day.used_f107]


@lru_cache(maxsize=64)
def _provider(day: int, interval: int, fixed: FixedActivity) -> Any:
    """The model takes the flux of the day before, and the mean of 81 days about the present."""
    f107, mean_f107 = (fixed.f107,) * 2 if fixed.f107 else (_f107(day - 1), _mean_f107(day))
    ap = _ap(day, interval) if fixed.ap is None else fixed.ap
    return _holding(f107, mean_f107, ap)


def _holding(f107: float, mean_f107: float, ap: float) -> Any:
    """A table of one row in CelesTrak's format, which is held for all time. brahe's static provider
    would give the daily flux for the mean too."""
    fluxes = "".join(f"{value:6.2f}" for value in (f107, mean_f107, mean_f107))
    aps = f"{ap:.2f}"[:4] * 9
    row = f"2000 01 01 2272  7{'  0' * 8}   0{aps} 0.0 0   0{fluxes[:6]} 0{fluxes[6:]}{fluxes}"
    with tempfile.NamedTemporaryFile("w") as file:
        print("BEGIN OBSERVED", row, "END OBSERVED", sep="\n", file=file, flush=True)
        return brahe.FileSpaceWeatherProvider.from_file(file.name, "Hold")


def _tabled_f107(day: int) -> float:
    return float(table().get_f107_observed(day + 0.5))


@lru_cache(maxsize=1024)
def _f107(day: int) -> float:
    """A radio burst during the daily measurement says nothing of the light that heats the air."""
    own, usual = _tabled_f107(day), median(map(_tabled_f107, range(day - 2, day + 3)))
    return own if usual / _OUTLIER_RATIO <= own <= usual * _OUTLIER_RATIO else usual


def _mean_f107(day: int) -> float:
    excess = math.fsum(_tabled_f107(day + k) - _f107(day + k) for k in _MEAN_DAYS)
    return float(table().get_f107_obs_avg81(day + 0.5)) - excess / len(_MEAN_DAYS)


def _ap(day: int, interval: int) -> float:
    """On the day of a storm and the next, a fading mean of the three-hourly values."""
    values = [ap for k in range(-3, 1) for ap in table().get_ap_all(day + k + 0.5)]
    if max(values[-16:]) < _STORM_AP:
        return float(table().get_ap_daily(day + 0.5))
    past = values[24 + interval :: -1]
    return math.fsum(w * ap for w, ap in zip(_WEIGHTS, past, strict=False)) / math.fsum(_WEIGHTS)
