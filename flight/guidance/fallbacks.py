"""Finds the best plan: with thrust reserves if possible, outside the sphere, and within budget."""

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
CORRECTION_SHARE = 0.2  # of the thrust, for the burns within the final `correction_s`
RESERVE_MISS_M = 0.5  # a plan that misses by more gives up a reserve
_SMALL_IMPULSE_BIT_M_S = 2e-3  # a larger minimum impulse bit lowers MISS_WEIGHT in proportion
_LATE_S = 12_000.0  # about two orbits
_M_S_FOR_A_METRE = 1.2e-3  # the mean motion of the lowest orbit
_BUDGET_SHARES = 0.98, 0.5, 0.0  # of the change that the remaining budget would pay for


def miss_weight(request: Request) -> float:
    """The weight w of the soft terminal constraint, whose cost is ΔV + w·miss²/2. It falls with the
    minimum impulse bit, so that whole firings are not spent on the last metre."""
    return max(MISS_WEIGHT / max(_impulse_bit_m_s(request) / _SMALL_IMPULSE_BIT_M_S, 1.0), 1e-4)


def _impulse_bit_m_s(request: Request) -> float:
    """The minimum impulse bit, as a ΔV."""
    return request.min_thrust_n * request.min_firing_s / request.mass_kg


def _on_off_cost(request: Request, plan: Plan, most_for_the_miss_m_s: float = math.inf) -> float:
    """ΔV plus the miss's penalty, less a credit for up to three late firings: only those can
    correct the final errors."""
    late = plan.burns[plan.burns["start_s"] > request.end_s - _LATE_S]
    credit_m_s = min(int(late["thrust_rtn_n"].any(axis=1).sum()), 3) * _impulse_bit_m_s(request) / 2
    miss_m_s = min(request.miss_weight * plan.miss_m * plan.miss_m / 2, most_for_the_miss_m_s)
    return plan.delta_v_m_s + miss_m_s - credit_m_s


def _correction_cost_m_s(request: Request, plan: Plan) -> float:
    """About the most ΔV that later plans would need to correct this plan's miss. It is infinite if
    too little time is left."""
    if request.end_s - request.chief.epoch_s < 3 * _LATE_S:
        return math.inf
    return 3 * _impulse_bit_m_s(request) + _M_S_FOR_A_METRE * plan.miss_m


def with_soft_terminal_constraint(request: Request) -> Request:
    """Penalises the miss instead of forbidding it, so only the sphere can make it infeasible."""
    return request.changed(planner="fuel", miss_weight=miss_weight(request))


class BestPlan:
    def __init__(self, guidance: Guidance, kernel: Kernel, planner: Planner) -> None:
        self._guidance = guidance
        self._kernel = kernel
        self._planner = planner

    def find(self, state: State, request: Request) -> Plan:
        """A first plan has a hard terminal constraint. A replan may have a soft one."""
        if state.burns is None:
            return self._with_reserves(state, request)
        request = with_soft_terminal_constraint(request) if request.planner == "fuel" else request
        plan = self._with_reserves(state, request)
        if (
            request.passive_s
            and plan.miss_m > state.tolerance_m(self._guidance)
            and not state.out_of_reach
        ):
            # Without the warm start, the search may pass the sphere on another side.
            cold_start = self._planner.plan(request.changed(guess_rtn_n=None))
            plan = cold_start if cold_start.flyable and cold_start.miss_m < plan.miss_m else plan
        if _impulse_bit_m_s(request) > _SMALL_IMPULSE_BIT_M_S:
            plan = self._or_current_firing_set(state, request, plan)
        blocked = plan.status is Status.NO_CLEAR_PATH and request.planner == "qp"
        if blocked:
            soft = with_soft_terminal_constraint(request)
            if (detour := self._planner.plan(soft)).flyable:
                request, plan = soft, detour
        if plan.flyable and plan.delta_v_m_s > state.budget_left_m_s(self._guidance):
            state.report(EventKind.BUDGET_REACHED, value=state.spent_m_s)
            return self._partial_transfer(state, request, plan)
        return plan

    def keep_out_fallback(self, request: Request) -> Plan:
        """For a blocked path. Tries half the keep-out margin, then a retreat along the track, then
        a tenth of the margin."""
        soft, margin_m = with_soft_terminal_constraint(request), request.keep_out_margin_m
        _, along_m, ex_m, ey_m, ix_m, iy_m = request.roe_m
        clear_m = 2 * (request.keep_out_m + margin_m + norm((ex_m, ey_m)))
        retreat_m = 0.0, math.copysign(abs(along_m) + clear_m, along_m), ex_m, ey_m, ix_m, iy_m
        for attempt in (
            replace(soft, keep_out_margin_m=margin_m / 2),
            replace(soft, target_m=retreat_m, guess_rtn_n=None),
            replace(soft, keep_out_margin_m=margin_m / 10),
        ):
            if (plan := self._planner.plan(attempt)).flyable:
                break
        return replace(plan, miss_m=request.miss_m(plan.final_roe_m))

    def _or_current_firing_set(self, state: State, request: Request, plan: Plan) -> Plan:
        """Also plans on the firing slots in force, which the kernel's local search can miss. That
        plan is taken if it is cheaper by a quarter of a minimum impulse bit."""
        firing = mean_thrusts_n(state, request.slots)
        if firing is None or not plan.flyable or request.planner != "fuel":
            return plan
        slots = request.slots.copy()
        slots[:, 2] = firing.any(axis=1)
        same = self._planner.plan(request.changed(slots=slots))
        staying_m_s = _on_off_cost(request, same, _correction_cost_m_s(request, same))
        gain_m_s = _on_off_cost(request, plan) - staying_m_s
        return same if same.reaches and gain_m_s > _impulse_bit_m_s(request) / 4 else plan

    def _partial_transfer(self, state: State, request: Request, whole: Plan) -> Plan:
        """A plan to an intermediate target that the budget covers, since a truncated plan could
        drift into the sphere. Failing that, the whole plan stands and the arbiter cuts it."""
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
        """The slots with their thrust limits, from the largest reserves to none. The next burn
        always has the full thrust: the reserves were kept for it."""
        usable = 1 - self._guidance.thrust_reserve
        first_final = len(request.slots)
        if correction_s := self._guidance.correction_s:
            middles_s = request.slots[:, :2].mean(axis=1)
            first_final = int(middles_s.searchsorted(request.end_s - correction_s, "right"))
        previous = None
        for main, final in (usable, CORRECTION_SHARE), (usable, 0.6), (usable, 1.0), (1.0, 1.0):
            slots = request.slots.copy()
            slots[1:, 2] = main
            slots[max(first_final, 1) :, 2] = min(final, main)
            if previous is None or (slots != previous).any():
                yield slots
            previous = slots
