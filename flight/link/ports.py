"""Byte streams to a target: a command's standard input and output, or a serial port."""

import ctypes
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import serial

from flight.errors import InputError

_EMULATED_BYTES_S = 5000.0
_SET_PARENT_DEATH_SIGNAL = 1


@dataclass(frozen=True)
class Port:
    reader: int
    writer: int
    bytes_per_s: float
    complaint: Callable[[], str] = str  # what the other side has said of a failure

    def exchange(self, outgoing: bytes, timeout_s: float) -> tuple[int, bytes]:
        """How much it sent, and what it received. Never blocks for longer than the time-out.

        Raises OSError once the other side has gone.
        """
        writers = [self.writer] if outgoing else []
        readable, writable, _ = select.select([self.reader], writers, [], max(timeout_s, 0))
        try:
            if readable and not (received := os.read(self.reader, 65536)):
                raise ConnectionError("the target closed the link")
            if readable:
                return 0, received
            return os.write(self.writer, outgoing) if writable else 0, b""
        except BlockingIOError:
            return 0, b""


@contextmanager
def process_port(command: Sequence[str]) -> Iterator[Port]:
    with tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                preexec_fn=_dying_with_parent(),
            )
        except OSError as error:
            raise InputError(f"cannot start {command[0]}: {error.strerror}") from error

        def complaint() -> str:
            errors.seek(0)
            return " ".join(errors.read(500).decode(errors="replace").split())

        with process:
            try:
                assert process.stdin and process.stdout
                os.set_blocking(process.stdin.fileno(), False)
                yield Port(
                    process.stdout.fileno(), process.stdin.fileno(), _EMULATED_BYTES_S, complaint
                )
            finally:
                process.kill()


def _dying_with_parent() -> Callable[[], object] | None:
    """An emulator would otherwise spin for ever after this process is killed outright."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


@contextmanager
def serial_port(device: str, baud: int) -> Iterator[Port]:
    """Eight data bits, no parity, one stop bit and no flow control."""
    try:
        line = serial.Serial(device, baud, timeout=0, exclusive=True)
    except (serial.SerialException, ValueError, OverflowError) as error:
        raise InputError(f"cannot open the serial port {device}: {error}") from error
    with line:
        yield Port(line.fileno(), line.fileno(), baud / 10)
