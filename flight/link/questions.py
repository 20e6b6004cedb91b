"""Asks over a line that may lose, damage or repeat packets, until the answer comes."""

import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from flight.link import app_messages, app_protocol, protocol
from flight.link.packets import SEQUENCES, Deframer, Packet, frame
from flight.link.ports import Port

_AFTER_A_PULSE_S = 4 * app_protocol.PULSE_S
LONGEST_WORK_S = 300.0  # however long the other side says that it is still working


class UnansweredError(Exception):
    """No answer came. The text is the cause, and is empty if there was only silence."""


class ClosedError(UnansweredError):
    """The other side has gone."""


class DeniedError(UnansweredError):
    """The other side has said why the question is wrong."""


@dataclass
class _Attempt:
    outgoing: bytes
    deadline_s: float
    troubled: bool = False


class Asker:
    def __init__(self, port: Port, quiet_s: float) -> None:
        """It asks again once the line has been quiet for so long after a damaged packet."""
        self.port, self._quiet_s = port, quiet_s
        self.boots = 0  # that the other side has announced
        self.bytes_heard = 0
        self._deframer = Deframer()
        self._sequence = 0
        self._trouble, self._began_s = "", 0.0

    def ask(
        self,
        message: protocol.Message,
        data: bytes,
        answer: protocol.Message,
        deadlines_s: Iterable[float],
        silent_attempts: int,
    ) -> bytes:
        """The answer repeats the sequence count and the token, which is the data's CRC-32. So a
        stale or repeated packet is never taken for it. Every question is safe to repeat."""
        self._sequence = (self._sequence + 1) % SEQUENCES
        token = zlib.crc32(data).to_bytes(4, "big")
        question = frame(Packet(message.apid, True, self._sequence, token + data))
        expected = Packet(answer.apid, False, self._sequence, token)
        self._trouble, self._began_s = "", time.monotonic()
        try:
            for count, deadline_s in enumerate(deadlines_s, 1):
                if reply := self._wait(attempt := _Attempt(question, deadline_s), expected):
                    return reply
                if count >= silent_attempts and time.monotonic() >= attempt.deadline_s:
                    break
        except OSError as error:
            said = filter(None, ("it closed the link", self.port.complaint()))
            raise ClosedError("; ".join(said)) from error
        raise UnansweredError(self._trouble)

    def _wait(self, attempt: _Attempt, expected: Packet) -> bytes | None:
        until_s = attempt.deadline_s
        while (left_s := until_s - time.monotonic()) > 0:
            sent, received = self.port.exchange(attempt.outgoing, left_s)
            attempt.outgoing = attempt.outgoing[sent:]
            self.bytes_heard += len(received)
            for packet in self._deframer.feed(received):
                if packet and packet._replace(data=packet.data[:4]) == expected:
                    return packet.data
                self._overhear(packet, expected, attempt)
            if sent or received:
                quiet_s = time.monotonic() + self._quiet_s
                until_s = (
                    min(attempt.deadline_s, quiet_s) if attempt.troubled else attempt.deadline_s
                )
        return None

    def _overhear(self, packet: Packet | None, expected: Packet, attempt: _Attempt) -> None:
        now_s = time.monotonic()
        if packet is None or packet.apid == protocol.REFUSAL.apid:
            attempt.troubled, self._trouble = True, "its packets, or ours, arrive damaged"
        elif packet.apid == protocol.FAULT.apid:
            raise UnansweredError(_cause(packet.data))
        elif packet.apid == app_messages.READY.apid:
            self.boots += 1
            attempt.troubled, self._trouble = True, "it restarted, and did not answer"
        elif (packet.sequence, packet.data[:4]) != (expected.sequence, expected.data):
            return
        elif packet.apid == app_messages.DENIAL.apid:
            raise DeniedError(f"it refused: {app_messages.printable(packet.data[4:])}")
        elif packet.apid == app_messages.WORKING.apid:
            if now_s > self._began_s + LONGEST_WORK_S:
                raise UnansweredError(f"its cycle had not ended after {LONGEST_WORK_S:.0f} s")
            attempt.troubled, self._trouble = False, ""
            attempt.deadline_s = now_s + _AFTER_A_PULSE_S


def _cause(data: bytes) -> str:
    cause, status = int.from_bytes(data[:4], "big"), int.from_bytes(data[4:8], "big")
    return protocol.CAUSES.get(cause, "it failed") + f" (status {status:#x})" * bool(status)
