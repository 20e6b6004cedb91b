"""Where the bundled tables fail a flight: at their ends, and at their outliers."""

from collections.abc import Iterator

from ground_sim.astro import earth_orientation, space_weather
from ground_sim.astro.times import date_text, parse_epoch
from ground_sim.scenario.fields import DAY_S
from ground_sim.scenario.schema import Scenario

_MOST_TOLD = 4
_HELD_ORIENTATION = (
    ", whose last values are held; Earth-fixed positions may be a few hundred metres off"
)
_FORECAST = (
    "; drag follows a long-range forecast without storms, so set truth.f107 and truth.ap and "
    "disperse them, or disperse the drag coefficients"
)
_HELD_WEATHER = ", whose last values, of a solar minimum, are held; set truth.f107 and truth.ap"


def table_warnings(world: Scenario, end_s: float) -> Iterator[str]:
    if world.epoch is None:
        return
    first_mjd = parse_epoch(world.epoch).mjd()
    last_mjd = first_mjd + end_s / DAY_S
    ends = [(earth_orientation.LAST_MJD, "Earth orientation table", _HELD_ORIENTATION)]
    if first_mjd < earth_orientation.FIRST_MJD:
        yield "the epoch is before the bundled Earth orientation table, whose first values are held"
    if world.truth.model == "full" and None in (world.truth.f107, world.truth.ap):
        table = space_weather.table()
        ends += [(table.mjd_last_daily_predicted() + 1, "daily space weather", _FORECAST)]
        ends += [(table.mjd_last_monthly_predicted(), "forecast of space weather", _HELD_WEATHER)]
        if world.truth.f107 is None:
            yield from _on_outliers(space_weather.outliers(first_mjd, last_mjd))
    for end_mjd, name, consequence in ends:
        if first_mjd > end_mjd:
            yield f"the epoch is past the bundled {name}{consequence}"
        elif last_mjd > end_mjd:
            when = f"{end_mjd - first_mjd:.1f} days into the flight, as {date_text(end_mjd)} begins"
            yield f"{when}, it is past the bundled {name}{consequence}"


def _on_outliers(outliers: list[space_weather.Outlier]) -> Iterator[str]:
    if not outliers:
        return
    each = [
        f"{tabled:.0f} on {date_text(mjd)} by {used:.0f}"
        for mjd, tabled, used in outliers[:_MOST_TOLD]
    ]
    each += [f"{len(outliers) - _MOST_TOLD} more"] * (len(outliers) > _MOST_TOLD)
    yield (
        "the space weather table has outliers of F10.7, such as a solar flare leaves; each is "
        f"replaced by the median of five days: {', '.join(each)}"
    )
