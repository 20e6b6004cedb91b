"""The app behind the link: it runs each cycle once, and stores it before it answers."""

import os
import sys
import time
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from flight.app import FlightApp
from flight.checkpoint import unseal
from flight.config.pointing import SUN
from flight.errors import InputError
from flight.kernel.guidance import SilentPlanner
from flight.link import app_messages, app_protocol
from flight.link.app_messages import Message, text
from flight.link.app_protocol import Health, Injected, Outcome, Step
from flight.link.app_records import TABLES
from flight.link.app_tables import pack_page
from flight.link.crosslink_packets import pack_message, unpack_message
from flight.link.packets import Packet
from flight.messages import Abort, Hold, Telecommand
from flight.service import files
from flight.service.deployment import Deployment
from flight.service.inbox import QUEUED, STAGED, Inbox


class ServedApp:
    next_cycle: int
    _app: FlightApp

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
            message, data = self._obey(question.apid, question.data)
        except Exception as error:  # even a fault of our own must leave the app answering
            cause = str(error) if isinstance(error, InputError) else f"it failed with {error!r}"
            message = app_messages.DENIAL
            data = message.of((text(cause, "cause", "text"),))
        return Packet(
            message.apid, False, question.sequence, question.data[:4].ljust(4, b"\0") + data
        )

    def _obey(self, apid: int, data: bytes) -> tuple[Message, bytes]:
        idle = self._app.config.pointing.idle
        if apid == app_messages.STEP.apid:
            if idle and idle.of == SUN:
                raise InputError("version 1 of the link cannot command Sun pointing; use version 2")
            health = self._step(app_protocol.unpack_step(data), data, always_stored=True)
            return app_messages.COMMAND, app_protocol.pack_command(self._outcome(), health)
        if apid == app_messages.MEASUREMENT.apid:
            health = self._step(app_protocol.unpack_measurement(data), data, always_stored=False)
            return app_messages.REPORT, app_protocol.pack_report(self._outcome(), health)
        if apid == app_messages.TELECOMMAND_APID:
            count, outcome = self._inbox.receive(data)
            if outcome == QUEUED:
                self._store()
            return app_messages.RECEIPT, app_messages.RECEIPT.of((count, outcome))
        if apid == app_messages.PUBLISH.apid:
            app_messages.PUBLISH.rows(data)
            if (message := self._app.message) is None:
                raise InputError("it has no navigation yet, and so no message")
            return app_messages.PUBLISHED, pack_message(message)
        if apid == app_messages.NEIGHBOUR.apid:
            sender = self._inbox.hear(unpack_message(data))
            return app_messages.RECEIPT, app_messages.RECEIPT.of((sender, STAGED))
        if apid == app_messages.READ.apid:
            return self._read(*app_messages.READ.rows(data)[0])
        if apid == app_messages.RECALL.apid:
            app_messages.RECALL.rows(data)
            return app_messages.COMMAND, app_protocol.pack_command(self._outcome(), self._health(0))
        if apid == app_messages.IDENTIFY.apid:
            app_messages.IDENTIFY.rows(data)
        elif apid == app_messages.BEGIN.apid:
            app_messages.BEGIN.rows(data)
            self._begin()
        else:
            raise InputError(f"APID {apid:#x} is no question to the app; use --app, not --target")
        identity = app_protocol.VERSION, self.next_cycle, self._deployment.checksum
        return app_messages.IDENTITY, app_messages.IDENTITY.of(identity)

    def _begin(self) -> None:
        if self._locked:
            raise InputError("it is served with --locked, and does not begin anew")
        blank = self._blank()
        with files.naming(self._path):
            if self.next_cycle:
                files.replace(files.beside(self._path, "before"), self._saved)
            files.replace(self._path, blank)
        self._resume(blank)

    def _read(self, table: int, first_row: int) -> tuple[Message, bytes]:
        if (name := TABLES.get(table)) is None:
            raise InputError(f"table = {table}: use 1 to {len(TABLES)}")
        page = pack_page(name, getattr(self._app, name), first_row, self._app.cycles)
        return app_messages.PAGES[name], page

    def _step(self, step: Step, data: bytes, always_stored: bool) -> Health:
        began_s, token = time.monotonic(), zlib.crc32(data[4:])
        if step.injected and self._locked:
            raise InputError("it is served with --locked, and injects no fault")
        if step.number == self.next_cycle:
            changed = self._fly(step)
            self.next_cycle, self._token = step.number + 1, token
            if changed or always_stored:
                self._store()
        elif (step.number + 1, token) != (self.next_cycle, self._token):
            raise InputError(f"this is cycle {step.number}, and its next is {self.next_cycle}")
        return self._health(time.monotonic() - began_s)

    def _fly(self, step: Step) -> bool:
        """Returns whether it has done more than to hold a measurement."""
        told, cycles = self._inbox.queue + step.measurement.telecommands, self._app.cycles
        heard, self._inbox.messages = self._inbox.messages, ()
        try:
            if step.injected:
                self._reboot(silent=bool(step.injected & Injected.SOLVER_FAILURE))
            self._app.step(replace(step.measurement, telecommands=told, messages=heard))
            if step.injected:
                self._reboot(silent=False)
        except Exception:  # what caused it must not hold up every later step
            self._resume(self._saved)
            self._inbox.queue = tuple(t for t in self._inbox.queue if isinstance(t, Abort | Hold))
            raise
        self._inbox.queue = ()
        return bool(told) or self._app.cycles != cycles

    def _reboot(self, silent: bool) -> None:
        planner = SilentPlanner() if silent else None
        self._app = FlightApp.restore(self._app.checkpoint(), self._deployment.kernel, planner)

    def _outcome(self) -> Outcome:
        app = self._app
        return Outcome(app.command, app.mode, app.leg, app.cycles, app.plan_headline)

    def _health(self, cycle_s: float) -> Health:
        return Health(self._stored, _resident_kb(), cycle_s)

    def _store(self) -> None:
        inbox = self._inbox
        self._saved = self._app.checkpoint(
            (self.next_cycle, self._token, inbox.queue, inbox.latest)
        )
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
        self.next_cycle, self._token, self._inbox = 0, 0, Inbox()  # from FlightApp.checkpoint
        match content:
            case (config, *_) if config != self._deployment.config:
                raise InputError(
                    "it is not a checkpoint of this configuration; move it away, or give another "
                    "--checkpoint"
                )
            case (_, _, int() as cycle, int() as token, *inbox):
                self.next_cycle, self._token = cycle, token
                match inbox:
                    case [tuple() as queue, int() as latest]:
                        told = (one for one in queue if isinstance(one, get_args(Telecommand)))
                        self._inbox = Inbox(tuple(told), latest)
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
