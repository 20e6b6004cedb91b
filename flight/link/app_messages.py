"""The packets of the app's link, as lists of records. Those of version 1 come first."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flight.config.formation import MOST_KNOWN_BURNS
from flight.errors import InputError
from flight.inputs.conjunctions import MOST_ELLIPSES
from flight.kernel.plans import Records
from flight.link import protocol
from flight.link.app_records import FUNCTIONS, MOST_EVENTS, RECORDS, TABLES

MOST_TELECOMMANDS = 64
PAGE_ROWS = 16


@dataclass(frozen=True)
class Message(protocol.Message):
    most: int = 0  # of the repeated record
    code: int | None = None  # the first field after the token, where several share an APID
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


_COMMANDED = "token", "health", "status", "firing", "slew"
IDENTIFY = Message("identify", 0x110, True, ("token",))
IDENTITY = Message("identity", 0x111, False, ("token", "app"))
BEGIN = Message("begin", 0x112, True, ("token",))
STEP = Message(
    "step", 0x113, True, ("token", "cycle", "navigation"), "telecommand", MOST_TELECOMMANDS
)
COMMAND = Message("command", 0x114, False, _COMMANDED, "event", MOST_EVENTS)
WORKING = Message("working", 0x115, False, ("token",))
READY = Message("ready", 0x116, False, ("token",))
DENIAL = Message("denial", 0x117, False, ("token", "cause"))
RECALL = Message("recall", 0x118, True, ("token",))
REFUSAL = Message("refusal", protocol.REFUSAL.apid, False, ("token",))

MEASUREMENT = Message(
    "measurement", 0x119, True, ("token", "cycle", "navigation", "chief_fix", "deputy_fix")
)
REPORT = Message(
    "report", 0x11A, False, (*_COMMANDED, "tracking", "progress"), "notice", MOST_EVENTS
)
TELECOMMAND_APID, PAGE_APID = 0x11B, 0x11E
_ARGUMENTS = {
    "new_target": ("target",),
    "new_window": ("window",),
    "new_end_time": ("end",),
    "approve": ("decision",),
    "reject": ("decision",),
    "set_parameter": ("parameter",),
    "load_leg": ("leg_row", "leg"),
    "load_state": ("state_row", "state"),
    "chief_burn": ("burn",),
    "new_conjunction": ("conjunction",),
}
_LISTS: dict[str, Any] = {"new_conjunction": {"repeated": "ellipse", "most": MOST_ELLIPSES}}
TELECOMMANDS = {
    name: Message(
        name,
        TELECOMMAND_APID,
        True,
        ("token", "order", *_ARGUMENTS.get(name, ())),
        code=code,
        **_LISTS.get(name, {}),
    )
    for code, name in FUNCTIONS.items()
}
RECEIPT = Message("receipt", 0x11C, False, ("token", "receipt"))
READ = Message("read", 0x11D, True, ("token", "selection"))
_ROWS = {"plan": "planned", "parameters": "parameter", "legs": "leg", "ephemeris": "state"}
PAGES = {
    name: Message(
        f"{name}_page",
        PAGE_APID,
        False,
        ("token", "page", *["plan"] * (name == "plan")),
        _ROWS[name],
        PAGE_ROWS,
        code,
    )
    for code, name in TABLES.items()
}
PUBLISH = Message("publish", 0x11F, True, ("token",))
PUBLISHED = Message("published", 0x120, False, ("token", "broadcast"), "burn", MOST_KNOWN_BURNS)
NEIGHBOUR = Message("neighbour", 0x121, True, ("token", "broadcast"), "burn", MOST_KNOWN_BURNS)
MESSAGES = (
    *(IDENTIFY, IDENTITY, BEGIN, STEP, COMMAND, WORKING, READY, DENIAL, RECALL, REFUSAL),
    *(MEASUREMENT, REPORT, *TELECOMMANDS.values(), RECEIPT, READ, *PAGES.values()),
    *(PUBLISH, PUBLISHED, NEIGHBOUR),
)


def text(words: str, record: str, field: str) -> bytes:
    """As a field holds it, with room for the zero that ends it."""
    return words.encode("ascii", "replace")[: RECORDS[record][field].itemsize - 1]


def printable(field: bytes) -> str:
    return "".join(chr(code) if 32 <= code < 127 else "?" for code in field.rstrip(b"\0"))


def _plain(part: Records) -> list[tuple[Any, ...]]:
    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            return printable(value)
        return tuple(value.tolist()) if isinstance(value, np.ndarray) else value

    return [tuple(map(plain, row)) for row in part.tolist()]
