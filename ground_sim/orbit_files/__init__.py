"""A file to a state at a time. Whatever in it changes the answer is used, or refused by name."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from flight.errors import InputError
from ground_sim.astro.times import Epoch, utc_text
from ground_sim.files.reading import read_text
from ground_sim.orbit_files import (
    ccsds,
    cdm,
    cpf,
    earth_explorer,
    launcher,
    omm_tables,
    sp3,
    starlink,
    stk,
    tle,
)
from ground_sim.orbit_files.ccsds_syntax import CONJUNCTIONS, ORBIT_MESSAGES, entries, is_ccsds
from ground_sim.orbit_files.orbits import SAME_TIME_S, MeanElements, Orbit

LIMIT_MB, CDM_LIMIT_MB = 64, 2
_COMMENT = re.compile(r"\s*(<?COMMENT|<!--|#|/\*|00 )", re.I)

__all__ = ["Orbit", "cdm", "read_conjunctions", "read_orbit"]


def read_orbit(path: Path, wanted: str | None = None, near: Epoch | None = None) -> Orbit:
    """The object of that name or number. Of several of its records, the one nearest in time."""
    text = read_text(path, LIMIT_MB, _COMMENT)
    with _naming(path):
        return _nearest(_records(text, wanted, path.name), near)


def read_conjunctions(path: Path) -> list[cdm.Message]:
    text = read_text(path, CDM_LIMIT_MB, _COMMENT)
    with _naming(path):
        return cdm.messages(entries(text, CONJUNCTIONS))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        separator = ", " if str(error).startswith(("line ", "record ")) else ": "
        raise InputError(f"{path}{separator}{error}") from error


def _records(text: str, wanted: str | None, file_name: str) -> list[Orbit]:
    """The format is told by the content."""
    start = text[:100_000]
    if sp3.recognises(start):
        return [sp3.read(text, wanted)]
    if stk.recognises(start):
        return [stk.read(text, wanted or re.sub(r"\.(gz|zip)$", "", file_name).rsplit(".", 1)[0])]
    if starlink.recognises(start):
        return [starlink.read(text, wanted, file_name)]
    if earth_explorer.recognises(start):
        return [earth_explorer.read(text, wanted)]
    if cpf.recognises(start):
        return [cpf.read(text, wanted)]
    if launcher.recognises(start):
        return launcher.read(text, wanted)
    if omm_tables.recognises(start):
        return ccsds.read(omm_tables.entries(text), wanted)
    if _has(CONJUNCTIONS, start) and not _has(ORBIT_MESSAGES, text):
        return cdm.orbits(entries(text, CONJUNCTIONS), wanted)
    if is_ccsds(start):
        return ccsds.read(entries(text), wanted)
    return tle.read(text, wanted)


def _has(kinds: tuple[str, ...], text: str) -> bool:
    names = "|".join(kinds)
    return bool(
        re.search(rf"^\s?[ \t]*CCSDS_({names})_VERS|<(\w+:)?({names})[\s>]", text, re.I | re.M)
    )


def _nearest(records: list[Orbit], near: Epoch | None) -> Orbit:
    """Or the latest. Of two at one time, a state is better than SGP4's elements."""

    def rank(orbit: Orbit) -> tuple[float, bool]:
        away_s = records[0].epoch - orbit.epoch if near is None else abs(orbit.epoch - near)
        return round(away_s, 3), isinstance(orbit, MeanElements)

    best = min(records, key=rank)
    twins = [
        r for r in records if type(r) is type(best) and abs(r.epoch - best.epoch) < SAME_TIME_S
    ]
    if any(best.contradicts(twin) for twin in twins):
        raise InputError(
            f"it has different orbits of one object at {utc_text(best.epoch)}; keep one, or give "
            "each object a name of its own"
        )
    # A later message may cancel an earlier one's manoeuvres, but not the other way round.
    manoeuvres = [m for r in records if r.epoch - best.epoch > -SAME_TIME_S for m in r.manoeuvres]
    body = {key: x for r in sorted(records, key=rank, reverse=True) for key, x in r.body.items()}
    return replace(best, manoeuvres=manoeuvres, body=body)
