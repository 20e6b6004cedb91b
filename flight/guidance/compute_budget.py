"""Shares a cycle's work among its calls of the kernel. A unit is at most one instruction of a
Cortex-M7."""

from flight.config import Config
from flight.kernel import Shape, layout

NAVIGATION_WORK = 3e5  # for the elements and the filter
PREDICTION_WORK = 1500.0  # for each burn: the replan threshold needs the state there
_ATTITUDES = 3.0  # that a command may need
ANY_ORBIT_TIMES = 7.0  # by which that model multiplies the first two
TRIAL_SHARE = 0.5  # of what is left: a call that others follow must leave some for them
_PLAIN_SLOT_WORK = {"fuel": 1.3e5, "qp": 3e6}  # a hard plan at its cap of iterations
_ALGEBRA_SLOTS = 6  # the six equations cost as much as so many slots


def most_work(cycle_work: float, needs: Shape, planner: str, capacity: int) -> float:
    """Of a cycle. Plans on given slots, with no constraint to search for, need only a part of what
    most processors allow."""
    if needs.keep_out or needs.min_thrust or needs.chosen_times:
        return cycle_work
    slots = (max(capacity, 32) + _ALGEBRA_SLOTS) * (2 if needs.any_orbit else 1)
    return min(cycle_work, _PLAIN_SLOT_WORK[planner] * slots)


def cycle_bound(config: Config, shape: Shape) -> float:
    if config.sky:
        return config.cycle_work
    return most_work(config.cycle_work, config.needs(), config.guidance.planner, shape.capacity)


def fixed_work(config: Config, shape: Shape) -> float:
    """For all that a cycle asks of the kernel outside `ut_guide`."""
    predicted = shape.capacity if config.guidance.replan_threshold_m else 0
    times = ANY_ORBIT_TIMES if shape.any_orbit else 1.0
    attitudes = config.pointing.asked * _ATTITUDES * layout.constant("UT_POINT_WORK", shape.macros)
    return times * (NAVIGATION_WORK + predicted * PREDICTION_WORK) + attitudes


class ComputeBudget:
    def __init__(self, config: Config, shape: Shape) -> None:
        self._whole, self._fixed = cycle_bound(config, shape), fixed_work(config, shape)
        self.spent = 0.0

    def reset(self) -> None:
        self.spent = self._fixed

    @property
    def left(self) -> float:
        return max(self._whole - self.spent, 0.0)
