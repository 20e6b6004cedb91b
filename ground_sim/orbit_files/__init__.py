"""Reads an orbit from a TLE, or from a CCSDS OMM, OPM or OEM in KVN or XML."""

import re
from pathlib import Path

from flight import InputError
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files import ccsds, tle
from ground_sim.orbit_files.orbits import Orbit
from ground_sim.orbit_files.syntax import is_ccsds
from ground_sim.text_files import read_text

LIMIT_MB = 64
_COMMENT = re.compile(r"\s*(<?COMMENT|<!--)", re.I)

__all__ = ["Orbit", "read_orbit"]


def read_orbit(path: Path, wanted: str | None = None, near: Epoch | None = None) -> Orbit:
    """The object of that name or number. Of several of its records, the one nearest in time."""
    text = read_text(path, LIMIT_MB, _COMMENT)
    try:
        orbits: list[Orbit] = (ccsds if is_ccsds(text) else tle).read(text, wanted)
    except InputError as error:
        separator = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{path}{separator}{error}") from error
    if near is None:
        return max(orbits, key=lambda orbit: orbit.epoch - orbits[0].epoch)
    return min(orbits, key=lambda orbit: abs(orbit.epoch - near))
