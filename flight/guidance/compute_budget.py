"""Shares a cycle's work among its calls of the kernel. A unit is at most one instruction of a
Cortex-M7."""

from flight.config import Config
from flight.kernel import Shape

NAVIGATION_WORK = 3e5  # for all that a cycle asks of the kernel outside `ut_guide`
TRIAL_SHARE = 0.5  # of what is left: a telecommand's trial must leave some for the plan in force
_PLAIN_SLOT_WORK = {"fuel": 1.3e5, "qp": 3e6}  # a hard plan at its cap of iterations
_ALGEBRA_SLOTS = 6  # the six equations cost as much as so many slots


def most_work(config: Config, shape: Shape) -> float:
    """Of a cycle. Plans on given slots, with no constraint to search for, need only a part of what
    most processors allow."""
    needs = config.needs()
    if needs.keep_out or needs.min_thrust or needs.chosen_times or config.sky:
        return config.cycle_work
    slot_work = _PLAIN_SLOT_WORK[config.guidance.planner]
    return min(config.cycle_work, slot_work * (max(shape.capacity, 32) + _ALGEBRA_SLOTS))


class ComputeBudget:
    def __init__(self, config: Config, shape: Shape) -> None:
        self._whole = most_work(config, shape)
        self.spent = 0.0

    def reset(self) -> None:
        self.spent = NAVIGATION_WORK

    @property
    def left(self) -> float:
        return max(self._whole - self.spent, 0.0)
