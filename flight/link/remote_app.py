"""Drives an app that another computer serves, and opens the link again if it drops."""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from flight.config import Leg
from flight.errors import InputError
from flight.flight_plan import FlightPlan
from flight.link import app_messages, app_protocol, app_tables
from flight.link.app_messages import Message
from flight.link.app_protocol import Health, Outcome, Step
from flight.link.crosslink_packets import pack_message
from flight.link.ports import Port
from flight.link.questions import Asker, ClosedError, DeniedError, UnansweredError
from flight.messages import Fix, Telecommand

_T = TypeVar("_T")
_ATTEMPTS = 12
_REOPENINGS = 5  # for one question


@dataclass(frozen=True)
class AppPatience:
    boot_s: float = 20.0
    silence_s: float = 5.0  # twice, with the question repeated between
    quiet_s: float = 0.3


class RemoteApp:
    """Close it after use."""

    def __init__(
        self, open_port: Callable[[], AbstractContextManager[Port]], patience: AppPatience
    ) -> None:
        self.restarts: list[str] = []  # the cause of each
        self._open_port, self._patience = open_port, patience
        self._opened = ExitStack()
        self._asker: Asker | None = None
        self._configuration = ""
        self._telecommands = 0
        self._cycles = self._caught_up = 0  # the second counts restarts
        self._unstored: list[Step] = []  # those since the latest cycle

    def close(self) -> None:
        self._asker = None
        self._opened.close()

    def begin(self, configuration: str) -> None:
        """Has it begin the mission anew, if its configuration has that checksum."""
        self._configuration = configuration
        try:
            self._ask(app_messages.BEGIN, b"", app_messages.IDENTITY)
        except UnansweredError as error:
            raise InputError(str(error)) from error

    def step(self, step: Step) -> tuple[Outcome, Health]:
        """By version 1 of the link. Raises UnansweredError, with the cause, if no command comes."""
        try:
            data = app_protocol.pack_step(step)
            return app_protocol.unpack_command(
                self._ask(app_messages.STEP, data, app_messages.COMMAND)
            )
        except InputError as error:
            raise UnansweredError(str(error)) from error

    def measure(self, step: Step) -> tuple[Outcome, Health]:
        """The same by version 2. An app that has restarted has lost the steps since its latest
        cycle, so they are sent again."""
        try:
            for told in step.measurement.telecommands:
                self._again_after_a_restart(partial(self._send, told), step)
            outcome, health = self._again_after_a_restart(partial(self._measure, step), step)
        except InputError as error:
            raise UnansweredError(str(error)) from error
        self._unstored.append(step)
        if outcome.cycles != self._cycles:
            self._unstored.clear()
        self._cycles = outcome.cycles
        return outcome, health

    def publish(self) -> bytes:
        """The app's message to its neighbours: the data of its packet, without the token."""
        return self._ask(app_messages.PUBLISH, b"", app_messages.PUBLISHED)[4:]

    @property
    def plan(self) -> FlightPlan:
        page, firings = self._read("plan")
        return replace(page.plan, firings=tuple(firings))

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._read("parameters")[1])

    @property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(self._read("legs")[1])

    @property
    def ephemeris(self) -> tuple[Fix, ...]:
        return tuple(self._read("ephemeris")[1])

    def _read(self, name: str) -> tuple[app_tables.Page, list[Any]]:
        """The last page, and all the rows."""
        message, values = app_messages.PAGES[name], list[Any]()
        while True:
            asked = app_messages.READ.of((message.code, len(values)))
            page = app_tables.unpack_page(name, self._ask(app_messages.READ, asked, message))
            values += page.values
            if len(values) >= page.rows or not page.values:
                return page, values

    def _measure(self, step: Step) -> tuple[Outcome, Health]:
        for message in step.measurement.messages:
            self._ask(app_messages.NEIGHBOUR, pack_message(message), app_messages.RECEIPT)
        data = app_protocol.pack_measurement(step)
        reply = self._ask(app_messages.MEASUREMENT, data, app_messages.REPORT)
        return app_protocol.unpack_report(reply)

    def _send(self, told: Telecommand) -> None:
        packets = app_tables.pack_telecommand(told, self._telecommands)
        for message, data in packets:
            self._ask(message, data, app_messages.RECEIPT)
        self._telecommands += len(packets)

    def _again_after_a_restart(self, ask: Callable[[], _T], step: Step) -> _T:
        for _ in range(_REOPENINGS):
            try:
                self._catch_up(step)
                return ask()
            except DeniedError:
                if self._caught_up == len(self.restarts):
                    raise
        self._catch_up(step)
        return ask()

    def _catch_up(self, step: Step) -> None:
        while self._caught_up != len(self.restarts):
            self._caught_up = len(self.restarts)
            reply = self._ask(app_messages.IDENTIFY, b"", app_messages.IDENTITY)
            ((_, next_cycle, _),) = app_messages.IDENTITY.rows(reply)
            for earlier in self._unstored:
                if next_cycle <= earlier.number < step.number:
                    self._measure(earlier)

    def _ask(self, message: Message, data: bytes, answer: Message) -> bytes:
        causes: list[str] = []
        while True:
            fresh = self._asker is None
            if self._asker is None:
                port = self._opened.enter_context(self._open_port())
                self._asker = Asker(port, self._patience.quiet_s)
            try:
                if fresh:
                    self._shake_hands(self._asker)
                reply = self._patiently(self._asker, message, data, answer)
            except DeniedError:
                self._note(causes)
                raise
            except ClosedError as error:
                causes.append(str(error))
                will_not_start = fresh and message is app_messages.BEGIN
                if len(causes) > _REOPENINGS or (will_not_start and not port.was_killed()):
                    raise UnansweredError("; then ".join(dict.fromkeys(causes))) from error
                self.close()
            else:
                self._note(causes)
                return reply

    def _patiently(self, asker: Asker, message: Message, data: bytes, answer: Message) -> bytes:
        began_s, boots = time.monotonic(), asker.boots
        wait_s = self._patience.silence_s + (len(data) + 1000) / asker.port.bytes_per_s
        deadlines_s = (time.monotonic() + wait_s for _ in range(_ATTEMPTS))
        try:
            reply = asker.ask(message, data, answer, deadlines_s, silent_attempts=2)
        except UnansweredError as error:
            if str(error):
                raise
            raise UnansweredError(
                f"it was silent for {time.monotonic() - began_s:.0f} s"
            ) from error
        finally:
            self._note(["it started again"] * (asker.boots - boots))
        return reply

    def _shake_hands(self, asker: Asker) -> None:
        end_s = time.monotonic() + self._patience.boot_s
        deadlines_s = iter(lambda: min(time.monotonic() + 2.0, end_s), end_s)
        try:
            reply = asker.ask(app_messages.IDENTIFY, b"", app_messages.IDENTITY, deadlines_s, 1000)
        except UnansweredError as error:
            heard = (
                f"{asker.bytes_heard} bytes came, but no answer" if asker.bytes_heard else "silence"
            )
            waited = (
                f"{heard} for {self._patience.boot_s:.0f} s; does it run python -m flight serve?"
            )
            cause = str(error) if isinstance(error, ClosedError | DeniedError) else waited
            raise type(error)(f"at the handshake: {cause}") from error
        if (version := int.from_bytes(reply[4:8], "big")) != app_protocol.VERSION:
            raise InputError(
                f"it speaks version {version} of the protocol, and this is version "
                f"{app_protocol.VERSION}; deploy it again"
            )
        ((_, _, configuration),) = app_messages.IDENTITY.rows(reply)
        if configuration != self._configuration:
            raise InputError(
                f"it holds the configuration {configuration[:8]}, and this scenario gives "
                f"{self._configuration[:8]}; deploy this scenario, with the same --set"
            )

    def _note(self, causes: list[str]) -> None:
        for cause in causes:
            if cause not in self.restarts:
                logging.getLogger(__name__).warning("the app went on after a break: %s", cause)
            self.restarts.append(cause)
