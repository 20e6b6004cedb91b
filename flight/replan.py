"""Algorithm 1's guidance: replan past a threshold, and fall back to the previous plan."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flight.config import Config
from flight.errors import InputError
from flight.filter import ROE, Estimate
from flight.kernel import ChiefOrbit, Kernel, Plan, Planner, Request, Status
from flight.messages import EventKind
from flight.schedule import Interval
from flight.solver import Solver, coasted, end_distances_m
from flight.state import State
from flight.vectors import Array, Vector, as_vector

OVER_BUDGET = "over_budget"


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


def _guess(state: State, slots: Array) -> Array | None:
    """The mean thrust that the plan in force has in each slot."""
    if (burns := state.burns) is None:
        return None
    starts_s, ends_s = slots[:, :1], slots[:, 1:2]
    shared_s = np.minimum(ends_s, burns["end_s"]) - np.maximum(starts_s, burns["start_s"])
    return np.asarray(np.maximum(shared_s, 0) / (ends_s - starts_s) @ burns["thrust_rtn_n"])


class Replanner:
    def __init__(self, config: Config, kernel: Kernel, planner: Planner) -> None:
        self._config = config
        self._guidance = config.guidance
        self._kernel = kernel
        self._solver = Solver(config.guidance, kernel, planner)

    def update(self, state: State, estimate: Estimate, first_slot: int) -> None:
        """Leaves in the state the plan to fly from a slot on."""
        request = self._request(state, estimate, first_slot)
        if len(request.slots) == 0:
            final_m = coasted(self._kernel, request, request.end_s)
            self._judge_reach(state, math.dist(final_m, state.target_m))
            self.watch_coast(state, estimate)
            return
        deviation_m = self._deviation_m(state, request)
        if deviation_m < self._guidance.replan_threshold_m:
            state.report(EventKind.PLAN_KEPT, value=deviation_m)
            return

        plan = self._solver.best(state, request)
        affordable = plan.delta_v_m_s <= state.budget_left_m_s(self._guidance)
        if state.burns is None and not (plan.reaches and affordable):
            state.report(EventKind.NO_FIRST_PLAN, OVER_BUDGET if plan.reaches else plan.status)
            self.watch_coast(state, estimate)
            return
        if plan.status is Status.NO_CLEAR_PATH:
            state.report(EventKind.KEEP_OUT_THREATENED, plan.status)
            plan = self._solver.last_resort(request)
        # The paper keeps the old plan when the target is out of reach. After a fault or a
        # telecommand that plan is worthless, and the closest reachable state is better.
        if plan.reaches or (plan.flyable and state.disturbed):
            state.burns = plan.burns
            state.disturbed &= plan.miss_m > self._guidance.tolerance_m
            state.report(EventKind.REPLANNED, plan.status, plan.delta_v_m_s)
        else:
            state.report(EventKind.REPLAN_FAILED, plan.status)
        self._judge(state, plan)

    def trial(self, state: State, estimate: Estimate, first_slot: int) -> Plan:
        """The best plan, if it keeps half of the sphere's margin, or of what its ends leave."""
        request = self._request(state, estimate, first_slot)
        radius_m, margin_m = request.keep_out_m, request.keep_out_margin_m
        if radius_m:
            with suppress(InputError):  # the planner will refuse a state that is out of range
                room_m = min(end_distances_m(self._kernel, request)) - radius_m
                kept_m = max(min(margin_m, room_m), 0.0) / 2
                radius_m, margin_m = radius_m + kept_m, margin_m - kept_m
        wider = replace(request, keep_out_m=radius_m, keep_out_margin_m=margin_m)
        return self._solver.best(state, wider)

    def foresee(self, state: State, trial: Plan) -> None:
        """Reports on a trial. It becomes the plan to fall back on, since the old one is void."""
        if trial.flyable and state.burns is not None:
            state.burns = trial.burns
        if trial.status is Status.NO_CLEAR_PATH:
            state.report(EventKind.KEEP_OUT_THREATENED, trial.status)
        self._judge(state, trial)

    def watch_coast(self, state: State, estimate: Estimate) -> None:
        """Reports if the deputy would drift into the sphere with its thruster off."""
        if self._guidance.keep_out_m:
            idle = self._request(state, estimate, len(state.schedule.slots))
            if self._kernel.plan(idle).status is Status.NO_CLEAR_PATH:
                state.report(EventKind.KEEP_OUT_THREATENED, "coasting")

    def _request(self, state: State, estimate: Estimate, first_slot: int) -> Request:
        filtered = self._guidance.use_filter
        roe_m = as_vector(estimate.state[ROE] if filtered else estimate.unfiltered_m)
        request = request_for(
            self._config, estimate.chief, roe_m, state.schedule.slots[first_slot:]
        )
        scale = estimate.thrust_scale if filtered or estimate.thruster_is_faulty else 1.0
        return replace(
            request,
            target_m=state.target_m,
            end_s=max(state.schedule.end_s, state.clock_s),
            mass_kg=request.mass_kg / scale,
            drag_m_s2=estimate.drag_m_s2 if filtered else 0.0,
            guess_rtn_n=_guess(state, request.slots) if request.keep_out_m else None,
        )

    def _deviation_m(self, state: State, request: Request) -> float:
        """How far from the plan the deputy will be when the next burn starts. It is infinite for
        a plan that cannot stand."""
        if state.burns is None or state.disturbed:
            return math.inf
        ahead = state.burns[state.burns["start_s"] >= request.slots[0, 0]]
        sizes_n = np.linalg.norm(ahead["thrust_rtn_n"], axis=1)
        delta_v_m_s = sizes_n @ (ahead["end_s"] - ahead["start_s"]) / request.mass_kg
        if len(ahead) == 0 or delta_v_m_s > state.budget_left_m_s(self._guidance):
            return math.inf
        there_m = coasted(self._kernel, request, float(ahead[0]["start_s"]))
        return math.dist(there_m, ahead[0]["roe_m"])

    def _judge(self, state: State, plan: Plan) -> None:
        if plan.flyable and plan.delta_v_m_s <= state.budget_left_m_s(self._guidance):
            self._judge_reach(state, plan.miss_m)
        elif plan.flyable and self._guidance.keep_out_m:
            state.report(EventKind.KEEP_OUT_THREATENED, OVER_BUDGET)

    def _judge_reach(self, state: State, miss_m: float) -> None:
        out_of_reach = miss_m > self._guidance.tolerance_m
        if out_of_reach != state.out_of_reach:
            state.out_of_reach = out_of_reach
            kind = EventKind.OUT_OF_REACH if out_of_reach else EventKind.BACK_IN_REACH
            state.report(kind, value=miss_m)
