"""Bounds the planner's work in one cycle, whatever the inputs and however its solves end."""

from flight.config import Config
from flight.kernel import Kernel, Plan, Planner, Request, Shape, Status, layout
from flight.kernel.guidance import Chooser
from flight.kernel.plans import Choice, Timing

MOST_PLANS, MOST_CHOICES = 40, 16
MOST_ITERATIONS = {  # of one plan
    "qp": layout.constant("UT_MAX_QP_ITERATIONS"),
    "fuel": layout.constant("UT_MAX_ITERATIONS"),
}
_SMALL_BURNS, _SMALL_WORK = 32, 8000
_PLANS_AT_THE_CAP = 3
_ALGEBRA_SLOTS = 6  # an iteration's six equations cost as much as so many slots
_SETTING_UP = 5  # and a plan's matrices and its check as much as so many iterations


def work(slots: int, iterations: int) -> int:
    """A plan's work, in passes over one slot. Without constraints, its instruction count is at most
    proportional to this."""
    return (iterations + _SETTING_UP) * (slots + _ALGEBRA_SLOTS)


def worked_slots(request: Request, capacity: int) -> int:
    """OSQP takes all the slots of its kernel, however few the request has."""
    return capacity if request.planner == "qp" else len(request.slots)


def most_work(planner: str, slots: int) -> int:
    """The work that all the plans of one cycle may take together."""
    if planner == "fuel" and slots <= _SMALL_BURNS:
        return _SMALL_WORK
    return _PLANS_AT_THE_CAP * work(slots, MOST_ITERATIONS[planner])


def is_plain(shape: Shape) -> bool:
    return not (shape.keep_out or shape.min_thrust or shape.chosen_times)


class ComputeBudget:
    """Wraps a planner. A solve that is past the cycle's budget ends with `ITERATION_LIMIT`."""

    def __init__(self, config: Config, kernel: Kernel, planner: Planner) -> None:
        self._planner, self._capacity = planner, kernel.shape.capacity
        self._chooser = planner if isinstance(planner, Chooser) else kernel
        self._counts_work = is_plain(config.needs())
        self._most_work = most_work(config.guidance.planner, self._capacity)
        self.reset()

    def reset(self) -> None:
        self._plans, self._choices, self._work = MOST_PLANS, MOST_CHOICES, self._most_work

    def plan(self, request: Request) -> Plan:
        self._plans -= 1
        slots = worked_slots(request, self._capacity)
        cap = self._work // (slots + _ALGEBRA_SLOTS) - _SETTING_UP
        if self._plans < 0 or cap < 1:
            return Plan.failed(Status.ITERATION_LIMIT)
        if not self._counts_work:
            return self._planner.plan(request)
        cap = min(cap, MOST_ITERATIONS[request.planner])
        plan = self._planner.plan(request.changed(max_iterations=cap))
        self._work -= work(slots, plan.iterations)
        return plan

    def choose(self, request: Request, timing: Timing) -> Choice:
        self._choices -= 1
        if self._choices < 0:
            return Choice(Status.ITERATION_LIMIT)
        return self._chooser.choose(request, timing)
