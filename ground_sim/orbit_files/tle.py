"""Two-line elements, with or without a name line, alone or in a catalogue."""

from sgp4 import io
from sgp4.api import WGS72, Satrec
from sgp4.earth_gravity import wgs72

from flight.errors import InputError
from ground_sim.astro.times import parse_epoch
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import MeanElements, Orbit, other_theory, refuse_nameless

_LENGTH = 69
_Line = tuple[int, str]


def _is_line(text: str, digit: str) -> bool:
    return text[:2] in (f"{digit} ", f"{digit}\t") and len(text) > 40


def read(text: str, wanted: str | None) -> list[Orbit]:
    stripped = (line.strip() for line in text.split("\n"))
    lines = [(n, line) for n, line in enumerate(stripped, 1) if line and line[0] != "#"]
    padded = [(0, ""), *lines, (0, "")]
    identities, pairs = [], []
    for before, line, after in zip(padded, lines, padded[2:], strict=False):
        if _is_line(line[1], "1"):
            named = not (_is_line(before[1], "1") or _is_line(before[1], "2"))
            name = before[1].removeprefix("0 ") if named else ""
            identities.append(Identity.of(name, line[1][2:7], line[1][9:17]))
            pairs.append((line, after))
        elif _is_line(line[1], "2") and not _is_line(before[1], "1"):
            raise InputError(f"line {line[0]}: the first line of this TLE is missing or damaged")
    if not identities:
        raise InputError(
            "this is not a TLE, a CCSDS OMM, OPM or OEM, a launcher's YAML, nor an ephemeris of "
            "STK, SP3, CPF, Earth Explorer or Starlink"
        )
    records: list[Orbit] = [_elements(identities[k], *pairs[k]) for k in choose(identities, wanted)]
    refuse_nameless(records)
    return records


def _elements(identity: Identity, first: _Line, second: _Line) -> MeanElements:
    if not _is_line(second[1], "2"):
        raise InputError(f"line {first[0]}: the second line of this TLE is missing")
    first, second = ((number, line.upper()) for number, line in (first, second))
    for number, line in first, second:
        if len(line) != _LENGTH or not line.isascii():
            raise InputError(
                f"line {number}: a TLE line has {_LENGTH} ASCII characters in fixed columns, and "
                f"this has {len(line)}; copy it again with its spaces"
            )
        if line[-1] != str(checksum := io.compute_checksum(line)):
            raise InputError(
                f"line {number}: the checksum is {line[-1]} but the line adds up to {checksum}; "
                "it is damaged, so fetch it again"
            )
    if first[1][62].isdecimal() and (refusal := other_theory(int(first[1][62]))):
        raise InputError(f"line {first[0]}: {refusal}")
    try:
        io.twoline2rv(first[1], second[1], wgs72)  # the fast reader below checks nothing
        satellite = Satrec.twoline2rv(first[1], second[1], WGS72)
    except (ValueError, ArithmeticError, TypeError) as error:
        raise InputError(
            f"line {first[0]}: this TLE is not valid: {str(error).splitlines()[0]}"
        ) from error
    year = satellite.epochyr + (2000 if satellite.epochyr < 57 else 1900)
    day, fraction = divmod(satellite.epochdays, 1)
    epoch = parse_epoch(f"{year}-{int(day):03d}") + 86400 * fraction
    return MeanElements(identity, epoch, satellite)
