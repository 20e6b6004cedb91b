"""Byte streams to a target: a command's standard input and output, or a serial port."""

import ctypes
import os
import select
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial

from flight.errors import InputError

_EMULATED_BYTES_S = 5000.0
_SET_PARENT_DEATH_SIGNAL = 1
_KILLED = -signal.SIGKILL, -signal.SIGTERM


@dataclass(frozen=True)
class Port:
    reader: int
    writer: int
    bytes_per_s: float
    complaint: Callable[[], str] = str  # what the other side has said of a failure
    was_killed: Callable[[], bool] = bool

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
            with _signals_deferred():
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
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
            errors.seek(0)
            lines = errors.read(2000).decode(errors="replace").splitlines()
            last_words = [
                line for line in lines if "fatal" in line or line.startswith("error: ")
            ] or lines[-3:]
            said = [f"it said: {' '.join(last_words)[:300]}"] if lines else []
            return "; ".join([*_ending(process.returncode), *said])

        with process:
            try:
                assert process.stdin and process.stdout
                os.set_blocking(process.stdin.fileno(), False)
                ends = process.stdout.fileno(), process.stdin.fileno()
                yield Port(*ends, _EMULATED_BYTES_S, complaint, lambda: process.poll() in _KILLED)
            finally:
                process.kill()


def _ending(code: int | None) -> list[str]:
    if code is None:
        return []
    return [f"it ended with status {code}" if code >= 0 else f"it ended: {signal.strsignal(-code)}"]


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Python drops an interrupt that comes within the hooks of a fork."""
    stops = [signal.SIGINT, signal.SIGTERM] * (
        threading.current_thread() is threading.main_thread()
    )
    caught: list[int] = []
    handlers = {
        stop: signal.signal(stop, lambda number, _: caught.append(number)) for stop in stops
    }
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in caught:
            signal.raise_signal(number)


def _dying_with_parent() -> Callable[[], object] | None:
    """An emulator would otherwise spin for ever after this process is killed outright."""
    if sys.platform != "linux":
        return None
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def in_the_child() -> None:
        prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() != parent:  # it died too early for that
            os._exit(1)

    return in_the_child


@contextmanager
def serial_port(device: str, baud: int) -> Iterator[Port]:
    """Eight data bits, no parity, one stop bit and no flow control."""
    try:
        line = serial.Serial(device, baud, timeout=0, exclusive=True)
    except (serial.SerialException, ValueError, OverflowError) as error:
        raise InputError(f"cannot open the serial port {device}: {error}") from error
    with line:
        yield Port(line.fileno(), line.fileno(), baud / 10)
