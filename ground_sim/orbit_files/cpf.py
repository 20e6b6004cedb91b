"""The laser-ranging stations' Consolidated Prediction Format, versions 1 and 2: UTC and metres."""

import math
import re

from flight.errors import InputError
from ground_sim.astro.times import Epoch, date_text, parse_epoch
from ground_sim.orbit_files.ccsds_keywords import number
from ground_sim.orbit_files.ccsds_syntax import STATE, Entry
from ground_sim.orbit_files.ephemeris import Ephemeris, Row, ephemeris_of
from ground_sim.orbit_files.identity import Identity, choose, designator_of_ilrs
from ground_sim.orbit_files.orbits import Frame

_FRAMES = {"0": "ITRF", "1": "TOD", "2": "EME2000"}
_WITHOUT_EFFECT = "H3", "H4", "H5", "H9", "00", "30", "40", "50", "60", "70", "99"  # on the orbit
_H2_FRAME, _H2_FOR_THE_REFLECTOR = 19, 21  # places among its words


def recognises(text: str) -> bool:
    return bool(re.match(r"(\s*00\s.*\n)*\s*H1\s+CPF\s", text, re.I))


def read(text: str, wanted: str | None) -> Ephemeris:
    numbered = enumerate(text.split("\n"), 1)
    lines = [Entry(STATE, line, "", place) for place, line in numbered if line.strip()]
    headers: dict[str, Entry] = {}
    rows: list[Row] = []
    ended = lines[-1].value.split()[0] == "99"
    for line in lines if ended else lines[:-1]:
        kind = line.value.split()[0].upper()
        if kind in ("H1", "H2"):
            if headers.setdefault(kind, line) is not line:
                raise line.fault("a second prediction begins here; give each a file of its own")
        elif kind == "10":
            mjd, second, _leap_flag, *position_m = _numbers(line, 6)
            rows.append((line.line, _epoch(line, mjd, second), [*position_m, *[math.nan] * 3]))
        elif kind == "20" and rows:
            rows[-1][2][3:] = _numbers(line, 3)
        elif kind not in _WITHOUT_EFFECT:
            raise line.fault("this is not a record of CPF")
    if not (rows and "H2" in headers):
        raise InputError("this CPF file lacks its H2 record, or its positions")
    first, second_words = headers["H1"].value.split(), headers["H2"].value.split()
    if len(second_words) <= _H2_FOR_THE_REFLECTOR or second_words[_H2_FRAME] not in _FRAMES:
        raise headers["H2"].fault("this H2 record lacks a reference frame of 0, 1 or 2")
    name = "".join(first[9:10] if first[2:3] == ["1"] else first[10:11])
    identity = Identity.of(name, second_words[3], designator_of_ilrs(second_words[1]))
    choose([identity], wanted)
    doubts = {
        "it lacks its last record, 99, as if cut short; its last line is not used": not ended,
        "its positions are the reflector's, and are taken for those of the centre of mass": (
            second_words[_H2_FOR_THE_REFLECTOR] == "1"
        ),
    }
    frame = Frame(_FRAMES[second_words[_H2_FRAME]])
    return ephemeris_of(identity, frame, rows, [words for words, found in doubts.items() if found])


def _numbers(line: Entry, count: int) -> list[float]:
    """Those after the record's type and its direction flag."""
    words = line.value.split()
    if len(words) != 2 + count:
        raise line.fault(f"this record has a direction flag and then {count} numbers")
    if words[1] != "0":
        raise line.fault("this state is corrected for light time; use a direction flag of 0")
    return [number(word, line) for word in words[2:]]


def _epoch(line: Entry, mjd: float, second: float) -> Epoch:
    if not (41_684 <= mjd < 88_000 and mjd.is_integer() and 0 <= second <= 86_401):
        raise line.fault("its day or its second is out of range")
    return parse_epoch(date_text(mjd)) + second
