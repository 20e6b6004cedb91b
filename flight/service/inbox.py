"""Telecommands that have come over the link, and wait for the next step.

The rows of a load are staged in memory. Only the whole load enters the queue, which is stored with
the checkpoint. So a kill leaves the old table, or else the whole load. The neighbours' messages
wait in memory too, since each is soon sent again.
"""

import zlib
from typing import Any

from flight.config import Leg
from flight.config.formation import MOST_DEPUTIES
from flight.errors import InputError
from flight.inputs.loads import MOST_LEGS, MOST_STATES
from flight.link.app_tables import Row, unpack_telecommand
from flight.messages import Abort, Broadcast, Hold, NewEphemeris, NewLegs, Telecommand

QUEUED, STAGED, REPEAT = range(3)
MOST_QUEUED = 16
_MOST_MESSAGES = 8 * MOST_DEPUTIES


class Inbox:
    def __init__(self, queue: tuple[Telecommand, ...] = (), latest: int = -1) -> None:
        self.queue = queue
        self.latest = latest  # the CRC-32 of the latest packet, if that was queued
        self._latest_row = -1  # or else if it was staged. A repeat is known by these
        self._staged: list[Row] = []
        self.messages: tuple[Broadcast, ...] = ()

    def hear(self, message: Broadcast) -> int:
        """Returns its sender. The oldest gives way if there are too many."""
        self.messages = (*self.messages, message)[-_MOST_MESSAGES:]
        return message.sender

    def receive(self, data: bytes) -> tuple[int, int]:
        """Returns its count, and what became of it. One that is refused changes nothing."""
        (count, told), crc = unpack_telecommand(data), zlib.crc32(data[4:])
        if crc in (self.latest, self._latest_row):
            return count, REPEAT
        stops = isinstance(told, Abort | Hold) and told not in self.queue[MOST_QUEUED:]
        if len(self.queue) >= MOST_QUEUED and not stops:
            raise InputError(f"{len(self.queue)} telecommands are waiting for the next step")
        whole = self._stage(told) if isinstance(told, Row) else told
        self.latest, self._latest_row = (-1, crc) if whole is None else (crc, -1)
        if whole is None:
            return count, STAGED
        self.queue += (whole,)
        return count, QUEUED

    def _stage(self, row: Row) -> Telecommand | None:
        is_a_leg = isinstance(row.value, Leg)
        most = MOST_LEGS if is_a_leg else MOST_STATES
        if not 0 < row.rows <= most:
            raise InputError(f"rows = {row.rows}: use 1 to {most}")
        earlier = self._staged if row.place else []
        same = not earlier or (earlier[0].rows, type(earlier[0].value)) == (
            row.rows,
            type(row.value),
        )
        if row.place != (expected := len(earlier) * same):
            raise InputError(f"this is row {row.place}, and the next of that load is {expected}")
        self._staged = [*earlier, row]
        if len(self._staged) < row.rows:
            return None
        values: Any = tuple(staged.value for staged in self._staged)
        self._staged = []
        return NewLegs(values) if is_a_leg else NewEphemeris(values)
