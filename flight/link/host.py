"""The host's side: asks a target for plans, and believes only what it has checked."""

import math
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from flight.errors import InputError
from flight.kernel import Kernel, Plan, Request, Shape, Status, layout
from flight.kernel.messages import STATUSES, Records
from flight.link import protocol
from flight.link.packets import SEQUENCES, Deframer, Packet, frame
from flight.link.ports import Port
from flight.link.protocol import Message


@dataclass(frozen=True)
class Patience:
    solve_s: float = 10.0  # for a plan, beside the time that its bytes take
    attempts: int = 4
    hello_s: float = 0.5
    boot_attempts: int = 20
    quiet_s: float = 0.3  # after a damaged packet or a refusal, before asking again
    late_s: float = math.inf  # for all the plans of a cycle, beside the time of their bytes

    def deadlines_s(self, bytes_s: float, used_s: float) -> Iterator[float]:
        """Of each attempt at a plan, as it begins."""
        late_s = time.monotonic() + self.late_s - used_s
        for _ in range(self.attempts):
            if time.monotonic() >= late_s:
                return
            late_s += bytes_s
            yield min(time.monotonic() + self.solve_s + bytes_s, late_s)


@dataclass(frozen=True)
class Cost:
    """Of the latest plan, as the target measured it."""

    seconds: float
    stack_bytes: int


class RemotePlanner:
    """Shakes hands at once. A plan that does not arrive has the status NO_ANSWER."""

    def __init__(
        self, port: Port, checker_for: Callable[[Shape], Kernel], patience: Patience
    ) -> None:
        """`checker_for` gives a local kernel that can check the plans of the target's."""
        self.cost = Cost(0.0, 0)
        self._port, self._patience = port, patience
        self._deframer = Deframer()
        self._sequence = 0
        self._silent = False
        self._epoch_s, self._used_s = math.nan, 0.0  # a cycle's requests share their epoch
        identity = self._hello(self._patience.boot_attempts)
        if identity is None:
            said = f"; it said: {text}" if (text := port.complaint()) else ""
            raise InputError(f"no answer to the handshake; check that it runs the firmware{said}")
        self._identity = identity
        self.shape = _shape(identity)
        self._checker = checker_for(self.shape)

    def plan(self, request: Request) -> Plan:
        # A target that has fallen silent costs one short question a cycle, not every retry.
        if self._silent and self._hello(1) != self._identity:
            return Plan.failed(Status.NO_ANSWER)
        slots = len(request.slots)
        data = protocol.REQUEST.pack(request.record(), request.slot_records(self.shape))
        bytes_s = (len(data) + slots * layout.BURN.itemsize) / self._port.bytes_per_s
        if request.chief.epoch_s != self._epoch_s:
            self._epoch_s, self._used_s = request.chief.epoch_s, 0.0
        began_s, deadlines_s = time.monotonic(), self._patience.deadlines_s(bytes_s, self._used_s)
        reply = self._ask(protocol.REQUEST, data, protocol.PLAN, deadlines_s)
        self._used_s += max(time.monotonic() - began_s - bytes_s, 0.0)
        parts = protocol.PLAN.unpack(reply, slots) if reply else None
        self._silent = reply is None
        if parts is None or not 0 <= parts[2]["status"][0] < len(STATUSES):
            return Plan.failed(Status.NO_ANSWER)
        _, cost, result, burns = parts
        ticks, stack_bytes = cost.item()
        self.cost = Cost(ticks / max(self._identity["tick_hz"], 1), stack_bytes)
        plan = Plan.from_records(result, burns)
        if plan.flyable and not (_finite(result, burns) and self._checker.check(request, plan)):
            return Plan.failed(Status.CHECK_FAILED)
        return plan

    def _hello(self, attempts: int) -> dict[str, int] | None:
        deadlines_s = (time.monotonic() + self._patience.hello_s for _ in range(attempts))
        reply = self._ask(protocol.HELLO, b"", protocol.WELCOME, deadlines_s)
        if reply is None:
            return None
        # Every version of the protocol keeps its number in this place.
        identity = {"protocol_version": int.from_bytes(reply[4:8], "big")}
        if parts := protocol.WELCOME.unpack(reply):
            identity = dict(zip(protocol.IDENTITY.names or (), parts[1].item(), strict=True))
        return identity

    def _ask(
        self, message: Message, data: bytes, answer: Message, deadlines_s: Iterable[float]
    ) -> bytes | None:
        """The answer repeats the sequence count and the token, which is the data's CRC-32. So a
        stale or repeated packet is never taken for it. Asking again is safe: plans are pure."""
        self._sequence = (self._sequence + 1) % SEQUENCES
        token = zlib.crc32(data).to_bytes(4, "big")
        question = frame(Packet(message.apid, True, self._sequence, token + data))
        expected = Packet(answer.apid, False, self._sequence, token)
        try:
            for deadline_s in deadlines_s:
                if reply := self._attempt(question, expected, deadline_s):
                    return reply
        except OSError:
            pass
        return None

    def _attempt(self, outgoing: bytes, expected: Packet, deadline_s: float) -> bytes | None:
        until_s, troubled = deadline_s, False
        while (left_s := until_s - time.monotonic()) > 0:
            sent, received = self._port.exchange(outgoing, left_s)
            outgoing = outgoing[sent:]
            for packet in self._deframer.feed(received):
                if packet and packet._replace(data=packet.data[:4]) == expected:
                    return packet.data
                troubled |= packet is None or packet.apid == protocol.REFUSAL.apid
            if troubled and (sent or received):
                until_s = min(deadline_s, time.monotonic() + self._patience.quiet_s)
        return None


def _finite(result: Records, burns: Records) -> bool:
    figures = [result[name][0] for name in ("delta_v_m_s", "lower_bound_m_s", "miss_m")]
    return bool(np.isfinite(figures).all() and np.isfinite(burns.view(np.float64)).all())


def _shape(identity: dict[str, int]) -> Shape:
    if identity["protocol_version"] != protocol.VERSION or "capacity" not in identity:
        raise InputError(
            f"it speaks version {identity['protocol_version']} of the protocol, and this is "
            f"version {protocol.VERSION}; build its firmware again with unithrust codegen"
        )
    planners = tuple(name for name in ("qp", "fuel") if identity[f"with_{name}"])
    options = bool(identity["keep_out_rows"]), bool(identity["with_min_thrust"])
    return Shape(identity["capacity"], identity["n_dir"], planners, *options)
