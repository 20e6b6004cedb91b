"""Algorithm 1's guidance: replan past a threshold, and fall back to the previous plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flight.config import Config
from flight.filter import ROE, Estimate
from flight.kernel import ChiefOrbit, Kernel, Plan, Planner, Request, Status
from flight.messages import EventKind
from flight.schedule import Interval
from flight.state import State
from flight.vectors import Array, Vector, as_vector

MISS_WEIGHT = 0.05  # m/s per m²: in flight, `fuel` trades about 5 cm of miss for ΔV
CORRECTION_SHARE = 0.2  # of the thrust, with which the final stretch is planned
RESERVE_MISS_M = 0.5  # a plan that misses by more gives up a reserve


def request_for(
    config: Config, chief: ChiefOrbit, roe_m: Vector, slots: Sequence[Interval]
) -> Request:
    """The problem that a configuration states, with all the thrust on offer."""
    craft, guidance = config.spacecraft, config.guidance
    return Request(
        chief=chief,
        roe_m=roe_m,
        target_m=config.target_m,
        end_s=config.schedule.end_s,
        slots=np.array([(*slot, 1.0) for slot in slots]).reshape(-1, 3),
        max_thrust_n=craft.max_thrust_n,
        mass_kg=craft.mass_kg,
        planner=guidance.planner,
        gamma_first_rad=guidance.gamma_first_rad,
        keep_out_m=guidance.keep_out_m,
        keep_out_margin_m=guidance.keep_out_margin_m,
        min_thrust_n=craft.min_thrust_n,
        min_firing_s=craft.min_firing_s,
    )


class Replanner:
    def __init__(self, config: Config, kernel: Kernel, planner: Planner) -> None:
        self._config = config
        self._guidance = config.guidance
        self._kernel = kernel
        self._planner = planner

    def update(self, state: State, estimate: Estimate, first_slot: int) -> None:
        """Leaves in the state the plan to fly from a slot on."""
        request = self._request(state, estimate, first_slot)
        if len(request.slots) == 0:
            final_m = self._coast(request, request.end_s)
            self._judge_reach(state, math.dist(final_m, state.target_m))
            return
        deviation_m = self._deviation_m(state, request)
        if deviation_m < self._guidance.replan_threshold_m:
            state.report(EventKind.PLAN_KEPT, value=deviation_m)
            return

        first = state.burns is None
        if not first and request.planner == "fuel":
            request = replace(request, miss_weight=MISS_WEIGHT)
        plan = self._solve(state, request)
        if first and not plan.reaches:
            state.report(EventKind.NO_FIRST_PLAN, plan.status)
            return
        # The paper keeps the old plan when the target is out of reach. After a fault or a
        # telecommand that plan is worthless, and the closest reachable state is better.
        if plan.reaches or (plan.flyable and state.disturbed):
            state.burns = plan.burns
            state.disturbed &= plan.miss_m > self._guidance.tolerance_m
            state.report(EventKind.REPLANNED, plan.status, plan.delta_v_m_s)
        else:
            state.report(EventKind.REPLAN_FAILED, plan.status)
        if plan.flyable:
            self._judge_reach(state, plan.miss_m)

    def trial(self, state: State, estimate: Estimate, first_slot: int, target_m: Vector) -> Plan:
        """The plan for another target. It changes nothing."""
        request = replace(self._request(state, estimate, first_slot), target_m=target_m)
        return self._planner.plan(request)

    def _request(self, state: State, estimate: Estimate, first_slot: int) -> Request:
        filtered = self._guidance.use_filter
        roe_m = as_vector(estimate.state[ROE] if filtered else estimate.unfiltered_m)
        request = request_for(
            self._config, estimate.chief, roe_m, state.schedule.slots[first_slot:]
        )
        return replace(
            request,
            target_m=state.target_m,
            end_s=max(state.schedule.end_s, state.clock_s),
            mass_kg=request.mass_kg / (estimate.thrust_scale if filtered else 1.0),
            drag_m_s2=estimate.drag_m_s2 if filtered else 0.0,
        )

    def _coast(self, request: Request, time_s: float) -> Vector:
        phi, psi = self._kernel.matrices(request.chief, request.chief.epoch_s, time_s)
        return as_vector(phi @ request.roe_m + psi[:, 1] * request.drag_m_s2)

    def _deviation_m(self, state: State, request: Request) -> float:
        """How far from the plan the deputy will be when the next burn starts."""
        if state.burns is None or state.disturbed:
            return math.inf
        ahead = state.burns[state.burns["start_s"] >= request.slots[0, 0]]
        if len(ahead) == 0:
            return math.inf
        return math.dist(self._coast(request, float(ahead[0]["start_s"])), ahead[0]["roe_m"])

    def _solve(self, state: State, request: Request) -> Plan:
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
            limits[0] = 1.0
            if previous is None or (limits != previous).any():
                yield limits
            previous = limits

    def _judge_reach(self, state: State, miss_m: float) -> None:
        out_of_reach = miss_m > self._guidance.tolerance_m
        if out_of_reach != state.out_of_reach:
            state.out_of_reach = out_of_reach
            kind = EventKind.OUT_OF_REACH if out_of_reach else EventKind.BACK_IN_REACH
            state.report(kind, value=miss_m)
