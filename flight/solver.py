"""The best plan on offer: with reserves if it can be, clear of the sphere, and affordable."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flight.config import Guidance
from flight.kernel import Kernel, Plan, Planner, Request, Status
from flight.messages import EventKind
from flight.state import State
from flight.vectors import Array, Vector, as_vector

MISS_WEIGHT = 0.05  # m/s per m²: in flight, `fuel` trades about 5 cm of miss for ΔV
CORRECTION_SHARE = 0.2  # of the thrust, with which the final stretch is planned
RESERVE_MISS_M = 0.5  # a plan that misses by more gives up a reserve
_BUDGET_SHARES = 0.98, 0.5, 0.0  # of the way that the rest of the budget would pay for


def coasted(kernel: Kernel, request: Request, time_s: float) -> Vector:
    phi, psi = kernel.matrices(request.chief, request.chief.epoch_s, time_s)
    return as_vector(phi @ request.roe_m + psi[:, 1] * request.drag_m_s2)


def end_distances_m(kernel: Kernel, request: Request) -> list[float]:
    """How far the start and the target are from the chief."""
    final = replace(request, chief=request.chief.at(request.end_s), roe_m=request.target_m)
    ends = (kernel.predict(end, None, [end.chief.epoch_s])[1] for end in (request, final))
    return [float(np.linalg.norm(position_m)) for position_m in ends]


def _yielding(request: Request) -> Request:
    """A miss then has a price, so that only the sphere can leave it without a plan."""
    return replace(request, planner="fuel", miss_weight=MISS_WEIGHT)


class Solver:
    def __init__(self, guidance: Guidance, kernel: Kernel, planner: Planner) -> None:
        self._guidance = guidance
        self._kernel = kernel
        self._planner = planner

    def best(self, state: State, request: Request) -> Plan:
        """A first plan must meet the request. Once under way, the target gives way instead."""
        if state.burns is None:
            return self._with_reserves(state, request)
        yielding = _yielding(request)
        request = yielding if request.planner == "fuel" else request
        plan = self._with_reserves(state, request)
        blocked = plan.status is Status.NO_CLEAR_PATH and request.planner == "qp"
        if blocked and (detour := self._planner.plan(yielding)).flyable:
            request, plan = yielding, detour
        if plan.flyable and plan.delta_v_m_s > state.budget_left_m_s(self._guidance):
            state.report(EventKind.BUDGET_REACHED, value=state.spent_m_s)
            return self._part_of_the_way(state, request, plan)
        return plan

    def last_resort(self, request: Request) -> Plan:
        """For a blocked path: to pass nearer to the sphere than was meant, or else to back off."""
        yielding, margin_m = _yielding(request), request.keep_out_margin_m
        _, along_m, ex_m, ey_m, ix_m, iy_m = request.roe_m
        clear_m = 2 * (request.keep_out_m + margin_m + math.hypot(ex_m, ey_m))
        refuge_m = 0.0, math.copysign(abs(along_m) + clear_m, along_m), ex_m, ey_m, ix_m, iy_m
        for attempt in (
            replace(yielding, keep_out_margin_m=margin_m / 2),
            replace(yielding, target_m=refuge_m, guess_rtn_n=None),
            replace(yielding, keep_out_margin_m=margin_m / 10),
        ):
            if (plan := self._planner.plan(attempt)).flyable:
                break
        return replace(plan, miss_m=math.dist(plan.final_roe_m, request.target_m))

    def _part_of_the_way(self, state: State, request: Request, whole: Plan) -> Plan:
        """A plan that was merely cut off could drift into the sphere. Short of a better one, the
        whole plan stands, and the arbiter cuts it."""
        left_m_s = state.budget_left_m_s(self._guidance)
        idle_m = np.array(coasted(self._kernel, request, request.end_s))
        step_m = (whole.final_roe_m - idle_m) * left_m_s / whole.delta_v_m_s
        for share in _BUDGET_SHARES:
            plan = self._planner.plan(replace(request, target_m=as_vector(idle_m + share * step_m)))
            if plan.flyable and plan.delta_v_m_s <= left_m_s:
                return replace(plan, miss_m=math.dist(plan.final_roe_m, request.target_m))
        return whole

    def _with_reserves(self, state: State, request: Request) -> Plan:
        """Plans with all the reserves that still let the plan reach the target."""
        plans = []
        for limits in self._limits(request):
            plan = self._planner.plan(replace(request, slots=np.c_[request.slots[:, :2], limits]))
            plans.append(plan)
            if plan.status is Status.NO_ANSWER or (plan.reaches and plan.miss_m <= RESERVE_MISS_M):
                break
        least_m = min((plan.miss_m for plan in plans if plan.flyable), default=math.inf)
        ranks = [(p.reaches, p.flyable and p.miss_m <= least_m + RESERVE_MISS_M / 2) for p in plans]
        level = ranks.index(max(ranks))
        if level:
            state.report(EventKind.RESERVE_RELEASED, value=level)
        return plans[level]

    def _limits(self, request: Request) -> Iterator[Array]:
        """The slots' thrust limits, from the most cautious to none. The next burn is never held
        back: it is what the reserves were kept for."""
        kept = 1 - self._guidance.thrust_reserve
        final = request.slots[:, :2].mean(axis=1) > request.end_s - self._guidance.correction_s
        previous = None
        for main, stretch in (kept, CORRECTION_SHARE), (kept, 0.6), (kept, 1.0), (1.0, 1.0):
            limits = np.where(final, min(stretch, main), main)
            limits[:1] = 1.0
            if previous is None or (limits != previous).any():
                yield limits
            previous = limits
