"""From the text of `--app` to the whole app on that computer.

The same app runs here beside it. That one gives the plans that a report draws, and each command
from there must have its bits.
"""

import compileall
import io
import logging
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from codegen.debian_python import python_command
from flight import FlightApp, InputError, Measurement
from flight.checkpoint import checksum
from flight.link.app_protocol import Health, Injected, Outcome, Step, pack_command, pack_report
from flight.link.crosslink_packets import pack_message, unpack_message
from flight.link.ports import Port, process_port
from flight.link.questions import UnansweredError
from flight.link.remote_app import AppPatience, RemoteApp
from ground_sim.mission.mission import Mission
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.deployment import board_for, configuration_of, wheel_for
from ground_sim.simulation.processors import is_hardware, open_hardware
from ground_sim.simulation.record import Cycle, Served, measurement_of

_EMULATED = AppPatience(boot_s=120.0)
_HARDWARE = AppPatience()


class AppInTheLoop:
    def __init__(self, where: str, remote: RemoteApp, version: int) -> None:
        self._where, self.remote = where, remote
        self._step = remote.step if version == 1 else remote.measure
        self._pack = pack_command if version == 1 else pack_report
        self._flown = self._steps = 0
        self._failure: str | None = None

    @property
    def served(self) -> Served:
        emulated = not is_hardware(self._where) and self._where != "host"
        return Served(self._where, emulated, tuple(self.remote.restarts), self._failure)

    def relay(self, cycle: Cycle, here: FlightApp, rebooted: bool, silent: bool) -> Cycle | None:
        injected = Injected(rebooted * Injected.REBOOT | silent * Injected.SOLVER_FAILURE)
        try:
            for step in cycle.idle_steps:
                self._send(measurement_of(step), Injected.NONE)
            there, health = self._send(cycle.measurement, injected)
            published = self.remote.publish() if cycle.message else b""
        except UnansweredError as error:
            return self._failed(str(error))
        expected = Outcome(cycle.command, here.mode, here.leg, here.cycles, here.plan_headline)
        message = pack_message(cycle.message) if cycle.message else b""
        if (self._pack(there, health), published) != (self._pack(expected, health), message):
            return self._failed(
                "its command is not that of the app here; deploy it from this release, and run "
                "python -m flight check there"
            )
        if not health.stored:
            return self._failed("it cannot write its checkpoint")
        self._flown += 1
        forwarded = unpack_message(bytes(4) + published) if published else None
        return cycle._replace(health=health, message=forwarded)

    def _send(self, measurement: Measurement, injected: Injected) -> tuple[Outcome, Health]:
        self._steps += 1
        return self._step(Step(self._steps - 1, measurement, injected))

    def _failed(self, cause: str) -> Cycle | None:
        if self._flown:  # or else there is no flight, and it is an error
            logging.getLogger(__name__).warning(
                "the app failed in cycle %d: %s", self._flown, cause
            )
        self._failure = cause
        return None


@contextmanager
def served_at(where: str, mission: Mission, operated: bool = False) -> Iterator[AppInTheLoop]:
    """Deploys to a board and starts it, or opens the link to a computer that has its own wheel."""
    with ExitStack() as stack:
        try:
            if is_hardware(where):
                remote = RemoteApp(partial(open_hardware, where), _HARDWARE)
            else:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                remote = RemoteApp(_deployed(where, mission, folder), _EMULATED)
            stack.enter_context(closing(remote)).begin(checksum(configuration_of(mission)))
        except InputError as error:
            raise InputError(f"--app {where}: {error}") from error
        yield AppInTheLoop(where, remote, 2 if operated or _needs_version_2(mission.world) else 1)


def _needs_version_2(world: Scenario) -> bool:
    loads = any(fault.parameter or fault.legs for fault in world.faults)
    loads |= world.keeps_apart or bool(world.chief.burns)
    return bool(world.operations or world.fixes or world.idle_attitude or loads)


def _deployed(
    name: str, mission: Mission, folder: Path
) -> Callable[[], AbstractContextManager[Port]]:
    python = ["env", f"PYTHONPATH={folder}", sys.executable, "-P"]
    if board := board_for(name):
        if not (board.debian_architecture and board.run):
            raise InputError(
                "no Python is emulated on that board: use arm-linux, host, command:COMMAND or "
                "serial:PORT, or put the planner alone on it with --target"
            )
        board.require_tools(to_run=True)
        python = python_command(board, folder)
    with zipfile.ZipFile(io.BytesIO(wheel_for(mission, board).content)) as wheel:
        wheel.extractall(folder)
    compileall.compile_dir(folder, quiet=2)  # as pip would, and much sooner than an emulator
    serve = "-m", "flight", "serve", "--checkpoint", str(folder / "checkpoint")
    return partial(process_port, [*python, *serve])
