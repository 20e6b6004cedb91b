"""ESA's Earth Explorer orbit file, `.EOF`, in which the Sentinels' orbits are published."""

import re

from flight.errors import InputError
from ground_sim.astro.times import Epoch, parse_epoch, utc_text
from ground_sim.orbit_files.ccsds_keywords import number
from ground_sim.orbit_files.ccsds_syntax import SEGMENT, Entry, entries
from ground_sim.orbit_files.ephemeris import Ephemeris, ephemeris_of
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame

_FRAMES = {"EARTH_FIXED": "ITRF", "GEO_MEAN_2000": "EME2000", "TRUE_DATE": "TOD"}
_COMPONENTS = "X", "Y", "Z", "VX", "VY", "VZ"

_Record = dict[str, Entry]


def recognises(text: str) -> bool:
    root = re.search(r"<(\w+:)?Earth_(Explorer|Observation)_File\b", text, re.I)
    return text.lstrip()[:1] == "<" and bool(root)


def read(text: str, wanted: str | None) -> Ephemeris:
    records: list[_Record] = [{}]  # the header, then each state vector
    for entry in entries(text):
        records += [{}] * (entry.key == SEGMENT)
        records[-1][entry.key] = entry
    header, *vectors = records
    if not vectors:
        raise InputError("this Earth Explorer file has no OSV; give an orbit file, such as POEORB")
    if "REF_FRAME" not in header:
        raise InputError("this Earth Explorer file lacks Ref_Frame; add it")
    if not (frame := _FRAMES.get(header["REF_FRAME"].value.upper())):
        raise header["REF_FRAME"].fault(f"this is not supported; use {', '.join(_FRAMES)}")
    identity = Identity.of(header["MISSION"].value if "MISSION" in header else wanted or "")
    choose([identity], wanted)
    rows = [
        (vector[SEGMENT].line, _epoch(vector), [_component(vector, key) for key in _COMPONENTS])
        for vector in vectors
    ]
    return ephemeris_of(identity, Frame(frame), rows, _on_quality(vectors))


def _epoch(vector: _Record) -> Epoch:
    if not (system := next((key for key in ("UTC", "TAI") if key in vector), None)):
        raise InputError(f"line {vector[SEGMENT].line}: this OSV has no UTC")
    try:
        return parse_epoch(vector[system].value.upper().removeprefix(f"{system}="), system)
    except InputError as error:
        raise vector[system].fault(error) from error


def _component(vector: _Record, key: str) -> float:
    if key not in vector:
        raise InputError(f"line {vector[SEGMENT].line}: this OSV lacks {key}")
    entry, si = vector[key], "m/s" if key[0] == "V" else "m"
    if not (scale := {"": 1.0, si: 1.0, f"k{si}": 1e3}.get(entry.unit.lower())):
        raise entry.fault(f"this unit is not supported; use {si}")
    return scale * number(entry.value, entry)


def _on_quality(vectors: list[_Record]) -> list[str]:
    marked = (vector for vector in vectors if "QUALITY" in vector)
    degraded = [vector for vector in marked if "DEGRADED" in vector["QUALITY"].value.upper()]
    if not degraded:
        return []
    first, last = (utc_text(_epoch(degraded[k]))[:19] for k in (0, -1))
    kinds = " or ".join(list(dict.fromkeys(v["QUALITY"].value[:40] for v in degraded))[:3])
    return [f"{len(degraded)} of its rows, from {first} to {last} UTC, are marked {kinds}"]
