"""The link's messages. The C layout and the tables in `docs/planner-link.md` come from these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from flight.kernel import layout
from flight.kernel.plans import Records

VERSION = 1
DEFAULT_BAUD = 115200
CHOOSES = 2  # a bit of with_fuel, in a kernel that also chooses switching times
POINTS = 4  # another, in one with pointing rules
ANY_ORBIT = 8  # a third, in one with that model
NEIGHBOURS = 16  # a fourth, in one that keeps clear of other deputies
PASSIVE = 2  # a bit of with_min_thrust, in a kernel with passive safety
MOST_BURNS = 512  # a plan must fit one space packet

TOKEN = np.dtype([("token", "u4")])
IDENTITY = np.dtype(
    [
        ("protocol_version", "u4"),
        ("capacity", "u4"),
        ("n_dir", "u4"),
        ("with_qp", "u4"),
        ("with_fuel", "u4"),
        ("keep_out_rows", "u4"),
        ("with_min_thrust", "u4"),
        ("tick_hz", "u4"),
    ]
)
COST = np.dtype([("ticks", "u4"), ("stack_bytes", "u4")])
TRAP = np.dtype([("cause", "u4"), ("status", "u4")])
INTERVAL = np.dtype([("start_s", "f8"), ("end_s", "f8")])
LAYOUT = np.dtype([("request_bytes", "u4"), ("guide_bytes", "u4")])
STATION = np.dtype([("position_m", "f8", 3), ("zenith", "f8", 3), ("min_elevation_rad", "f8")])
FIRING = np.dtype([*INTERVAL.descr, ("thrust_rtn_n", "f8", 3)])
THRUSTS = np.dtype([("x", "f8", 3)])
SETTINGS = np.dtype(layout.SETTINGS.descr[:-1])  # the pointing rules travel only if there are any
CAUSES = {1: "it trapped", 2: "its stack overflowed"}

LINK_RECORDS: dict[str, np.dtype[Any]] = {
    "token": TOKEN,
    "identity": IDENTITY,
    "layout": LAYOUT,
    "cost": COST,
    "fault": TRAP,
}
GUIDE_RECORDS: dict[str, np.dtype[Any]] = {
    "settings": SETTINGS,
    "situation": layout.SITUATION,
    "in_force": layout.IN_FORCE,
    "search": layout.SEARCH,
    "report": layout.REPORT,
    "station": STATION,
    "firing": FIRING,
    "thrusts": THRUSTS,
    "known_burn": layout.KNOWN_BURN,
    "neighbour": layout.NEIGHBOUR,
    "conjunction": layout.CONJUNCTION,
    "pointing": layout.POINTING,
}
GUIDE_BYTES = sum(record.itemsize for record in GUIDE_RECORDS.values())
RECORDS = LINK_RECORDS | {
    "plan_request": layout.REQUEST,
    "request": layout.SHORT_REQUEST,
    "slot": layout.SLOT,
    "guess": layout.GUESS,
    "result": layout.RESULT,
    "burn": layout.BURN,
    "interval": INTERVAL,
    "timing": layout.TIMING,
    "choice": layout.CHOICE,
    **GUIDE_RECORDS,
}


@dataclass(frozen=True)
class Message:
    name: str
    apid: int
    to_target: bool
    records: tuple[str, ...]
    repeated: str | None = None  # follows once for each slot
    kinds: ClassVar[Mapping[str, np.dtype[Any]]] = RECORDS

    def pack(self, *parts: Records) -> bytes:
        return b"".join(part.astype(part.dtype.newbyteorder(">")).tobytes() for part in parts)

    def unpack(self, data: bytes, slots: int = 0) -> list[Records] | None:
        """None if the data has another length."""
        parts = [(self.kinds[name], 1) for name in self.records]
        parts += [(self.kinds[self.repeated], slots)] if self.repeated else []
        if len(data) != sum(dtype.itemsize * count for dtype, count in parts):
            return None
        unpacked, offset = [], 0
        for dtype, count in parts:
            unpacked.append(
                np.frombuffer(data, dtype.newbyteorder(">"), count, offset).astype(dtype)
            )
            offset += dtype.itemsize * count
        return unpacked


HELLO = Message("hello", 0x100, True, ("token",))
WELCOME = Message("welcome", 0x101, False, ("token", "identity"))
REQUEST = Message("request", 0x102, True, ("token", "request"), "slot")
PLAN = Message("plan", 0x103, False, ("token", "cost", "result"), "burn")
REFUSAL = Message("refusal", 0x104, False, ("token",))
FAULT = Message("fault", 0x105, False, ("fault",))
CHOOSE = Message("choose", 0x106, True, ("token", "timing", "request"), "slot")
CHOSEN = Message("chosen", 0x107, False, ("token", "cost", "choice"), "interval")
PLAN_BURNS = Message("plan_burns", 0x108, True, ("token", "plan_request"), "slot")
CHOOSE_SLOTS = Message("choose_slots", 0x109, True, ("token", "timing", "plan_request"), "slot")
# Each of these two is followed by its lists.
GUIDE = Message("guide", 0x10A, True, ("token", "settings", "situation", "in_force", "search"))
GUIDED = Message("guided", 0x10B, False, ("token", "cost", "report", "in_force", "search"))
MESSAGES = (
    *(HELLO, WELCOME, REQUEST, PLAN, REFUSAL, FAULT),
    *(CHOOSE, CHOSEN, PLAN_BURNS, CHOOSE_SLOTS, GUIDE, GUIDED),
)
MOST_DATA_BYTES = 65534


def most_entries(capacity: int) -> dict[str, int]:
    """Of the lists of a `guide` that are not a plan's."""
    return {"stations": 32, "windows": 4 * capacity + 64, "fired": capacity + 64}


def fields(dtype: np.dtype[Any]) -> list[tuple[str, np.dtype[Any], int]]:
    """Each number or array of a record, in order: its name, its type and its length."""
    flat: list[tuple[str, np.dtype[Any], int]] = []
    for name in dtype.names or ():
        part, count = dtype[name].base, int(np.prod(dtype[name].shape))
        if not part.names:
            flat.append((name, part, count))
            continue
        for own in [f"{name}[{k}]" for k in range(count)] if dtype[name].shape else [name]:
            flat += [(f"{own}.{inner}", kind, n) for inner, kind, n in fields(part)]
    return flat
