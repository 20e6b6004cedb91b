"""Dates as people write them, in the time systems that we accept."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from flight.errors import InputError
from ground_sim.astro.offline import brahe

Epoch = Any  # a brahe.Epoch. Differences are in SI seconds, leap seconds included.

TIME_SYSTEMS = ("UTC", "TAI", "TT", "GPS", "TDB")
MJD_ZERO = date(1858, 11, 17)
FIRST_YEAR, LAST_YEAR = 1973, 2099

_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[A-Z]{3,9})[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})[-/](?P<ordinal>\d{3})",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<day>\d\d?)[- ](?P<month>[A-Z]{3,9})[- ](?P<year>\d{4})",
    r"(?P<day>1[3-9]|[23]\d)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})",  # no month is so late
    r"(?P<month>\d\d?)[-/.](?P<day>1[3-9]|[23]\d)[-/.](?P<year>\d{4})",
    r"(?P<month>[A-Z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4})",
)
_TIME = r"(?:(?:T|,? )(?P<hour>\d\d?):?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d*)?))?)?"
_ZONE = r" ?(?P<zone>Z|UTC|TAI|TT|GPS|TDB|[+-]\d\d(?::?\d\d)?)?"
_SPELLINGS = [re.compile(day + _TIME + _ZONE, re.ASCII) for day in _DATES]


def parse_epoch(text: str, time_system: str | None = None) -> Epoch:
    """A date in the given time system. With none given, the date's own suffix or else UTC."""
    spelt = zero_padded(" ".join(text.upper().split()))
    match = next(filter(None, (spelling.fullmatch(spelt) for spelling in _SPELLINGS)), None)
    if match is None:
        ambiguous = re.match(r"\d\d?[-/.]\d\d?[-/.]\d+", spelt)
        fault = "the order of day and month is ambiguous" if ambiguous else "this is not a date"
        raise InputError(f"{fault}; write it as 2026-03-18T12:00:00")
    zone = match["zone"] or "Z"  # CCSDS allows a final Z in any time system
    system = time_system or (zone if zone in TIME_SYSTEMS else "UTC")
    if zone not in ("Z", system) and (zone in TIME_SYSTEMS or system != "UTC"):
        raise InputError(f"the suffix {zone} contradicts the time system {system}; remove it")
    try:
        return _epoch(match.groupdict(), zone, system)
    except (ValueError, OverflowError) as error:
        raise InputError(f"there is no such date: {error}") from error


def zero_padded(text: str) -> str:
    """Fortran writes 11:05:03.0 as `11: 5: 3.0`."""
    return re.sub(r"(?<=\d): ?(?=\d(?!\d))", ":0", text)


def _epoch(parts: dict[str, Any], zone: str, system: str) -> Epoch:
    day = _day(parts)
    moment = datetime(*day.timetuple()[:3], int(parts["hour"] or 0), int(parts["minute"] or 0))
    if zone[0] in "+-":
        digits = zone[1:].replace(":", "")
        moment -= int(f"{zone[0]}1") * timedelta(
            hours=int(digits[:2]), minutes=int(digits[2:] or 0)
        )
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"use a year from {FIRST_YEAR} to {LAST_YEAR}")
    start = _minute(moment, system)
    second = float((parts["second"] or "0").replace(",", "."))
    if second >= 60 and second >= round(_minute(moment + timedelta(minutes=1), system) - start):
        raise ValueError("that minute has no leap second")
    return start + second


def _minute(moment: datetime, system: str) -> Epoch:
    scale = getattr(brahe.TimeSystem, system)
    return brahe.Epoch.from_datetime(*moment.timetuple()[:5], 0.0, 0.0, scale)


def _day(parts: dict[str, Any]) -> date:
    year = int(parts["year"])
    if "ordinal" in parts:
        day = date(year, 1, 1) + timedelta(int(parts["ordinal"]) - 1)
        if day.year != year:
            raise ValueError(f"{year} has no day {parts['ordinal']}")
        return day
    month = parts["month"]
    named = [k for k, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
    if not (named or month.isdigit()):
        raise ValueError(f"{month} is not a month")
    return date(year, named[0] if named else int(month), int(parts["day"]))


def utc_text(epoch: Epoch) -> str:
    """ISO 8601 in UTC, to the microsecond, without a suffix."""
    rounded = epoch + 5e-7
    *minute, second, nanosecond = rounded.to_datetime_as_time_system(brahe.TimeSystem.UTC)
    return "{:04d}-{:02d}-{:02d}T{:02d}:{:02d}:{:02d}.{:06d}".format(
        *minute, int(second), int(nanosecond / 1000)
    )


def date_text(mjd: float) -> str:
    return (MJD_ZERO + timedelta(int(mjd))).isoformat()
