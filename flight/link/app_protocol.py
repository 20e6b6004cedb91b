"""The messages to and from the whole app. The tables in `docs/app-link.md` come from these."""

import math
from dataclasses import astuple
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np

from flight import messages
from flight.errors import InputError
from flight.kernel.plans import Records
from flight.link import protocol
from flight.messages import Command, Event, EventKind, Firing, Measurement, Navigation, Slew
from flight.orbit import Elements
from flight.state import Mode

VERSION = 1
MOST_TELECOMMANDS = 64
PULSE_S = 1.0  # between two `working`
NO_NAVIGATION, MEAN_ELEMENTS, INERTIAL_STATES = range(3)
MODES = Mode.RUNNING, Mode.HOLDING, Mode.ABORTED
TELECOMMANDS: dict[int, type] = {
    1: messages.Abort,
    2: messages.Hold,
    3: messages.Resume,
    4: messages.NewTarget,
    5: messages.NewWindow,
    6: messages.NewEndTime,
}
_CODES = {kind: code for code, kind in TELECOMMANDS.items()}

_SPAN = [("start_s", "f8"), ("end_s", "f8")]
_TURN = [("angle_rad", "f8"), ("rate_rad_s", "f8"), ("acceleration_rad_s2", "f8")]
RECORDS: dict[str, np.dtype[Any]] = {
    "token": protocol.TOKEN,
    "app": np.dtype([("protocol_version", "u4"), ("next_cycle", "u4"), ("configuration", "S64")]),
    "cycle": np.dtype([("number", "u4"), ("injected", "u4"), ("time_s", "f8")]),
    "navigation": np.dtype(
        [("form", "u4"), ("time_s", "f8"), ("chief", "f8", 6), ("deputy", "f8", 6)]
    ),
    "telecommand": np.dtype([("kind", "u4"), ("values", "f8", 6)]),
    "health": np.dtype([("stored", "u4"), ("resident_kb", "u4"), ("cycle_s", "f8")]),
    "status": np.dtype(
        [("mode", "u4"), ("leg", "u4"), ("next_cycle_s", "f8"), ("power_on_s", "f8")]
    ),
    "firing": np.dtype([*_SPAN, ("thrust_rtn_n", "f8", 3)]),
    "slew": np.dtype([*_SPAN, ("attitude", "f8", 4), *_TURN, ("axis_body", "f8", 3)]),
    "event": np.dtype([("time_s", "f8"), ("kind", "S32"), ("detail", "S96"), ("value", "f8")]),
    "cause": np.dtype([("text", "S160")]),
}


class Message(protocol.Message):
    kinds = RECORDS

    def of(self, *rows: Any) -> bytes:
        """The records after the token: the values of each, and then of each repeated one."""
        names = [*self.records[1:], *[self.repeated or ""] * len(rows)]
        return self.pack(
            *(np.array([row], RECORDS[n]) for row, n in zip(rows, names, strict=False))
        )

    def rows(self, data: bytes) -> list[Any]:
        """The inverse, from data that begins with its token."""
        spare = len(data) - sum(RECORDS[name].itemsize for name in self.records)
        count = spare // RECORDS[self.repeated].itemsize if self.repeated else 0
        if spare < 0 or (parts := self.unpack(data, count)) is None:
            raise InputError(f"{len(data)} bytes are not the records of a {self.name} packet")
        return [row for part in parts[1:] for row in _plain(part)]


IDENTIFY = Message("identify", 0x110, True, ("token",))
IDENTITY = Message("identity", 0x111, False, ("token", "app"))
BEGIN = Message("begin", 0x112, True, ("token",))
STEP = Message("step", 0x113, True, ("token", "cycle", "navigation"), "telecommand")
COMMAND = Message("command", 0x114, False, ("token", "health", "status", "firing", "slew"), "event")
WORKING = Message("working", 0x115, False, ("token",))
READY = Message("ready", 0x116, False, ("token",))
DENIAL = Message("denial", 0x117, False, ("token", "cause"))
RECALL = Message("recall", 0x118, True, ("token",))
MESSAGES = (
    IDENTIFY,
    IDENTITY,
    BEGIN,
    STEP,
    COMMAND,
    WORKING,
    READY,
    DENIAL,
    RECALL,
    protocol.REFUSAL,
)


class Injected(IntFlag):
    """Faults that a test asks of one cycle."""

    NONE = 0
    REBOOT = 1
    SOLVER_FAILURE = 2


class Unknown:
    """A telecommand of a kind that this release does not have."""


class Step(NamedTuple):
    number: int
    measurement: Measurement
    injected: Injected = Injected.NONE


class Outcome(NamedTuple):
    command: Command
    mode: Mode
    leg: int


class Health(NamedTuple):
    stored: bool  # whether the checkpoint was written
    resident_kb: int  # of the whole process; 0 if that is not known
    cycle_s: float


def pack_step(step: Step) -> bytes:
    measurement, zeros = step.measurement, (0.0,) * 6
    navigation: tuple[object, ...] = NO_NAVIGATION, 0.0, zeros, zeros
    if given := measurement.navigation:
        navigation = MEAN_ELEMENTS, given.time_s, tuple(given.chief), given.roe_m
    telecommands = (
        (_CODES[type(told)], (*np.ravel(astuple(told)), *zeros)[:6])
        for told in measurement.telecommands
    )
    return STEP.of((step.number, step.injected, measurement.time_s), navigation, *telecommands)


def unpack_step(data: bytes) -> Step:
    (number, injected, time_s), navigation, *told = STEP.rows(data)
    if injected > Injected.REBOOT | Injected.SOLVER_FAILURE:
        raise InputError(f"injected = {injected}: use 0 to 3")
    if len(told) > MOST_TELECOMMANDS:
        raise InputError(f"{len(told)} telecommands: send at most {MOST_TELECOMMANDS} in a cycle")
    telecommands = tuple(_telecommand(*row) for row in told)
    return Step(
        number, Measurement(time_s, _navigation(*navigation), telecommands), Injected(injected)
    )


def pack_command(outcome: Outcome, health: Health) -> bytes:
    command = outcome.command
    times_s = _or_nan(command.next_cycle_s), _or_nan(command.power_on_s)
    status = MODES.index(outcome.mode), outcome.leg, *times_s
    events = (
        (event.time_s, text(event.kind), text(event.detail), _or_nan(event.value))
        for event in command.events
    )
    return COMMAND.of(
        tuple(health), status, astuple(command.firing), astuple(command.slew), *events
    )


def unpack_command(data: bytes) -> tuple[Outcome, Health]:
    health, (mode, leg, next_s, power_on_s), firing, slew, *said = COMMAND.rows(data)
    try:
        events = tuple(
            Event(time_s, EventKind(kind), detail, _or_none(value))
            for time_s, kind, detail, value in said
        )
        command = Command(
            Firing(*firing), Slew(*slew), _or_none(next_s), events, _or_none(power_on_s)
        )
        return Outcome(command, MODES[mode], leg), Health(*health)
    except (ValueError, IndexError) as error:
        raise InputError("it holds an unknown event or mode") from error


def text(words: str) -> bytes:
    """A record cuts it to its own length."""
    return words.encode("ascii", "replace")


def printable(field: bytes) -> str:
    return "".join(chr(code) if 32 <= code < 127 else "?" for code in field.rstrip(b"\0"))


def _plain(part: Records) -> list[tuple[Any, ...]]:
    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            return printable(value)
        return tuple(value.tolist()) if isinstance(value, np.ndarray) else value

    return [tuple(map(plain, row)) for row in part.tolist()]


def _navigation(form: int, time_s: float, chief: Any, deputy: Any) -> Navigation | None:
    if form == MEAN_ELEMENTS:
        return Navigation(time_s, Elements(*chief), deputy)
    if form == INERTIAL_STATES:
        return Navigation.from_states(time_s, chief, deputy)
    if form != NO_NAVIGATION:
        raise InputError(f"form = {form}: use 0 to 2")
    return None


def _telecommand(code: int, values: tuple[float, ...]) -> Any:
    """An unknown one is left for the app to refuse, so that an abort beside it still counts."""
    match kind := TELECOMMANDS.get(code):
        case None:
            return Unknown()
        case messages.NewTarget:
            return kind(values)
        case messages.NewWindow:
            return kind(*values[:2])
        case messages.NewEndTime:
            return kind(values[0])
    return kind()


def _or_nan(value: float | None) -> float:
    """Always the same NaN, whose sign would otherwise depend on the processor."""
    return math.nan if value is None or math.isnan(value) else value


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
