"""Shares a cycle's work among its calls of the kernel. A unit is at most one instruction of a
Cortex-M7."""

from flight.config import Config
from flight.config.formation import MOST_KNOWN_BURNS
from flight.config.pointing import NEIGHBOURS
from flight.kernel import Shape, layout

NAVIGATION_WORK = 3e5  # for the elements and the filter
PREDICTION_WORK = 1500.0  # for each burn: the replan threshold needs the state there
_ATTITUDES = 3.0  # that a command may need
_BURNS_A_NEIGHBOUR = 2 * MOST_KNOWN_BURNS  # its own and the chief's, to see if it is on its path
CHIEF_BURN_WORK = 6e5  # to fit one that was not announced, or to review one that was
_CONJUNCTION_WORK = 5e4  # for two transition matrices; the path to it costs as a prediction
ANY_ORBIT_TIMES = 7.0  # by which that model multiplies each of those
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
    neighbours = len(config.formation.neighbours) * config.keeps_apart
    predicted += neighbours * _BURNS_A_NEIGHBOUR
    point, more = (layout.constant(f"UT_{x}_WORK", shape.macros) for x in ("POINT", "NEIGHBOUR"))
    sighted = neighbours + 1 if any(r.of == NEIGHBOURS for r in config.pointing.rules) else 0
    attitudes = config.pointing.asked * _ATTITUDES * (point + more * sighted * bool(neighbours))
    return times * (NAVIGATION_WORK + predicted * PREDICTION_WORK) + attitudes


class ComputeBudget:
    def __init__(self, config: Config, shape: Shape) -> None:
        self._whole, self._fixed = cycle_bound(config, shape), fixed_work(config, shape)
        times = ANY_ORBIT_TIMES if shape.any_orbit else 1.0
        self._chief_burn = CHIEF_BURN_WORK * times
        self._conjunction = (_CONJUNCTION_WORK + shape.capacity * PREDICTION_WORK) * times
        self.spent = 0.0

    def charge_chief_burn(self) -> None:
        self.spent += self._chief_burn

    def charge_conjunctions(self, count: int) -> None:
        self.spent += count * self._conjunction

    def reset(self) -> None:
        self.spent = self._fixed

    @property
    def left(self) -> float:
        return max(self._whole - self.spent, 0.0)
