"""STK's ephemeris file, `.e`."""

import re
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from flight.errors import InputError
from ground_sim.astro.times import Epoch, parse_epoch, zero_padded
from ground_sim.orbit_files.ccsds_keywords import number
from ground_sim.orbit_files.ccsds_syntax import STATE, Entry
from ground_sim.orbit_files.ephemeris import Ephemeris, segments_of
from ground_sim.orbit_files.identity import Identity
from ground_sim.orbit_files.orbits import Frame

_T = TypeVar("_T")

_COLUMNS = {"EPHEMERISTIMEPOS": 3, "EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_FRAMES = {
    **{"Fixed": "ITRF", "ICRF": "GCRF", "Inertial": "GCRF", "J2000": "EME2000"},
    **{"TrueOfDate": "TOD", "TEMEOfDate": "TEME", "TrueOfEpoch": "TOD", "TEMEOfEpoch": "TEME"},
    **{name: name for name in ("TEME", "ITRF", "GCRF", "EME2000")},  # as other tools write it
}
_UNITS_M = {"Meters": 1.0, "m": 1.0, "Kilometers": 1e3, "km": 1e3, "Feet": 0.3048}
_UNITS_S = {"EpSec": 1.0, "EpMin": 60.0, "EpHr": 3600.0, "UTCG": 0.0, "ISO-YMD": 0.0}  # 0: dates
_USED = re.compile(
    r"SCENARIOEPOCH|CENTRALBODY|COORDINATESYSTEM(EPOCH)?|DISTANCEUNIT|TIMEFORMAT"
    r"|NUMBEROFEPHEMERISPOINTS"
)
_WITHOUT_EFFECT = re.compile(  # on the states
    r"STK\.V\..*|INTERPOLATION\w+|COMPUTEVELOCITY|BLOCKINGFACTOR|\w*COVARIANCE\w*|STATEERROR\w+"
    r"|TRENDINGCONTROL\w+|SMOOTHDATA"
)


def recognises(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n)*\s*stk\.v\.", text, re.I))


def read(text: str, name: str) -> Ephemeris:
    """The file holds one object, and no name."""
    file = _File(text)
    if not file.rows:
        raise InputError("this STK file has no rows of EphemerisTimePos or EphemerisTimePosVel")
    _choice(file, "CentralBody", {"Earth": ""}, "Earth")
    frame = _choice(file, "CoordinateSystem", _FRAMES, "Fixed")
    unit_m = _choice(file, "DistanceUnit", _UNITS_M, "Meters")
    unit_s = _choice(file, "TimeFormat", _UNITS_S, "EpSec")
    frozen = file.text("CoordinateSystem").upper().endswith("OFEPOCH")
    frozen_at = _date(file.needed("CoordinateSystemEpoch")) if frozen else None

    rows = file.counted_rows()
    times, states = zip(*(_split(row, file.columns, dated=not unit_s) for row in rows), strict=True)
    origin = _date(file.needed("ScenarioEpoch") if unit_s else times[0])
    times_s, breaks_s = (
        np.array([unit_s * number(e.value, e) if unit_s else _date(e) - origin for e in entries])
        for entries in (times, file.boundaries)
    )
    segments = segments_of(
        Frame(frame, frozen_at),
        times_s - times_s[0],
        unit_m * np.array(states),
        [row.line for row in rows],
        (breaks_s - times_s[0]).tolist(),
    )
    unread = len(file.rows) - len(rows)
    warnings = [f"its last {unread} rows are past NumberOfEphemerisPoints, and are not used"]
    epoch = origin + float(times_s[0])
    return Ephemeris(Identity.of(name), epoch, segments, warnings=warnings * bool(unread))


class _File:
    def __init__(self, text: str) -> None:
        self.rows: list[Entry] = []
        self.boundaries: list[Entry] = []
        self.columns = 0
        self._values: dict[str, Entry] = {}
        self._ended = False
        table: list[Entry] | None = None  # to which the lines of numbers go
        for entry in _entries(text):
            key, value = entry.key.upper(), entry.value.upper()
            if entry.key == STATE:
                if table is None:
                    raise entry.fault("these numbers come under no keyword that names a table")
                table.append(entry)
            elif key in _COLUMNS and not self.columns:
                table, self.columns = self.rows, _COLUMNS[key]
            elif key in ("BEGIN", "END"):
                table = self._section(entry)
                self._ended = (key, value) == ("END", "EPHEMERIS")
            elif _USED.fullmatch(key):
                if self._values.setdefault(key, entry).value != entry.value:
                    raise entry.fault("an earlier line gives another value; keep one")
            elif _WITHOUT_EFFECT.fullmatch(key):
                table = []
            else:
                advice = "use EphemerisTimePosVel" if "EPHEMERIS" in key else "remove or correct it"
                raise InputError(f"line {entry.line}: {entry.key[:40]} is not supported; {advice}")

    def text(self, key: str) -> str:
        return self.needed(key).value if key.upper() in self._values else ""

    def needed(self, key: str) -> Entry:
        if key.upper() not in self._values:
            raise InputError(f"this STK file lacks {key}; add it")
        return self._values[key.upper()]

    def counted_rows(self) -> list[Entry]:
        """As in STK, the stated number is the most that are read."""
        if not self._ended:
            raise InputError("it is cut short: its last line is not END Ephemeris")
        stated = self._values.get("NUMBEROFEPHEMERISPOINTS")
        return self.rows[: max(int(number(stated.value, stated)), 1)] if stated else self.rows

    def _section(self, entry: Entry) -> list[Entry] | None:
        name = entry.value.upper()
        if name not in ("EPHEMERIS", "SEGMENTBOUNDARYTIMES", "TRENDINGCONTROLTIMES"):
            raise entry.fault("this section is not supported; give an ephemeris")
        if entry.key.upper() == "END" or name == "EPHEMERIS":
            return None
        return self.boundaries if name == "SEGMENTBOUNDARYTIMES" else []


def _entries(text: str) -> Iterator[Entry]:
    for line_number, raw in enumerate(text.split("\n"), 1):
        line = zero_padded(" ".join(raw.partition("#")[0].replace('"', " ").split()))
        if line[:1].isalpha():
            key, _, value = line.partition(" ")
            yield Entry(key, value, "", line_number)
        elif line:
            yield Entry(STATE, line, "", line_number)


def _choice(file: _File, key: str, choices: dict[str, _T], default: str) -> _T:
    given = (file.text(key) or default).upper()
    for name, value in choices.items():
        if name.upper() == given:
            return value
    raise file.needed(key).fault(f"this is not supported; use {', '.join(choices)}")


def _split(row: Entry, columns: int, *, dated: bool) -> tuple[Entry, list[float]]:
    words = row.value.split()
    count = 1 + max((k for k, word in enumerate(words[:4]) if ":" in word and dated), default=0)
    if len(words) != count + columns:
        raise row.fault(f"a row of this table has a time and then {columns} numbers")
    numbers = [number(word, row) for word in words[count:]]
    return row._replace(value=" ".join(words[:count])), [*numbers, *[np.nan] * 3][:6]


def _date(entry: Entry) -> Epoch:
    try:
        return parse_epoch(re.sub(r" ?UTCG$", "", entry.value, flags=re.I), "UTC")
    except InputError as error:
        raise entry.fault(error) from error
