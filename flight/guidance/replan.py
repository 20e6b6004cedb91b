"""Algorithm 1's guidance: keep the plan within a threshold, or else have the kernel replan."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from flight.config import Config
from flight.errors import InputError
from flight.guidance import conjunctions
from flight.guidance.compute_budget import TRIAL_SHARE, ComputeBudget
from flight.guidance.delta_v_monitor import DeltaVMonitor
from flight.guidance.request import coasted, delta_v_m_s, request_in_flight
from flight.guidance.situation import Calls, Task, take_in
from flight.kernel import Kernel, Planner, Request, Status
from flight.kernel.calls import RELAXATIONS, Answer
from flight.kernel.filter import Estimate
from flight.messages import EventKind as Kind
from flight.navigation import thruster_health
from flight.state import Opportunity, State
from flight.vectors import distance

OVER_BUDGET = "over_budget"
_WARNINGS = Kind.KEEP_OUT_THREATENED, Kind.OUT_OF_REACH, Kind.BACK_IN_REACH
_WITHOUT_VALUE = {
    *(Kind.REPLAN_FAILED, Kind.NO_FIRST_PLAN, Kind.KEEP_OUT_THREATENED),
    *(Kind.COAST_UNSAFE, Kind.COAST_SAFE, Kind.SEARCH_UNFINISHED, Kind.CONFLICT),
    Kind.AVOIDANCE_ENDED,
}
_NO_OVERSPENDING = Kind.CONFLICT, Kind.AVOIDING, Kind.AVOIDANCE_ENDED  # they open a new account
_COUNTS = Kind.RESERVE_RELEASED, Kind.TIMES_CHOSEN, Kind.GRID_FALLBACK
_BEYOND_RESERVES = RELAXATIONS[RELAXATIONS.index("no_reserve") + 1 : RELAXATIONS.index("following")]


class Outcome(Enum):
    KEPT = auto()
    REPLANNED = auto()
    REFUSED = auto()


class Replanner:
    def __init__(
        self, config: Config, kernel: Kernel, planner: Planner | None, budget: ComputeBudget
    ) -> None:
        self._config, self._guidance = config, config.guidance
        self._kernel, self._planner, self._budget = kernel, planner, budget
        self._calls = Calls(config)
        self._delta_v_monitor = DeltaVMonitor(config, kernel)

    def guide(
        self,
        state: State,
        estimate: Estimate,
        opportunity: Opportunity,
        ahead: State | None = None,
        allows: Callable[[State], bool] | None = None,
    ) -> Outcome:
        """Updates the state's slots and plan, from which the arbiter commands. Within a burn,
        `ahead` is the state at its end. `allows` may refuse the state that a new plan would give;
        it then leaves some of the work for what must follow."""
        if not ahead:
            self._delta_v_monitor.update(state, estimate)
        request = request_in_flight(self._config, state, estimate, opportunity.slot)
        deviation_m = self._deviation_m(state, request, opportunity.slot)
        listed = conjunctions.listed(
            self._config, self._kernel, state, estimate, request, self._budget
        )
        task = Task(
            "fly",
            self._budget.left * (TRIAL_SHARE if allows else 1.0),
            keep_plan=deviation_m < self._guidance.replan_threshold_m,
            safety_only=state.overspent and self._guidance.delta_v_budget_m_s == math.inf,
            nominal_mass_kg=self._nominal_mass_kg(estimate),
            conjunctions=listed,
        )
        answer = self._ask(ahead or state, request, opportunity, task)
        if allows and answer.report["new_plan"][0]:
            take_in(candidate := state.scratch(), answer, opportunity.slot, listed)
            if not allows(candidate):
                state.search = None
                return Outcome.REFUSED
        return self._adopt(state, request, opportunity, answer, deviation_m, listed)

    def stand_by(
        self, state: State, estimate: Estimate, opportunity: Opportunity, ahead: State | None
    ) -> Outcome:
        """Keeps the deputy out of the sphere while it has no approved way to replan."""
        if not ahead:
            self._delta_v_monitor.update(state, estimate)
        if not (passive_s := self._config.waiting_safety_s):
            return Outcome.KEPT
        request = request_in_flight(self._config, state, estimate, opportunity.slot)
        request = request.changed(planner="fuel", passive_s=passive_s)
        work, nominal_kg = TRIAL_SHARE * self._budget.left, self._nominal_mass_kg(estimate)
        task = Task("stand_by", work, nominal_mass_kg=nominal_kg)
        answer = self._ask(ahead or state, request, opportunity, task)
        return self._adopt(state, request, opportunity, answer, math.inf, task.conjunctions)

    def _nominal_mass_kg(self, estimate: Estimate) -> float:
        return self._config.spacecraft.mass_kg * thruster_health.is_weak(estimate)

    def _adopt(
        self,
        state: State,
        request: Request,
        next_: Opportunity,
        answer: Answer,
        deviation_m: float,
        listed: conjunctions.Listed,
    ) -> Outcome:
        if answer.refused:
            failure = Kind.NO_FIRST_PLAN if state.burns is None else Kind.REPLAN_FAILED
            state.search = None
            state.report(failure, Status.BAD_REQUEST)
            return Outcome.KEPT
        avoided = state.avoided
        take_in(state, answer, next_.slot, listed)
        if self._guidance.replan_threshold_m and answer.report["new_plan"][0]:
            self._predict_burns(state, request)
        own_values = {Kind.PLAN_KEPT: deviation_m, Kind.BUDGET_REACHED: state.spent_m_s}
        outcome = Outcome.KEPT
        for name, cause, value in answer.events():
            if (kind := Kind(name)) is Kind.AVOIDING:
                for number in (number for number in state.avoided if number not in avoided):
                    state.report(kind, str(number), value)
            else:
                _report(state, kind, cause, own_values.get(kind, value))
            if kind is Kind.REPLANNED and state.relaxation in _BEYOND_RESERVES:
                state.report(Kind.RELAXED, state.relaxation)
            if kind is Kind.REPLANNED and not state.delta_v_account:
                self._delta_v_monitor.begin(state, request)
            if kind in _NO_OVERSPENDING and not state.overspent:
                state.delta_v_account = None
            if kind in (Kind.REPLANNED, Kind.LEAVING):
                outcome = Outcome.REPLANNED
        return outcome

    def trial(self, state: State, estimate: Estimate, opportunity: Opportunity) -> Answer:
        """The best transfer that keeps half of the keep-out margin. It changes nothing."""
        request = request_in_flight(self._config, state, estimate, opportunity.slot)
        task = Task("try", TRIAL_SHARE * self._budget.left)
        return self._ask(replace(state, disturbed=True), request, opportunity, task)

    def adopt_trial(self, state: State, trial: Answer) -> None:
        """Warns of what it shows. Unless plans need approval, its plan becomes the fallback, since
        the old one is void."""
        unattended = not self._config.operations.approval_s
        if trial.report["new_plan"][0] and state.burns is not None and unattended:
            state.burns = trial.memory.burns
        state.out_of_reach = bool(trial.memory.plan["out_of_reach"][0])
        _report_warnings(state, trial)

    def watch_coast(self, state: State, opportunity: Opportunity) -> None:
        """Reports if the deputy would drift into the sphere with its thruster off."""
        if self._guidance.keep_out_m and state.estimate:
            slots = len(state.schedule.slots)
            request = request_in_flight(self._config, state, state.estimate, slots)
            task = Task("watch", self._budget.left)
            _report_warnings(state, self._ask(state, request, opportunity, task))

    def _ask(self, state: State, request: Request, opportunity: Opportunity, task: Task) -> Answer:
        answer = self._kernel.guide(
            self._calls.of(state, request, opportunity, task), self._planner
        )
        self._budget.spent += answer.work
        return answer

    def _predict_burns(self, state: State, request: Request) -> None:
        """The threshold needs the state at each burn, which the link does not carry."""
        if (burns := state.burns) is not None:
            times_s = np.maximum(burns["start_s"], request.chief.epoch_s)
            with suppress(InputError):
                burns["roe_m"] = self._kernel.predict(request, burns, times_s)[0]

    def _deviation_m(self, state: State, request: Request, slot: int) -> float:
        """How far from the plan the deputy will be when the next burn starts. It is infinite for
        a plan that cannot stand."""
        slots, burns = state.schedule.slots, state.burns
        if not self._guidance.replan_threshold_m or burns is None or slot >= len(slots):
            return math.inf
        ahead = burns[burns["start_s"] >= slots[slot].start_s]
        if len(ahead) == 0 or delta_v_m_s(ahead, request) > state.budget_left_m_s(self._guidance):
            return math.inf
        there_m = coasted(self._kernel, request, float(ahead[0]["start_s"]))
        return distance(there_m, ahead[0]["roe_m"].tolist())


def _report(state: State, kind: Kind, cause: str, value: float) -> None:
    state.report(
        kind, cause, None if kind in _WITHOUT_VALUE else int(value) if kind in _COUNTS else value
    )


def _report_warnings(state: State, answer: Answer) -> None:
    for name, cause, value in answer.events():
        if name in _WARNINGS:
            _report(state, Kind(name), cause, value)
