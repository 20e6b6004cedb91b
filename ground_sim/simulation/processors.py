"""From the text of `--target` to a planner on that processor."""

import shlex
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from codegen import kernel_for
from codegen.boards import Board, load_board
from codegen.firmware import firmware_for, plugin_for
from flight import InputError
from flight.kernel import Kernel, Shape
from flight.link.ports import Port, process_port, serial_port
from flight.link.protocol import DEFAULT_BAUD
from flight.link.remote_planner import Patience, RemotePlanner

_MEASURING_S = 120.0
_EMULATED_S = 10.0  # for a plan of 32 burns
_EMULATED_INSTRUCTION_S = 2e-7
_LEAST_WAIT_S = 1.0


@dataclass(frozen=True)
class Target:
    planner: RemotePlanner
    board: Board | None = None  # None for hardware that was flashed beforehand
    image: Path | None = None


def is_hardware(name: str) -> bool:
    return name.startswith(("serial:", "command:"))


@contextmanager
def connected(
    name: str, shape: Shape, safety_s: float | None = None, guides: bool = True
) -> Iterator[Target]:
    """Builds and boots a board with a kernel of that shape, or opens the link to hardware, which
    has its own. Shuts it down afterwards, whatever happens.

    A flight gives its safety time. A benchmark gives none, and waits for a slow plan.
    """
    with ExitStack() as stack:
        try:
            board = None if is_hardware(name) else load_board(name)
            image = _image(board, shape, guides) if board else None
            port = stack.enter_context(
                _boot(board, image) if board and image else open_hardware(name)
            )
            planner = RemotePlanner(port, _checker, _patience(board, shape, safety_s))
        except InputError as error:
            raise InputError(f"--target {name}: {error}") from error
        yield Target(planner, board, image)


def _patience(board: Board | None, shape: Shape, safety_s: float | None) -> Patience:
    """Hardware is held to the safety time. An emulator's wall time means nothing, so it gets
    several times what its kernel's longest plan takes."""
    if board:
        size = shape.capacity / 32 * (1 + shape.keep_out) * max(shape.n_dir / 6 - 1, 1)
        solve_s = _EMULATED_S * max(size, 1)
        work_s = _EMULATED_INSTRUCTION_S * (board.instructions_per_work or 1.0)
        return Patience(solve_s, silent_attempts=1, given_up_s=2.0, work_s=work_s)
    if safety_s is None:
        return Patience(_MEASURING_S, silent_attempts=1)
    late_s = max(safety_s, _LEAST_WAIT_S)
    return Patience(late_s / 2, late_s=late_s)


def _checker(remote: Shape) -> Kernel:
    constrained, any_orbit = remote.keep_out or remote.min_thrust, remote.any_orbit
    if remote.chosen_times and remote.planners == ("fuel",):
        return kernel_for(
            Shape.choosing(remote.capacity, constrained=constrained, any_orbit=any_orbit)
        )
    return kernel_for(
        Shape.fitting(
            remote.capacity,
            remote.n_dir,
            constrained=constrained,
            passive_safety=remote.passive_safety,
            any_orbit=any_orbit,
        )
    )


def _image(board: Board, shape: Shape, guides: bool) -> Path:
    if not board.run:
        raise InputError("its board.toml has no run command; flash it, and use serial:PORT")
    board.require_tools(to_run=True)
    return firmware_for(board, shape, guides)


def _boot(board: Board, image: Path) -> AbstractContextManager[Port]:
    emulator, *words = (word.replace("{image}", str(image)) for word in board.run)
    if board.counter:
        words = ["-plugin", str(plugin_for(board.folder / board.counter)), *words]
    return process_port([emulator, *words])


def open_hardware(name: str) -> AbstractContextManager[Port]:
    kind, _, address = name.partition(":")
    if kind == "serial":
        device, _, baud = address.partition("@")
        if not device or (baud and not (baud.isdecimal() and int(baud) > 0)):
            raise InputError("write it as serial:PORT or serial:PORT@BAUD")
        return serial_port(device, int(baud or DEFAULT_BAUD))
    try:
        command = shlex.split(address)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}") from error
    if not command:
        raise InputError("give the command after the colon")
    return process_port(command)
