"""The link's messages. The C layout and the tables in `docs/targets.md` come from these."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flight.kernel import layout
from flight.kernel.messages import Records

VERSION = 1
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

LINK_RECORDS: dict[str, np.dtype[Any]] = {"token": TOKEN, "identity": IDENTITY, "cost": COST}
RECORDS = LINK_RECORDS | {
    "request": layout.REQUEST,
    "slot": layout.SLOT,
    "result": layout.RESULT,
    "burn": layout.BURN,
}


@dataclass(frozen=True)
class Message:
    name: str
    apid: int
    to_target: bool
    records: tuple[str, ...]
    repeated: str | None = None  # follows once for each slot

    def pack(self, *parts: Records) -> bytes:
        return b"".join(part.astype(part.dtype.newbyteorder(">")).tobytes() for part in parts)

    def unpack(self, data: bytes, slots: int = 0) -> list[Records] | None:
        """None if the data has another length."""
        parts = [(RECORDS[name], 1) for name in self.records]
        parts += [(RECORDS[self.repeated], slots)] if self.repeated else []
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
MESSAGES = (HELLO, WELCOME, REQUEST, PLAN, REFUSAL)


def fields(dtype: np.dtype[Any]) -> list[tuple[str, np.dtype[Any], int]]:
    """Each number or array of a record, in order: its name, its type and its length."""
    flat: list[tuple[str, np.dtype[Any], int]] = []
    for name in dtype.names or ():
        if dtype[name].names:
            flat += [(f"{name}.{inner}", kind, n) for inner, kind, n in fields(dtype[name])]
        else:
            flat.append((name, dtype[name].base, int(np.prod(dtype[name].shape))))
    return flat
