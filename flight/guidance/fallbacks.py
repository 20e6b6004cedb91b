"""The best plan on offer: with reserves if it can be, clear of the sphere, and affordable."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flight.config import Guidance
from flight.guidance.request import coasted, mean_thrusts_n
from flight.kernel import Kernel, Plan, Planner, Request, Status
from flight.messages import EventKind
from flight.state import State
from flight.vectors import Array, as_vector, norm

MISS_WEIGHT = 0.05  # m/s per m²: in flight, `fuel` trades about 5 cm of miss for ΔV
CORRECTION_SHARE = 0.2  # of the thrust, with which the final stretch is planned
RESERVE_MISS_M = 0.5  # a plan that misses by more gives up a reserve
_FINE_M_S = 2e-3  # a larger least firing lowers that weight in proportion
_LATE_S = 12_000.0  # about two orbits
_M_S_FOR_A_METRE = 1.2e-3  # the mean motion of the lowest orbit
_BUDGET_SHARES = 0.98, 0.5, 0.0  # of the way that the rest of the budget would pay for


def miss_weight(request: Request) -> float:
    """A thruster with a large least firing must not spend whole firings on the last metre."""
    return max(MISS_WEIGHT / max(_least_m_s(request) / _FINE_M_S, 1.0), 1e-4)


def _least_m_s(request: Request) -> float:
    return request.min_thrust_n * request.min_firing_s / request.mass_kg


def _on_off_cost(request: Request, plan: Plan, most_for_the_miss_m_s: float = math.inf) -> float:
    """A late firing is worth something: only it can put the last errors right."""
    late = plan.burns[plan.burns["start_s"] > request.end_s - _LATE_S]
    credit_m_s = min(int(late["thrust_rtn_n"].any(axis=1).sum()), 3) * _least_m_s(request) / 2
    miss_m_s = min(request.miss_weight * plan.miss_m * plan.miss_m / 2, most_for_the_miss_m_s)
    return plan.delta_v_m_s + miss_m_s - credit_m_s


def _repair_m_s(request: Request, plan: Plan) -> float:
    """About the most that later plans would pay to mend its miss, if they have the time."""
    if request.end_s - request.chief.epoch_s < 3 * _LATE_S:
        return math.inf
    return 3 * _least_m_s(request) + _M_S_FOR_A_METRE * plan.miss_m


def yielding(request: Request) -> Request:
    """A miss then has a price, so that only the sphere can leave it without a plan."""
    return request.changed(planner="fuel", miss_weight=miss_weight(request))


class BestPlan:
    def __init__(self, guidance: Guidance, kernel: Kernel, planner: Planner) -> None:
        self._guidance = guidance
        self._kernel = kernel
        self._planner = planner

    def find(self, state: State, request: Request) -> Plan:
        """A first plan must meet the request. Once under way, the target gives way instead."""
        if state.burns is None:
            return self._with_reserves(state, request)
        request = yielding(request) if request.planner == "fuel" else request
        plan = self._with_reserves(state, request)
        if (
            request.passive_s
            and plan.miss_m > state.tolerance_m(self._guidance)
            and not state.out_of_reach
        ):
            afresh = self._planner.plan(request.changed(guess_rtn_n=None))  # on another side
            plan = afresh if afresh.flyable and afresh.miss_m < plan.miss_m else plan
        if _least_m_s(request) > _FINE_M_S:
            plan = self._steadier(state, request, plan)
        blocked = plan.status is Status.NO_CLEAR_PATH and request.planner == "qp"
        if blocked and (detour := self._planner.plan(yielding(request))).flyable:
            request, plan = yielding(request), detour
        if plan.flyable and plan.delta_v_m_s > state.budget_left_m_s(self._guidance):
            state.report(EventKind.BUDGET_REACHED, value=state.spent_m_s)
            return self._part_of_the_way(state, request, plan)
        return plan

    def last_resort(self, request: Request) -> Plan:
        """For a blocked path: to pass nearer to the sphere than was meant, or else to back off."""
        soft, margin_m = yielding(request), request.keep_out_margin_m
        _, along_m, ex_m, ey_m, ix_m, iy_m = request.roe_m
        clear_m = 2 * (request.keep_out_m + margin_m + norm((ex_m, ey_m)))
        refuge_m = 0.0, math.copysign(abs(along_m) + clear_m, along_m), ex_m, ey_m, ix_m, iy_m
        for attempt in (
            replace(soft, keep_out_margin_m=margin_m / 2),
            replace(soft, target_m=refuge_m, guess_rtn_n=None),
            replace(soft, keep_out_margin_m=margin_m / 10),
        ):
            if (plan := self._planner.plan(attempt)).flyable:
                break
        return replace(plan, miss_m=request.miss_m(plan.final_roe_m))

    def _steadier(self, state: State, request: Request, plan: Plan) -> Plan:
        """The search for a set of firings can miss the set in force, so that is tried too."""
        firing = mean_thrusts_n(state, request.slots)
        if firing is None or not plan.flyable or request.planner != "fuel":
            return plan
        slots = request.slots.copy()
        slots[:, 2] = firing.any(axis=1)
        same = self._planner.plan(request.changed(slots=slots))
        staying_m_s = _on_off_cost(request, same, _repair_m_s(request, same))
        gain_m_s = _on_off_cost(request, plan) - staying_m_s
        return same if same.reaches and gain_m_s > _least_m_s(request) / 4 else plan

    def _part_of_the_way(self, state: State, request: Request, whole: Plan) -> Plan:
        """A plan that was merely cut off could drift into the sphere. Short of a better one, the
        whole plan stands, and the arbiter cuts it."""
        left_m_s = state.budget_left_m_s(self._guidance)
        idle_m = np.array(coasted(self._kernel, request, request.end_s))
        step_m = (whole.final_roe_m - idle_m) * left_m_s / whole.delta_v_m_s
        for share in _BUDGET_SHARES:
            plan = self._planner.plan(replace(request, target_m=as_vector(idle_m + share * step_m)))
            if plan.flyable and plan.delta_v_m_s <= left_m_s:
                return replace(plan, miss_m=request.miss_m(plan.final_roe_m))
        return whole

    def _with_reserves(self, state: State, request: Request) -> Plan:
        """Plans with all the reserves that still let the plan reach the target."""
        plans = []
        for slots in self._slots(request):
            plan = self._planner.plan(request.changed(slots=slots))
            plans.append(plan)
            if plan.status is Status.NO_ANSWER or (plan.reaches and plan.miss_m <= RESERVE_MISS_M):
                break
        least_m = min((plan.miss_m for plan in plans if plan.flyable), default=math.inf)
        ranks = [(p.reaches, p.flyable and p.miss_m <= least_m + RESERVE_MISS_M / 2) for p in plans]
        level = ranks.index(max(ranks))
        if level:
            state.report(EventKind.RESERVE_RELEASED, value=level)
        return plans[level]

    def _slots(self, request: Request) -> Iterator[Array]:
        """The slots with their thrust limits, from the most cautious to none. The next burn is
        never held back: it is what the reserves were kept for."""
        kept = 1 - self._guidance.thrust_reserve
        first_final = len(request.slots)
        if correction_s := self._guidance.correction_s:
            middles_s = request.slots[:, :2].mean(axis=1)
            first_final = int(middles_s.searchsorted(request.end_s - correction_s, "right"))
        previous = None
        for main, stretch in (kept, CORRECTION_SHARE), (kept, 0.6), (kept, 1.0), (1.0, 1.0):
            slots = request.slots.copy()
            slots[1:, 2] = main
            slots[max(first_final, 1) :, 2] = min(stretch, main)
            if previous is None or (slots != previous).any():
                yield slots
            previous = slots
