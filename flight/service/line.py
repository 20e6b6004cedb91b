"""The served app's end of the link: its own input and output, or a serial port."""

import fcntl
import os
import select
import termios
import threading
from collections.abc import Callable
from contextlib import suppress

from flight.errors import InputError
from flight.link import app_messages, app_protocol, protocol
from flight.link.packets import Deframer, Packet, frame

_NO_TOKEN = bytes(4)


class LineLostError(Exception):
    """The other side went without ending the conversation."""


class Line:
    def __init__(self, reader: int, writer: int, name: str) -> None:
        self._reader, self._writer, self.name = reader, writer, name
        self._is_terminal = os.isatty(reader)
        self._sending = threading.Lock()
        self._question: Packet | None = None  # that is being worked on

    @property
    def is_cooked(self) -> bool:
        """Whether it is a terminal that edits or echoes lines."""
        with suppress(termios.error):
            return bool(termios.tcgetattr(self._reader)[3] & (termios.ICANON | termios.ECHO))
        return False

    def serve(self, answer: Callable[[Packet], Packet]) -> None:
        """Returns when the host closes its pipe between packets. Raises LineLostError on any other
        ending: a serial line has no orderly one."""
        deframer, done = Deframer(), threading.Event()
        threading.Thread(target=self._pulse, args=(done,), daemon=True).start()
        try:
            self._send(Packet(app_messages.READY.apid, False, 0, _NO_TOKEN))
            while received := self._receive():
                self._answer_all(deframer.feed(received), answer)
        except OSError as error:
            raise LineLostError(error.strerror) from error
        finally:
            done.set()
        if self._is_terminal:
            raise LineLostError("it hung up")
        if deframer.within_a_frame:
            raise LineLostError("it closed within a packet")

    def _answer_all(self, packets: list[Packet | None], answer: Callable[[Packet], Packet]) -> None:
        if None in packets:
            self._send(Packet(protocol.REFUSAL.apid, False, 0, _NO_TOKEN))
        for question in (p for p in packets if p and p.to_target):
            self._question = question
            reply, self._question = answer(question), None
            self._send(reply)

    def _pulse(self, done: threading.Event) -> None:
        """So that a long cycle can be told from a dead link."""
        with suppress(OSError):
            while not done.wait(app_protocol.PULSE_S):
                if asked := self._question:
                    token = asked.data[:4].ljust(4, b"\0")
                    self._send(Packet(app_messages.WORKING.apid, False, asked.sequence, token))

    def _receive(self) -> bytes:
        """It waits, though a supervisor may have left the line non-blocking."""
        while True:
            try:
                return os.read(self._reader, 4096)
            except BlockingIOError:
                select.select([self._reader], [], [])

    def _send(self, packet: Packet) -> None:
        data = frame(packet)
        with self._sending:
            while data:
                try:
                    data = data[os.write(self._writer, data) :]
                except BlockingIOError:
                    select.select([], [self._writer], [])


def standard_line() -> Line:
    """Whatever else is printed then goes to the standard error."""
    try:
        os.fstat(0)
        writer = os.dup(1)
    except OSError as error:
        raise InputError("the standard input or output is closed; give --serial") from error
    os.dup2(2, 1)
    return Line(0, writer, "the standard input and output")


def serial_line(address: str) -> Line:
    """Of PORT or PORT@BAUD: raw, 8N1. It does without pyserial, which the wheel must not need, but
    takes the same lock, and takes it before it changes any setting."""
    device, _, baud = address.partition("@")
    baud = baud or str(protocol.DEFAULT_BAUD)
    if not (baud.isdecimal() and (speed := getattr(termios, f"B{baud}", 0))):
        raise InputError(f"--serial {address}: use a standard baud rate, such as 115200")
    try:
        port = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        fcntl.flock(port, fcntl.LOCK_EX | fcntl.LOCK_NB)
        special = termios.tcgetattr(port)[-1]
        special[termios.VMIN], special[termios.VTIME] = 1, 0
        control = termios.CS8 | termios.CREAD | termios.CLOCAL
        termios.tcsetattr(port, termios.TCSANOW, [0, 0, control, 0, speed, speed, special])
    except BlockingIOError as error:
        raise InputError(f"{device}: another program is using it; stop that one first") from error
    except (OSError, termios.error) as error:
        raise InputError(f"cannot open the serial port {device}: {error.args[-1]}") from error
    os.set_blocking(port, True)
    return Line(port, port, device)
