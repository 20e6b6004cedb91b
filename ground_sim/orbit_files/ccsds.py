"""The orbit in a CCSDS OMM, OPM or OEM."""

import math
from dataclasses import dataclass, field

import numpy as np
from sgp4.api import WGS72, Satrec

from flight import InputError
from ground_sim.astro.frames import frame_named
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import TIME_SYSTEMS, Epoch, parse_epoch
from ground_sim.orbit_files import keywords
from ground_sim.orbit_files.choice import Label, choose
from ground_sim.orbit_files.keywords import STATE_KEYS, quantity
from ground_sim.orbit_files.orbits import (
    SAME_TIME_S,
    Ephemeris,
    Frame,
    MeanElements,
    Orbit,
    Segment,
    StateVector,
)
from ground_sim.orbit_files.syntax import SEGMENT, STATE, Entry, entries

_SGP4_ORIGIN_MJD = 33281.0


@dataclass
class Block:
    """One OMM or OPM, or one segment of an OEM."""

    kind: str
    line: int
    values: dict[str, Entry] = field(default_factory=dict)
    rows: list[tuple[Entry, list[float]]] = field(default_factory=list)  # an epoch and its state
    manoeuvres: list[dict[str, Entry]] = field(default_factory=list)

    def __getitem__(self, key: str) -> Entry:
        if key not in self.values:
            raise InputError(f"line {self.line}: the {self.kind} that starts here lacks {key}")
        return self.values[key]

    def text(self, key: str) -> str:
        return self.values[key].value if key in self.values else ""

    def epoch(self, entry: Entry) -> Epoch:
        try:
            return parse_epoch(entry.value, self.text("TIME_SYSTEM").upper())
        except InputError as error:
            raise entry.fault(error) from error

    def add(self, entry: Entry) -> None:
        if entry.key == STATE:
            self.rows.append(_state_line(entry, self.kind))
            return
        keywords.check(entry)
        if self.kind == "OEM" and entry.key == "EPOCH":
            self.rows.append((entry, [math.nan] * 6))
        elif self.rows and entry.key in STATE_KEYS:
            self.rows[-1][1][STATE_KEYS.index(entry.key)] = quantity(entry)
        elif entry.key == "MAN_EPOCH_IGNITION":
            self.manoeuvres.append({entry.key: entry})
        elif self.manoeuvres and entry.key.startswith("MAN_"):
            self.manoeuvres[-1][entry.key] = entry
        elif not entry.key.endswith("_DDOT"):
            earlier = self.values.setdefault(entry.key, entry)
            if earlier.value != entry.value:
                raise entry.fault(f"line {earlier.line} gives another value; keep one")


def read(text: str, wanted: str | None) -> list[Orbit]:
    blocks = _blocks(text)
    labels = [
        Label(
            b.text("OBJECT_NAME"),
            (b.text("NORAD_CAT_ID") or b.text("OBJECT_ID"), b.text("OBJECT_ID")),
            b.line,
        )
        for b in blocks
    ]
    chosen = [blocks[index] for index in choose(labels, wanted)]
    if segments := [block for block in chosen if block.kind == "OEM"]:
        return [_ephemeris(segments)]
    return [_mean_elements(b) if b.kind == "OMM" else _state_vector(b) for b in chosen]


def _blocks(text: str) -> list[Block]:
    blocks: list[Block] = []
    for entry in entries(text):
        if entry.key in ("CCSDS_OMM_VERS", "CCSDS_OPM_VERS", "CCSDS_OEM_VERS"):
            blocks.append(Block(entry.key[6:9], entry.line))
        elif not blocks:
            raise entry.fault("an OMM, OPM or OEM starts with its version, as in CCSDS_OPM_VERS")
        elif entry.key != SEGMENT:
            blocks[-1].add(entry)
        elif "OBJECT_NAME" in blocks[-1].values or blocks[-1].rows:
            blocks.append(Block(blocks[-1].kind, entry.line))
    if not blocks:
        raise InputError("this XML holds no CCSDS OMM, OPM or OEM")
    return blocks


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


def _mean_elements(block: Block) -> MeanElements:
    if _frame(block).name != "TEME":
        raise block["REF_FRAME"].fault("SGP4's elements are in TEME")
    theory = block["MEAN_ELEMENT_THEORY"]
    if theory.value.upper() not in ("SGP4", "SGP/SGP4"):
        raise theory.fault("this theory is not supported; use SGP4, or give an OPM or OEM")
    epoch = block.epoch(block["EPOCH"])
    keys = "ECCENTRICITY", "ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY"
    satellite = Satrec()
    satellite.sgp4init(
        *(WGS72, "i", 0, epoch.mjd_as_time_system(brahe.TimeSystem.UTC) - _SGP4_ORIGIN_MJD),
        *(quantity(block["BSTAR"]), 0.0, 0.0),  # SGP4 does not use the rates of the mean motion
        *(quantity(block[key]) for key in keys),
        *(quantity(block["MEAN_MOTION"]) * math.tau / 1440, quantity(block["RA_OF_ASC_NODE"])),
    )
    return MeanElements(block.text("OBJECT_NAME"), epoch, satellite)


def _state_vector(block: Block) -> StateVector:
    frame, epoch = _frame(block), block.epoch(block["EPOCH"])
    state = np.array([quantity(block[key]) for key in STATE_KEYS])
    manoeuvres = [
        (
            block.epoch(m["MAN_EPOCH_IGNITION"]),
            quantity(m["MAN_DURATION"]) if "MAN_DURATION" in m else 0.0,
        )
        for m in block.manoeuvres
    ]
    return StateVector(block.text("OBJECT_NAME"), epoch, frame, state, manoeuvres)


def _ephemeris(blocks: list[Block]) -> Ephemeris:
    first = blocks[0]["TIME_SYSTEM"]
    for block in blocks:
        if block["TIME_SYSTEM"].value.upper() != first.value.upper():
            raise block["TIME_SYSTEM"].fault(f"line {first.line} has another time system; use one")
    for block in blocks:
        _frame(block)
        if not block.rows:
            raise InputError(f"line {block.line}: the segment that starts here has no states")
    start = blocks[0].epoch(blocks[0].rows[0][0])
    if usable := blocks[0].values.get("USEABLE_START_TIME"):
        start += max(blocks[0].epoch(usable) - start, 0.0)
    return Ephemeris(blocks[0].text("OBJECT_NAME"), start, [_segment(b, start) for b in blocks])


def _segment(block: Block, start: Epoch) -> Segment:
    times_s = np.array([block.epoch(entry) - start for entry, _ in block.rows])
    states = np.array([state for _, state in block.rows])
    faults = {
        "this state lacks a component": np.isnan(states).any(axis=1),
        "this time is not after the one before": np.diff(times_s, prepend=-np.inf) < SAME_TIME_S,
    }
    for fault, found in faults.items():
        if found.any():
            raise block.rows[int(found.argmax())][0].fault(fault)
    start_s, end_s = times_s[0], times_s[-1]
    if usable := block.values.get("USEABLE_START_TIME"):
        start_s = max(start_s, block.epoch(usable) - start)
    if usable := block.values.get("USEABLE_STOP_TIME"):
        end_s = min(end_s, block.epoch(usable) - start)
    return Segment(_frame(block), times_s, states, start_s, end_s)
