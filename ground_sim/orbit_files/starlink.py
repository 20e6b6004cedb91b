"""Starlink's ephemerides, in the Modified ITC format: UTC, EME2000, km and km/s."""

import re

from flight.errors import InputError
from ground_sim.astro.times import parse_epoch
from ground_sim.orbit_files.ccsds_keywords import number
from ground_sim.orbit_files.ccsds_syntax import STATE, Entry
from ground_sim.orbit_files.ephemeris import Ephemeris, Row, ephemeris_of
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame

_TIME = re.compile(r"(\d{4})(\d{3})(\d\d)(\d\d)(\d\d(?:\.\d*)?)")
_FILE_NAME = re.compile(r"([A-Z0-9]+)_(\d+)_([^_]+)_", re.I)  # the frame, the number and the name


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*ephemeris_(start|source):", text[:2000], re.I | re.M))


def read(text: str, wanted: str | None, file_name: str) -> Ephemeris:
    """Only the file's name says whose it is."""
    identity = Identity.of(wanted or file_name.split(".")[0])
    if named := _FILE_NAME.match(file_name):
        if named[1].upper() != "MEME":
            raise InputError(f"its name gives the frame {named[1]}; Starlink's MEME is supported")
        identity = Identity.of(named[3], named[2])
        choose([identity], wanted)
    rows: list[Row] = []
    for line_number, line in enumerate(text.split("\n"), 1):
        words, row = line.split(), Entry(STATE, line, "", line_number)
        if words and (time := _TIME.fullmatch(words[0])):  # the others are headings and covariances
            if len(words) != 7:
                raise row.fault("a row of a Starlink ephemeris has a time and then six numbers")
            try:
                epoch = parse_epoch("{}-{}T{}:{}:{}".format(*time.groups()))
            except InputError as error:
                raise row.fault(error) from error
            rows.append((line_number, epoch, [1e3 * number(word, row) for word in words[1:]]))
    if not rows:
        raise InputError("this Starlink ephemeris has no states")
    return ephemeris_of(identity, Frame("EME2000"), rows)
