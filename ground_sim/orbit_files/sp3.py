"""Precise orbits in SP3, versions a to d."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.frames import frame_named
from ground_sim.astro.times import Epoch, parse_epoch
from ground_sim.orbit_files.ephemeris import Ephemeris, segments_of
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame, Manoeuvre

# Realisations of the Earth-fixed frame, which agree within centimetres.
_EARTH_FIXED = re.compile(r"(IG[SBCR]|ITRF?|SLRF?|DPO?D?|WGS|G|CGS|BDCS|GTRF|PZ)-?\d*|ECE?F")
_TIME_SYSTEMS = {  # each as one of ours, and the seconds by which it lags
    **dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), ("GPS", 0.0)),
    **{"BDT": ("GPS", 14.0), "UTC": ("UTC", 0.0), "TAI": ("TAI", 0.0)},
}
_VECTOR = re.compile(r"[PV](...)" + r"\s*(-?\d*\.\d{4,7})" * 3)
_RECORD_WIDTH = 46  # up to the end of its third number
_OTHER_UNITS = {"m/s": 10.0, "km/s": 1e4}  # in dm/s
_MANOEUVRE_FLAG = re.compile(r"M[P ]?$")


@dataclass
class _Row:
    line: int
    epoch: Epoch
    state: list[float]
    after_manoeuvre: bool


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*#[a-d ][PV ]\d{4}\s", text, re.I))


def read(text: str, wanted: str | None) -> Ephemeris:
    numbered = enumerate(text.upper().split("\n"), 1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip()]
    warnings = _cut_short(lines)
    names = list(dict.fromkeys(_name(line) for _, line in lines if line[0] == "P"))
    if not names:
        raise InputError("this SP3 file has no positions")
    name = names[choose([Identity(name) for name in names], wanted)[0]]
    frame, scale = _frame(*lines[0], warnings), _time_system(lines, warnings)
    rows = [row for row in _rows(_records(lines, *scale), name) if any(row.state[:3])]
    if not rows:
        raise InputError(f"every position of {name} is zero, which marks it as absent")
    start = rows[0].epoch
    times_s, states = (
        np.array([row.epoch - start for row in rows]),
        np.array([r.state for r in rows]),
    )
    if unit := _other_unit(times_s, states):
        states[:, 3:] *= _OTHER_UNITS[unit]
        warnings.append(f"its velocities are in {unit}, not SP3's dm/s, and are read as such")
    flagged = [k for k, row in enumerate(rows) if row.after_manoeuvre and k]
    breaks_s = [times_s[k] for flag in flagged for k in (flag - 1, flag)]
    segments = segments_of(frame, times_s, states, [row.line for row in rows], breaks_s)
    spans_s = [(float(times_s[k - 1]), float(times_s[k] - times_s[k - 1])) for k in flagged]
    return Ephemeris(
        Identity(name),
        start,
        [segment for segment in segments if segment.start_s not in dict(spans_s)] or segments,
        manoeuvres=[
            Manoeuvre(start + on_s, span_s - 1e-3, "a manoeuvre flag, for the step that begins")
            for on_s, span_s in spans_s
        ],
        warnings=warnings,
    )


def _cut_short(lines: list[tuple[int, str]]) -> list[str]:
    """Some centres write no EOF. Drops a last line that is not whole."""
    if lines[-1][1] == "EOF":
        return []
    whole = len(lines) == 1 or (lines[-1][1][0] in "PV" and len(lines[-1][1]) >= _RECORD_WIDTH)
    if not whole:
        lines.pop()
    count, stated = sum(line[0] == "*" for _, line in lines), lines[0][1][32:39].strip()
    if whole and stated == str(count):
        return []
    return [f"it ends after {count} of its {stated} epochs and has no EOF, as if cut short"]


def _other_unit(times_s: Array, states: Array) -> str | None:
    """That in which the velocities would carry each position to the next."""
    moved_m = np.linalg.norm(np.diff(states[:, :3], axis=0), axis=1)
    carried_m = np.linalg.norm(states[1:, 3:], axis=1) * np.diff(times_s)
    known = carried_m > 0
    ratio = np.median(moved_m[known] / carried_m[known]) if known.any() else 1.0
    return next((unit for unit, scale in _OTHER_UNITS.items() if 0.5 < ratio / scale < 2), None)


def _name(line: str) -> str:
    """Version a has bare numbers, for GPS."""
    return f"{line[1:2].strip() or 'G'}{line[2:4].strip():0>2}"


def _frame(number: int, line: str, warnings: list[str]) -> Frame:
    given = line[46:51].strip()
    if given in ("", "UNDEF"):
        warnings.append("it names no frame, and is read as Earth-fixed, as SP3 usually is")
        return Frame("ITRF")
    try:
        return Frame("ITRF" if _EARTH_FIXED.fullmatch(given) else frame_named(given))
    except InputError as error:
        raise InputError(f"line {number}: coordinate system {given!r}: {error}") from error


def _time_system(lines: list[tuple[int, str]], warnings: list[str]) -> tuple[str, float]:
    number, line = next(((n, line) for n, line in lines if line.startswith("%C")), (1, ""))
    given = "GPS" if lines[0][1][1] in " AB" else line[9:12]
    if given == "CCC":  # the header's placeholder
        warnings.append("it names no time system, and is read in GPS time, as SP3 usually is")
        given = "GPS"
    if given not in _TIME_SYSTEMS:
        raise InputError(
            f"line {number}: the time system {given!r} is not supported; use "
            f"{', '.join(_TIME_SYSTEMS)}"
        )
    return _TIME_SYSTEMS[given]


def _rows(records: Iterator[tuple[int, Epoch, str]], name: str) -> list[_Row]:
    rows: list[_Row] = []
    for number, epoch, line in records:
        if _name(line) != name:
            continue
        if not (match := _VECTOR.match(line)):
            raise InputError(f"line {number}: this record lacks three numbers in its columns")
        vector = [float(text) for text in match.groups()[1:]]
        if line[0] == "P":
            state = [*(1e3 * x for x in vector), *[math.nan] * 3]
            rows.append(_Row(number, epoch, state, bool(_MANOEUVRE_FLAG.search(line))))
        elif rows and rows[-1].epoch is epoch and any(vector):
            rows[-1].state[3:] = [x / 10 for x in vector]  # from dm/s
    return rows


def _records(
    lines: list[tuple[int, str]], system: str, lag_s: float
) -> Iterator[tuple[int, Epoch, str]]:
    """Each line of a position or a velocity, with the epoch above it."""
    epoch = None
    for number, line in lines:
        if line[0] == "*":
            try:
                epoch = _epoch(line, system) + lag_s
            except (ValueError, OverflowError) as error:
                raise InputError(f"line {number}: this epoch is not valid: {error}") from error
        elif line[0] in "PV" and epoch is not None:
            yield number, epoch, line
        elif not line.startswith(("#", "+", "%", "/*", "EP", "EV", "EOF")):
            raise InputError(f"line {number}: this is not a line of SP3")


def _epoch(line: str, system: str) -> Epoch:
    """Some writers round up to a minute of 60 or an hour of 24, and do not carry."""
    *whole, second = line[1:].split()
    year, month, day, hour, minute = map(int, whole)
    if not (0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= float(second) <= 61):
        raise ValueError("its time of day is out of range")
    moment = datetime(year, month, day) + timedelta(hours=hour, minutes=minute)
    return parse_epoch(moment.isoformat(), system) + float(second)
