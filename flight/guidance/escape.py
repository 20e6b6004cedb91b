"""The escape manoeuvre: the cheapest burns from an unsafe coast to a passively safe one."""

from dataclasses import replace

import numpy as np

from flight.guidance.sky_windows import SkyWindows
from flight.guidance.switching_times import Start, SwitchingTimes
from flight.kernel import Kernel, Plan, Planner, Request, Status
from flight.messages import EventKind
from flight.state import State

_SLOT_COUNTS = 1, 2, 5, 11, 20  # the numbers of slots that an escape is tried with
_GRID_ORBITS = 2.5
_TIME_PENALTY_S = 6000.0  # an escape that takes this long counts at twice its ΔV
_ALL = tuple(range(6))


class Escape:
    def __init__(
        self, kernel: Kernel, planner: Planner, times: SwitchingTimes, sky: SkyWindows
    ) -> None:
        self._kernel, self._planner, self._times, self._sky = kernel, planner, times, sky

    def is_needed(self, state: State, request: Request, free_s: float) -> bool:
        """Whether a failure before the next firing could begin would enter the sphere."""
        if not request.passive_s:
            return False
        own_slots = state.schedule.times_chosen or state.leg.box_m or len(request.slots) == 0
        until_s = min(free_s if own_slots else float(request.slots[0, 0]), request.end_s)
        idle = request.changed(slots=np.zeros((0, 3)), guess_rtn_n=None, end_s=until_s)
        unsafe = self._kernel.plan(idle).status is Status.NO_CLEAR_PATH
        if unsafe != state.coast_unsafe:
            state.coast_unsafe, state.disturbed = unsafe, True
            state.report(EventKind.COAST_UNSAFE if unsafe else EventKind.COAST_SAFE)
        return unsafe

    def plan(self, state: State, request: Request, free_s: float) -> bool:
        """Puts an escape manoeuvre in force. False if none is found."""
        schedule, under_way = state.schedule, state.clock_s < state.safe_by_s
        if (schedule.times_chosen or state.leg.box_m) and not under_way:
            window = replace(
                schedule,
                end_s=min(free_s + _GRID_ORBITS * schedule.period_s, schedule.end_s),
                slots=(),
            )
            predicted = self._sky.predicted(state, window, request)
            grid = self._times.grid(predicted, Start(free_s, state.fired))
            schedule, request = (
                replace(schedule, slots=grid.slots),
                request.changed(slots=grid.slot_rows),
            )
        # An escape that is under way keeps its deadline, or it might be put off for ever.
        due = int(request.slots[:, 1].searchsorted(state.safe_by_s, "right"))
        plan = self._best(request, [due]) if due else None
        plan = plan or self._best(
            request, sorted({min(n, len(request.slots)) for n in _SLOT_COUNTS} - {0})
        )
        if plan is None:
            return False
        state.schedule, state.burns = schedule, plan.burns
        state.safe_by_s = float(request.slots[len(plan.burns) - 1, 1])
        state.report(EventKind.LEAVING, value=plan.delta_v_m_s)
        return True

    def _best(self, request: Request, counts: list[int]) -> Plan | None:
        """The plan with the least ΔV·(1 + t / _TIME_PENALTY_S), where t is the time until safe."""
        costs = {}
        for count in counts:
            safe_s = float(request.slots[count - 1, 1])
            ends = {"end_s": safe_s, "safe_from_s": safe_s, "free": _ALL}
            plan = self._planner.plan(
                request.changed(slots=request.slots[:count], guess_rtn_n=None, **ends)
            )
            if plan.flyable:
                wait = (safe_s - request.chief.epoch_s) / _TIME_PENALTY_S
                costs[plan.delta_v_m_s * (1 + wait)] = plan
        return costs[min(costs)] if costs else None
