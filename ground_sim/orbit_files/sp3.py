"""Precise orbits in SP3, versions a to d."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flight.errors import InputError
from ground_sim.astro.frames import frame_named
from ground_sim.astro.times import Epoch, parse_epoch
from ground_sim.orbit_files.ephemeris import Ephemeris, segments_of
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame, Manoeuvre

# Realisations of the Earth-fixed frame, which agree within centimetres.
_EARTH_FIXED = re.compile(r"(IG[SBCR]|ITRF?|SLR|DPO?D?|WGS|G|CGS|BDCS|GTRF|PZ)-?\d*|ECE?F")
_TIME_SYSTEMS = {  # each as one of ours, and the seconds by which it lags
    **dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), ("GPS", 0.0)),
    **{"BDT": ("GPS", 14.0), "UTC": ("UTC", 0.0), "TAI": ("TAI", 0.0)},
}
_VECTOR = re.compile(r"[PV](...)" + r"\s*(-?\d*\.\d{4,7})" * 3)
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
    names = list(dict.fromkeys(_name(line) for _, line in lines if line[0] == "P"))
    if not names:
        raise InputError("this SP3 file has no positions")
    if lines[-1][1] != "EOF":
        raise InputError("it is cut short: its last line is not EOF")
    name = names[choose([Identity(name) for name in names], wanted)[0]]
    frame, rows = _frame(*lines[0]), [row for row in _rows(lines, name) if any(row.state[:3])]
    if not rows:
        raise InputError(f"every position of {name} is zero, which marks it as absent")
    start = rows[0].epoch
    times_s, states = (
        np.array([row.epoch - start for row in rows]),
        np.array([r.state for r in rows]),
    )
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
    )


def _name(line: str) -> str:
    """Version a has bare numbers, for GPS."""
    return f"{line[1:2].strip() or 'G'}{line[2:4].strip():0>2}"


def _frame(number: int, line: str) -> Frame:
    given = line[46:51].strip()
    try:
        return Frame("ITRF" if _EARTH_FIXED.fullmatch(given) else frame_named(given))
    except InputError as error:
        raise InputError(f"line {number}: coordinate system {given!r}: {error}") from error


def _time_system(lines: list[tuple[int, str]]) -> tuple[str, float]:
    number, line = next(((n, line) for n, line in lines if line.startswith("%C")), (1, ""))
    given = "GPS" if lines[0][1][1] in " AB" else line[9:12]
    if given not in _TIME_SYSTEMS:
        raise InputError(
            f"line {number}: the time system {given!r} is not supported; use "
            f"{', '.join(_TIME_SYSTEMS)}"
        )
    return _TIME_SYSTEMS[given]


def _rows(lines: list[tuple[int, str]], name: str) -> list[_Row]:
    rows: list[_Row] = []
    for number, epoch, line in _records(lines):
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


def _records(lines: list[tuple[int, str]]) -> Iterator[tuple[int, Epoch, str]]:
    """Each line of a position or a velocity, with the epoch above it."""
    (system, lag_s), epoch = _time_system(lines), None
    for number, line in lines:
        if line[0] == "*":
            try:
                year, month, day, hour, minute, second = line[1:].split()
                moment = f"{year}-{month}-{day}T{hour}:{minute:0>2}"
                epoch = parse_epoch(moment, system) + (float(second) + lag_s)
                if not 0 <= float(second) <= 61:
                    raise ValueError("its seconds are out of range")
            except ValueError as error:
                raise InputError(f"line {number}: this epoch is not valid: {error}") from error
        elif line[0] in "PV" and epoch is not None:
            yield number, epoch, line
        elif not line.startswith(("#", "+", "%", "/*", "EP", "EV", "EOF")):
            raise InputError(f"line {number}: this is not a line of SP3")
