"""The app behind the link: it runs each cycle once, and stores it before it answers."""

import os
import sys
import time
import zlib
from pathlib import Path
from typing import Any

from flight.app import FlightApp
from flight.checkpoint import unseal
from flight.errors import InputError
from flight.kernel.guidance import SilentPlanner
from flight.link import app_protocol
from flight.link.app_protocol import Health, Injected, Message, Outcome, Step
from flight.link.packets import Packet
from flight.service import files
from flight.service.deployment import Deployment


class ServedApp:
    def __init__(self, deployment: Deployment, checkpoint: Path, *, locked: bool = False) -> None:
        """Goes on from the checkpoint, if there is one. A locked app obeys no test."""
        self._deployment, self._path, self._locked = deployment, checkpoint, locked
        self._saved, self._stored = b"", True
        with files.naming(checkpoint):
            self._resume(files.read(checkpoint) if checkpoint.exists() else self._blank())
            files.replace(checkpoint, self._saved)  # so that a disk that refuses is known now

    def answer(self, question: Packet) -> Packet:
        """A question that is denied changes nothing."""
        try:
            message, data = self._obey(question)
        except Exception as error:  # even a fault of our own must leave the app answering
            self._resume(self._saved)
            cause = str(error) if isinstance(error, InputError) else f"it failed with {error!r}"
            message, data = app_protocol.DENIAL, app_protocol.DENIAL.of((app_protocol.text(cause),))
        return Packet(
            message.apid, False, question.sequence, question.data[:4].ljust(4, b"\0") + data
        )

    def _obey(self, question: Packet) -> tuple[Message, bytes]:
        if question.apid == app_protocol.STEP.apid:
            return app_protocol.COMMAND, self._step(question.data)
        if question.apid == app_protocol.RECALL.apid:
            app_protocol.RECALL.rows(question.data)
            return app_protocol.COMMAND, self._standing(0.0)
        if question.apid == app_protocol.IDENTIFY.apid:
            app_protocol.IDENTIFY.rows(question.data)
        elif question.apid == app_protocol.BEGIN.apid:
            app_protocol.BEGIN.rows(question.data)
            self._begin()
        else:
            raise InputError(
                f"APID {question.apid:#x} is no question to the app; use --app, not --target"
            )
        identity = app_protocol.VERSION, self.next_cycle, self._deployment.checksum
        return app_protocol.IDENTITY, app_protocol.IDENTITY.of(identity)

    def _begin(self) -> None:
        if self._locked:
            raise InputError("it is served with --locked, and does not begin anew")
        blank = self._blank()
        with files.naming(self._path):
            if self.next_cycle:
                files.replace(files.beside(self._path, "before"), self._saved)
            files.replace(self._path, blank)
        self._resume(blank)

    def _step(self, data: bytes) -> bytes:
        began_s, step, token = (
            time.monotonic(),
            app_protocol.unpack_step(data),
            zlib.crc32(data[4:]),
        )
        if step.injected and self._locked:
            raise InputError("it is served with --locked, and injects no fault")
        if step.number == self.next_cycle:
            self._fly(step, token)
        elif (step.number + 1, token) != (self.next_cycle, self._token):
            raise InputError(f"this is cycle {step.number}, and its next is {self.next_cycle}")
        return self._standing(time.monotonic() - began_s)

    def _standing(self, cycle_s: float) -> bytes:
        outcome = Outcome(self._app.command, self._app.mode, self._app.leg)
        health = Health(self._stored, _resident_kb(), cycle_s)
        return app_protocol.pack_command(outcome, health)

    def _fly(self, step: Step, token: int) -> None:
        if step.injected:
            planner = SilentPlanner() if step.injected & Injected.SOLVER_FAILURE else None
            self._app = FlightApp.restore(self._saved, self._deployment.kernel, planner)
        self._app.step(step.measurement)
        self._saved = self._app.checkpoint((step.number + 1, token))
        self.next_cycle, self._token = step.number + 1, token
        if step.injected:
            self._resume(self._saved)
        try:
            files.replace(self._path, self._saved)
        except OSError as error:  # a full disk must not keep an abort from the thruster
            if self._stored:
                print(f"warning: {self._path}: {error.strerror}", file=sys.stderr)
            self._stored = False
        else:
            self._stored = True

    def _blank(self) -> bytes:
        return FlightApp(self._deployment.config, self._deployment.kernel).checkpoint((0, 0))

    def _resume(self, saved: bytes) -> None:
        content: Any = unseal(saved)
        match content:
            case (config, *_) if config != self._deployment.config:
                raise InputError(
                    "it is not a checkpoint of this configuration; move it away, or give another "
                    "--checkpoint"
                )
            case (_, _, int() as cycle, int() as token):
                self.next_cycle, self._token = cycle, token
            case _:  # from FlightApp.checkpoint
                self.next_cycle, self._token = 0, 0
        self._app, self._saved = FlightApp.restore(saved, self._deployment.kernel), saved


def _resident_kb() -> int:
    try:
        return (
            int(Path("/proc/self/statm").read_bytes().split()[1])
            * os.sysconf("SC_PAGESIZE")
            // 1000
        )
    except OSError:
        return 0
