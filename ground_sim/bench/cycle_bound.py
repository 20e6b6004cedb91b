"""The longest that guidance can take in one cycle of the app, on a target: its budget of work."""

from typing import NamedTuple

from codegen.boards import Board, load_board
from flight.config.settings import CYCLE_WORK
from flight.guidance.compute_budget import most_work
from flight.kernel import Shape

DEFAULT_INSTRUCTION_S, DEFAULT_SAFETY_S = 2 / 100e6, 10.0


class CycleBound(NamedTuple):
    planner: str
    instructions: float


def cycle_bound(board: Board, shape: Shape, planner: str, allowed: float) -> CycleBound | None:
    """With a `[processor]` that allows so many instructions. None if the board's are not known."""
    if not (share := board.instructions_per_work):
        return None
    return CycleBound(planner, share * most_work(allowed / share, shape, planner, shape.capacity))


def on_the_safety_time(name: str, shape: Shape) -> list[str]:
    """For a build: a sentence for each planner, at the defaults of `unithrust bench`."""
    board = load_board(name)
    bounds = [cycle_bound(board, shape, planner, CYCLE_WORK) for planner in shape.planners]
    said = [sentence(b, DEFAULT_INSTRUCTION_S, DEFAULT_SAFETY_S) for b in bounds if b]
    return said or [UNKNOWN]


UNKNOWN = (
    "Whether a cycle fits the safety time is not known: that takes a board.toml with "
    "instructions_per_work."
)


def sentence(bound: CycleBound, instruction_s: float, safety_s: float) -> str:
    seconds = bound.instructions * instruction_s
    return (
        f"Its budget of work holds each {bound.planner} cycle on such a processor to "
        f"{seconds:,.{2 * (seconds < 10)}f} s, which fits a safety time of {safety_s:g} s."
    )
