"""Shares a cycle's work among its calls of the kernel. A unit is at most one instruction of a
Cortex-M7."""

from flight.config import Config
from flight.kernel import Shape, layout

NAVIGATION_WORK = 4e5  # for all that a cycle asks of the kernel outside `ut_guide`
TRIAL_SHARE = 0.5  # of what is left: a telecommand's trial must leave some for the plan in force


def closing_work(shape: Shape) -> int:
    return layout.constant("UT_CLOSING_WORK", shape.macros)


class ComputeBudget:
    def __init__(self, config: Config) -> None:
        self._whole = config.cycle_work
        self.spent = 0.0

    def reset(self) -> None:
        self.spent = NAVIGATION_WORK

    @property
    def left(self) -> float:
        return max(self._whole - self.spent, 0.0)
