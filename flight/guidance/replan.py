"""Algorithm 1's guidance: replan past a threshold, and fall back to the previous plan."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flight.config import Config, Schedule
from flight.config.schedule import ROUNDING_S
from flight.errors import InputError
from flight.guidance import recovery
from flight.guidance.delta_v_monitor import DeltaVMonitor
from flight.guidance.escape import Escape
from flight.guidance.fallbacks import BestPlan, with_soft_terminal_constraint
from flight.guidance.request import (
    coasted,
    delta_v_m_s,
    end_distances_m,
    mean_thrusts_n,
    request_in_flight,
)
from flight.guidance.sky_windows import SkyWindows
from flight.guidance.slot_limits import SlotLimits
from flight.guidance.station_keeping import StationKeeping
from flight.guidance.switching_times import Start, SwitchingTimes
from flight.kernel import Kernel, Plan, Planner, Request, Status
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.messages import EventKind
from flight.navigation import thruster_health
from flight.state import NEVER_S, State
from flight.vectors import distance

OVER_BUDGET = "over_budget"
_MOST_SLIP_RAD = 0.08
_SCHEDULING_EVENTS = {
    "chosen": EventKind.TIMES_CHOSEN,
    "dense": EventKind.TIMES_CHOSEN,
    "grid": EventKind.GRID_FALLBACK,
}

NextOpportunity = Callable[[State], tuple[int, float]]  # the next slot; a new one's earliest start


class Replanner:
    def __init__(self, config: Config, kernel: Kernel, planner: Planner) -> None:
        self._config = config
        self._guidance = config.guidance
        self._kernel = kernel
        self._best = BestPlan(config.guidance, kernel, planner)
        self._times = SwitchingTimes(config, kernel, planner)
        self._sky = SkyWindows(config.sky)
        self._limits = SlotLimits(config)
        self._delta_v_monitor = DeltaVMonitor(config, kernel)
        self._escape = Escape(kernel, planner, self._times, self._sky)
        self._station_keeping = StationKeeping(config, kernel, self._times, self._sky)

    def guide(self, state: State, estimate: Estimate, opportunity: NextOpportunity) -> None:
        """Updates the state's slots and plan, from which the arbiter commands."""
        passive = self._guidance.passive_safety_s
        self._delta_v_monitor.update(state, estimate)
        if passive and self._escapes(state, estimate, opportunity):
            return
        if self._stops_for_overspending(state):
            state.burns, state.disturbed = np.zeros(0, BURN), True
            return
        self._guide_leg(state, estimate, opportunity)
        if not state.delta_v_account and any(e.kind is EventKind.REPLANNED for e in state.events):
            self._delta_v_monitor.begin(state, self.request(state, estimate, opportunity(state)[0]))
        if passive and thruster_health.is_faulty(estimate) and estimate.thrust_scale < 1:
            request = self.request(state, estimate, opportunity(state)[0])
            recovery.guard(state, self._kernel, request, self._config.spacecraft.mass_kg)

    def _stops_for_overspending(self, state: State) -> bool:
        """After overspending, it thrusts only to avoid the sphere, unless a ΔV budget is set."""
        unbounded = self._guidance.delta_v_budget_m_s == math.inf
        return state.overspent and unbounded and not self._coast_enters(state)

    def _guide_leg(self, state: State, estimate: Estimate, opportunity: NextOpportunity) -> None:
        """Station keeping, or the transfer to the leg's target."""
        if state.leg.box_m:
            self._station_keeping.update(state, *self._problem(state, estimate, opportunity))
            self._sky.guard(state, self.request(state, estimate, opportunity(state)[0]))
            return
        self.schedule_slots(state, estimate, opportunity)
        request = self.request(state, estimate, opportunity(state)[0])
        if self._sky.guard(state, request):
            request = self.request(state, estimate, opportunity(state)[0])
        if len(request.slots) == 0:
            self._last_coast(state, request)
        elif not (self._can_wait(state, request) or self._is_within_threshold(state, request)):
            self._replan(state, request)

    def schedule_slots(
        self, state: State, estimate: Estimate, opportunity: NextOpportunity
    ) -> None:
        """Schedules the slots at the start, and again when they are outdated."""
        if state.disturbed or state.burns is None:
            state.schedule = self._limits.after(state.fired, state.schedule, opportunity(state)[0])
        if not self._slots_are_due(state, estimate):
            return
        (request, free_s), first = self._problem(state, estimate, opportunity), state.burns is None
        schedule = self._sky.predicted(state, state.schedule, request)
        ahead = schedule.slot_rows[schedule.first_from(free_s - schedule.coast_s) :]
        request = request.changed(slots=ahead, guess_rtn_n=None) if self._config.sky else request
        asked = request if first else with_soft_terminal_constraint(request)
        best = self._times.in_flight(schedule, asked, Start(free_s, state.fired), first)
        if best.plan.status is Status.NO_ANSWER and state.schedule.times_chosen:
            return
        state.scheduled_s, state.scheduled_a_m = state.clock_s, estimate.chief.a_m
        if best.source != "kept":
            state.schedule = replace(best.schedule, windows=state.schedule.windows)
            state.disturbed = True
        if kind := _SCHEDULING_EVENTS.get(best.source):
            state.report(kind, value=len(best.schedule.slots))

    def _escapes(self, state: State, estimate: Estimate, opportunity: NextOpportunity) -> bool:
        """Whether an escape manoeuvre is in force. If one is needed but not found, guidance goes on
        with the sphere but without passive safety."""
        request, free_s = self._problem(state, estimate, opportunity)
        if not self._escape.is_needed(state, request, free_s):
            return False
        if not self._escape.plan(state, request, free_s):
            state.report(EventKind.KEEP_OUT_THREATENED, Status.NO_CLEAR_PATH)
            return False
        self._sky.guard(state, self.request(state, estimate, opportunity(state)[0]))
        return True

    def _slots_are_due(self, state: State, estimate: Estimate) -> bool:
        schedule, since_s = state.schedule, state.clock_s - state.scheduled_s
        left_s, period_s = schedule.end_s - state.clock_s, schedule.period_s
        # The predictions of the chief's orbit, the drift and the windows go stale.
        aged = left_s > 6 * period_s and since_s > max(8 * period_s, 0.6 * left_s)
        if not schedule.times_chosen:
            first = state.scheduled_s == NEVER_S
            return (first or aged) if self._config.sky else (first and not schedule.slots)
        outdated = state.disturbed or state.out_of_reach
        if state.long_to_go and state.out_of_reach:  # choosing is slow, and would change little
            outdated = since_s > 0.03 * left_s
        # The phase error of the last slots, now that the chief's period is better known.
        a_error = state.scheduled_a_m / estimate.chief.a_m - 1
        slip_rad = 1.5 * a_error * math.tau * left_s / period_s
        slipped = state.long_to_go and state.scheduled_a_m > 0 and abs(slip_rad) > _MOST_SLIP_RAD
        return state.burns is None or outdated or aged or slipped

    def _problem(
        self, state: State, estimate: Estimate, opportunity: NextOpportunity
    ) -> tuple[Request, float]:
        first_slot, free_s = opportunity(state)
        return self.request(state, estimate, first_slot), max(free_s, 0.0)

    def _can_wait(self, state: State, request: Request) -> bool:
        idle = request.slots[0, 0] > state.clock_s + state.schedule.coast_s + ROUNDING_S
        return bool(idle and state.long_to_go and state.burns is not None and not state.disturbed)

    def request(self, state: State, estimate: Estimate, first_slot: int) -> Request:
        return request_in_flight(self._config, state, estimate, first_slot)

    def _is_within_threshold(self, state: State, request: Request) -> bool:
        """Whether the deputy is still within the threshold of the plan in force."""
        threshold_m = self._guidance.replan_threshold_m
        if threshold_m and (deviation_m := self._deviation_m(state, request)) < threshold_m:
            state.report(EventKind.PLAN_KEPT, value=deviation_m)
            return True
        return False

    def _last_coast(self, state: State, request: Request) -> None:
        """With no slot left, there is only the outcome to report."""
        final_m = coasted(self._kernel, request, request.end_s)
        self._judge_reach(state, request.miss_m(final_m))
        self.watch_coast(state)

    def _replan(self, state: State, request: Request) -> None:
        """Leaves in the state a new plan or, failing that, the previous one."""
        request = request.changed(passive_s=0.0) if state.coast_unsafe else request
        request, plan = self._with_time_to_turn(state, request)
        affordable = plan.delta_v_m_s <= state.budget_left_m_s(self._guidance)
        if state.burns is None and not (plan.reaches and affordable):
            state.report(EventKind.NO_FIRST_PLAN, OVER_BUDGET if plan.reaches else plan.status)
            self.watch_coast(state)
            return
        if plan.status is Status.NO_CLEAR_PATH:
            state.report(EventKind.KEEP_OUT_THREATENED, plan.status)
            plan = self._best.keep_out_fallback(request)
        # The paper keeps the old plan when the target is out of reach. After a fault or a
        # telecommand that plan is worthless, and the closest reachable state is better.
        if plan.reaches or (plan.flyable and state.disturbed):
            state.burns = plan.burns
            state.disturbed &= plan.miss_m > state.tolerance_m(self._guidance)
            state.report(EventKind.REPLANNED, plan.status, plan.delta_v_m_s)
        else:
            state.report(EventKind.REPLAN_FAILED, plan.status)
            if request.passive_s and plan.status is Status.NO_CLEAR_PATH:  # the coast is safer
                state.burns, state.disturbed = np.zeros(0, BURN), True
        self._judge(state, plan)

    def _with_time_to_turn(self, state: State, request: Request) -> tuple[Request, Plan]:
        """The best plan and its request, with slots delayed where a slew needs more time."""
        done = len(state.schedule.slots) - len(request.slots)

        def on(schedule: Schedule) -> Request:
            slots = schedule.slot_rows[done:]
            guess_rtn_n = mean_thrusts_n(state, slots) if request.keep_out_m else None
            return request.changed(slots=slots, guess_rtn_n=guess_rtn_n)

        plan = self._best.find(state, request)
        schedule, plan = self._limits.with_time_to_turn(
            state, state.schedule, plan, lambda cut: self._best.find(state, on(cut))
        )
        if schedule is state.schedule:
            return request, plan
        state.schedule = schedule
        return on(schedule), plan

    def trial(self, state: State, estimate: Estimate, first_slot: int) -> Plan:
        """The best plan that keeps half of the keep-out margin. If the start or the target is
        within the margin, it keeps half of their clearance."""
        request = self.request(state, estimate, first_slot)
        radius_m, margin_m = request.keep_out_m, request.keep_out_margin_m
        if radius_m:
            with suppress(InputError):  # the planner will refuse a state that is out of range
                room_m = min(end_distances_m(self._kernel, request)) - radius_m
                required_m = max(min(margin_m, room_m), 0.0) / 2
                radius_m, margin_m = radius_m + required_m, margin_m - required_m
        wider = replace(request, keep_out_m=radius_m, keep_out_margin_m=margin_m)
        return self._best.find(state, wider)

    def adopt_trial(self, state: State, trial: Plan) -> None:
        """Reports on a trial plan. It becomes the fallback, since the old plan is void."""
        if trial.flyable and state.burns is not None:
            state.burns = trial.burns
        if trial.status is Status.NO_CLEAR_PATH:
            state.report(EventKind.KEEP_OUT_THREATENED, trial.status)
        self._judge(state, trial)

    def watch_coast(self, state: State) -> None:
        """Reports if the deputy would drift into the sphere with its thruster off."""
        if self._coast_enters(state):
            state.report(EventKind.KEEP_OUT_THREATENED, "coasting")

    def _coast_enters(self, state: State) -> bool:
        if not (self._guidance.keep_out_m and state.estimate):
            return False
        idle = self.request(state, state.estimate, len(state.schedule.slots))
        idle = idle.changed(passive_s=0.0, end_s=idle.end_s + idle.passive_s)
        if state.long_to_go:
            idle = idle.changed(end_s=state.clock_s + 30 * state.schedule.period_s)
        return self._kernel.plan(idle).status is Status.NO_CLEAR_PATH

    def _deviation_m(self, state: State, request: Request) -> float:
        """How far from the plan the deputy will be when the next burn starts. It is infinite for
        a plan that cannot stand."""
        if state.burns is None or state.disturbed:
            return math.inf
        ahead = state.burns[state.burns["start_s"] >= request.slots[0, 0]]
        if len(ahead) == 0 or delta_v_m_s(ahead, request) > state.budget_left_m_s(self._guidance):
            return math.inf
        there_m = coasted(self._kernel, request, float(ahead[0]["start_s"]))
        return distance(there_m, ahead[0]["roe_m"].tolist())

    def _judge(self, state: State, plan: Plan) -> None:
        if plan.flyable and plan.delta_v_m_s <= state.budget_left_m_s(self._guidance):
            self._judge_reach(state, plan.miss_m)
        elif plan.flyable and self._guidance.keep_out_m:
            state.report(EventKind.KEEP_OUT_THREATENED, OVER_BUDGET)

    def _judge_reach(self, state: State, miss_m: float) -> None:
        out_of_reach = miss_m > state.tolerance_m(self._guidance)
        if out_of_reach != state.out_of_reach:
            state.out_of_reach = out_of_reach
            kind = EventKind.OUT_OF_REACH if out_of_reach else EventKind.BACK_IN_REACH
            state.report(kind, value=miss_m)
