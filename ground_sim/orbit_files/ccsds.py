"""The orbit in a CCSDS OMM, OPM or OEM."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.earth import MU_M3_S2
from ground_sim.astro.frames import frame_named
from ground_sim.astro.times import TIME_SYSTEMS, Epoch
from ground_sim.orbit_files import ccsds_keywords as keywords
from ground_sim.orbit_files.ccsds_keywords import BODY_KEYS, STATE_KEYS, quantity
from ground_sim.orbit_files.ccsds_syntax import ORBIT_MESSAGES, SEGMENT, STATE, Entry, Section
from ground_sim.orbit_files.ephemeris import Ephemeris, Segment, segments_of
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import (
    Frame,
    Manoeuvre,
    MeanElements,
    Orbit,
    StateVector,
    other_theory,
    refuse_nameless,
)
from ground_sim.orbit_files.sgp4_fit import satellite_of

_KEPLERIAN_AGREEMENT_M = 100.0
_ROWS_OF_ONE_WIDTH = 8  # show that the file has a fixed number of digits
_NOT_READ = {
    "OCM": "an Orbit Comprehensive Message (OCM), which is not read; export its trajectory as an "
    "OEM, or its state and manoeuvres as an OPM",
}


class Block(Section):
    """One OMM or OPM, or one segment of an OEM."""

    def __init__(self, kind: str, start: Entry) -> None:
        self.kind, self.place = kind, f"{start.place} {start.line}"
        super().__init__(f"{self.place}: the {kind} that starts here")
        self.rows: list[tuple[Entry, list[float]]] = []  # an epoch and its state
        self.manoeuvres: list[dict[str, Entry]] = []
        self.last_digits: list[int] = []  # after the point, at each row's end

    @property
    def identity(self) -> Identity:
        return Identity.of(*map(self.text, ("OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID")))

    @property
    def body(self) -> dict[str, float]:
        return {key: quantity(self[name]) for name, key in BODY_KEYS.items() if name in self.values}

    def epoch(self, entry: Entry) -> Epoch:
        return entry.epoch(self.text("TIME_SYSTEM").upper())

    def add(self, entry: Entry) -> None:
        if entry.key == STATE:
            self.rows.append(_state_line(entry, self.kind))
            self.last_digits.append(len(entry.value.split()[-1].partition(".")[2]))
            return
        keywords.check(entry)
        if self.kind == "OEM" and entry.key == "EPOCH":
            self.rows.append((entry, [math.nan] * 6))
        elif self.rows and entry.key in STATE_KEYS:
            self.rows[-1][1][STATE_KEYS.index(entry.key)] = quantity(entry)
        elif entry.key == "MAN_EPOCH_IGNITION":
            self.manoeuvres.append({entry.key: entry})
        elif self.manoeuvres and entry.key.startswith("MAN_"):
            if self.manoeuvres[-1].setdefault(entry.key, entry) is not entry:
                raise entry.fault("each manoeuvre begins with its own MAN_EPOCH_IGNITION")
        elif entry.key.startswith("MAN_"):
            raise entry.fault("a manoeuvre begins with MAN_EPOCH_IGNITION")
        elif not entry.key.endswith("_DDOT"):
            self.keep(entry)


def read(entries: Iterable[Entry], wanted: str | None) -> list[Orbit]:
    """The records of one object. An ephemeris stands for them all, with what the others add."""
    blocks, others = _blocks(entries)
    if not blocks:
        kind = next((kind for kind in _NOT_READ if kind in others), others[0] if others else "")
        other = f"a CCSDS {kind}" if kind else "a file"
        advice = _NOT_READ.get(kind, f"{other} that holds no orbit; give an OMM, OPM or OEM")
        raise InputError(f"this is {advice}")
    chosen = [blocks[k] for k in choose([block.identity for block in blocks], wanted)]
    records: list[Orbit] = [
        _mean_elements(block) if block.kind == "OMM" else _state_vector(block)
        for block in chosen
        if block.kind != "OEM"
    ]
    refuse_nameless(records)
    if segments := [block for block in chosen if block.kind == "OEM"]:
        body = {key: value for record in records for key, value in record.body.items()}
        listed = [manoeuvre for record in records for manoeuvre in record.manoeuvres]
        records = [replace(_ephemeris(segments), body=body, manoeuvres=listed)]
    unread = ["its OCM is not read, nor any manoeuvre in it"] * ("OCM" in others)
    return [replace(record, warnings=[*record.warnings, *unread]) for record in records]


def _blocks(entries: Iterable[Entry]) -> tuple[list[Block], list[str]]:
    """And the kinds of the messages that are not read."""
    blocks: list[Block] = []
    others: list[str] = []
    for entry in entries:
        if entry.key.startswith("CCSDS_") and entry.key[9:] == "_VERS":
            if (kind := entry.key[6:9]) in ORBIT_MESSAGES:
                blocks.append(Block(kind, entry))
            else:
                others.append(kind)
        elif not blocks and entry.key != "MESSAGE_ID":  # which an NDM may have of its own
            raise entry.fault("an OMM, OPM or OEM starts with its version, as in CCSDS_OPM_VERS")
        elif blocks and entry.key != SEGMENT:
            blocks[-1].add(entry)
        elif blocks and ("OBJECT_NAME" in blocks[-1].values or blocks[-1].rows):
            blocks.append(Block(blocks[-1].kind, entry))
    return blocks, others


def _state_line(entry: Entry, kind: str) -> tuple[Entry, list[float]]:
    words = entry.value.split()
    # A date may hold spaces, and ends with the word that has the time of day.
    count = 1 + max((k for k, word in enumerate(words[:4]) if ":" in word), default=0)
    if kind != "OEM":
        raise entry.fault("this is neither KEYWORD = value nor a COMMENT")
    if len(words) - count not in (6, 9):
        raise entry.fault("a state line has an epoch and then six or nine numbers")
    numbers = [1e3 * keywords.number(word, entry) for word in words[count:]]
    return Entry("EPOCH", " ".join(words[:count]), "", entry.line), numbers[:6]


def _frame(block: Block) -> Frame:
    """Also refuses a centre or a time system that we cannot use."""
    if block["CENTER_NAME"].value.upper() != "EARTH":
        raise block["CENTER_NAME"].fault("only orbits about the Earth are supported")
    if block["TIME_SYSTEM"].value.upper() not in TIME_SYSTEMS:
        supported = ", ".join(TIME_SYSTEMS)
        raise block["TIME_SYSTEM"].fault(f"this time system is not supported; use {supported}")
    given = block["REF_FRAME"]
    try:
        name = frame_named(given.value)
    except InputError as error:
        raise given.fault(error) from error
    frozen = block.values.get("REF_FRAME_EPOCH")
    return Frame(name, block.epoch(frozen) if frozen else None)


def _refuse_other_theories(block: Block) -> None:
    theory, advice = block["MEAN_ELEMENT_THEORY"], "use SGP4, or give an OPM or OEM"
    if "XP" in theory.value.upper():
        raise theory.fault(f"SGP4-XP is another theory, which SGP4 cannot propagate; {advice}")
    if theory.value.upper() not in ("SGP4", "SGP/SGP4", "SDP4", "TLE"):
        raise theory.fault(f"this theory is not supported; {advice}")
    if (kind := block.values.get("EPHEMERIS_TYPE")) and (
        fault := other_theory(int(quantity(kind)))
    ):
        raise kind.fault(fault)
    for term in filter(None, map(block.values.get, ("BTERM", "AGOM"))):
        if quantity(term) or "BSTAR" not in block.values:
            raise term.fault(f"this is a term of SGP4-XP, which SGP4 cannot propagate; {advice}")


def _mean_elements(block: Block) -> MeanElements:
    _refuse_other_theories(block)
    frame, epoch = _frame(block), block.epoch(block["EPOCH"])
    if frame.name != "TEME":
        raise block["REF_FRAME"].fault("SGP4's elements are in TEME")
    if frame.frozen_at is not None and abs(frame.frozen_at - epoch) > 1.0:
        raise block["REF_FRAME_EPOCH"].fault("SGP4's elements are in the TEME of their own epoch")
    keys = "ECCENTRICITY", "ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY"
    satellite = satellite_of(
        *(epoch, quantity(block["BSTAR"])),
        *(quantity(block[key]) for key in keys),
        *(quantity(block["MEAN_MOTION"]) * math.tau / 1440, quantity(block["RA_OF_ASC_NODE"])),
    )
    decay = block.epoch(block["DECAY_DATE"]) if "DECAY_DATE" in block.values else None
    return MeanElements(block.identity, epoch, satellite, decay, body=block.body)


def _state_vector(block: Block) -> StateVector:
    frame, epoch = _frame(block), block.epoch(block["EPOCH"])
    state = np.array([quantity(block[key]) for key in STATE_KEYS])
    return StateVector(
        *(block.identity, epoch, frame, state),
        body=block.body,
        manoeuvres=list(filter(None, (_manoeuvre(block, given) for given in block.manoeuvres))),
        warnings=_against_keplerian(block, frame.to_gcrf(state, epoch)),
    )


def _manoeuvre(block: Block, given: dict[str, Entry]) -> Manoeuvre | None:
    """None for one that does nothing."""
    parts_m_s = [quantity(entry) for key, entry in given.items() if key.startswith("MAN_DV")]
    if parts_m_s and not any(parts_m_s):
        return None
    duration_s = quantity(given["MAN_DURATION"]) if "MAN_DURATION" in given else 0.0
    evidence = "a manoeuvre" + f" of {math.hypot(*parts_m_s):.3g} m/s" * bool(parts_m_s)
    start, keys = block.epoch(given["MAN_EPOCH_IGNITION"]), [f"MAN_DV_{k}" for k in (1, 2, 3)]
    if not given.keys() >= {*keys, "MAN_REF_FRAME"}:
        return Manoeuvre(start, duration_s, evidence)
    delta_v_m_s = tuple(quantity(given[key]) for key in keys)
    return Manoeuvre(start, duration_s, evidence, delta_v_m_s, given["MAN_REF_FRAME"].value)


def _against_keplerian(block: Block, state: Array) -> list[str]:
    if "SEMI_MAJOR_AXIS" not in block.values or not state[:3].any():
        return []
    per_a = 2 / math.hypot(*state[:3]) - math.hypot(*state[3:]) ** 2 / MU_M3_S2
    if abs(quantity(block["SEMI_MAJOR_AXIS"]) * per_a - 1) <= _KEPLERIAN_AGREEMENT_M * per_a:
        return []
    return ["its SEMI_MAJOR_AXIS is not that of its state vector; the state vector is used"]


def _ephemeris(blocks: list[Block]) -> Ephemeris:
    first = blocks[0]["TIME_SYSTEM"]
    for block in blocks:
        if block["TIME_SYSTEM"].value.upper() != first.value.upper():
            raise block["TIME_SYSTEM"].fault(f"line {first.line} has another time system; use one")
    for block in blocks:
        _frame(block)
        if not block.rows:
            raise InputError(f"{block.place}: the segment that starts here has no states")
    warnings = _cut_short(blocks[-1])
    start = blocks[0].epoch(blocks[0].rows[0][0])
    if usable := blocks[0].values.get("USEABLE_START_TIME"):
        start += max(blocks[0].epoch(usable) - start, 0.0)
    segments = [segment for block in blocks for segment in _segments(block, start)]
    return Ephemeris(blocks[0].identity, start, segments, warnings=warnings)


def _cut_short(block: Block) -> list[str]:
    """A download that broke off. A last number that has lost digits takes its row with it."""
    last, digits = block.rows[-1][0], block.last_digits
    if len(digits) > _ROWS_OF_ONE_WIDTH and digits[-1] < min(digits[:-1]) == max(digits[:-1]):
        block.rows.pop()
        return [f"line {last.line} ends within a number, as if cut short; that row is not used"]
    stop = block.values.get("STOP_TIME")
    if stop and block.epoch(stop) - block.epoch(last) > 1.0:
        return [f"its rows end at {last.value}, before its STOP_TIME, as if cut short"]
    return []


def _segments(block: Block, start: Epoch) -> list[Segment]:
    times_s = np.array([block.epoch(entry) - start for entry, _ in block.rows])
    states = np.array([state for _, state in block.rows])
    if (lacking := np.isnan(states).any(axis=1)).any():
        raise block.rows[int(lacking.argmax())][0].fault("this state lacks a component")
    first_s, last_s = (
        block.epoch(block[key]) - start if key in block.values else default_s
        for key, default_s in (("USEABLE_START_TIME", -math.inf), ("USEABLE_STOP_TIME", math.inf))
    )
    return [
        replace(segment, start_s=max(segment.start_s, first_s), end_s=min(segment.end_s, last_s))
        for segment in segments_of(_frame(block), times_s, states, [e.line for e, _ in block.rows])
    ]
