"""Guidance when the ground must approve each plan.

A proposal is the plan that guidance would make once the approval has had time to come, from the
state that is forecast for then. Until it starts, the plan in force goes on. That is an approved
plan, a trim of it within the envelope, an escape, or none.
"""

import math
from dataclasses import replace

from flight.commands.arbiter import Arbiter
from flight.config import Config
from flight.config.schedule import ROUNDING_S
from flight.flight_plan import Reason
from flight.guidance.conjunctions import depth_of
from flight.guidance.legs import advance_legs, leg_index
from flight.guidance.replan import Outcome, Replanner
from flight.inputs.step_rate import LONGEST_INTERVAL_S
from flight.kernel.filter import Estimate
from flight.messages import EventKind, Firing
from flight.operations.envelope import departure_m_s, envelope_m_s
from flight.operations.forecast import Forecast
from flight.state import NEVER_S, ApprovedPlan, Proposal, State

_OF_THE_STATE = (
    *("burns", "search", "disturbed", "out_of_reach", "scheduled_s", "scheduled_a_m"),
    *("station_keeping_cycle", "relaxation", "avoided"),
)
_NOT_YET = (  # events of the forecast
    *(EventKind.LEG_BEGUN, EventKind.COAST_SAFE, EventKind.OVERSPENT, EventKind.AVOIDANCE_ENDED),
)
_TOO_LATE = "no new plan can be approved in time"
_SEARCH_FACTOR = 1.5  # the next search may take this much longer than the last


def take_up(state: State, proposal: Proposal) -> None:
    """Puts its slots and its plan in force."""
    laid = replace(state.schedule, coast_s=proposal.coast_s, slots=proposal.slots)
    for name in _OF_THE_STATE:
        setattr(state, name, getattr(proposal, name))
    if extra_s := state.schedule.coast_s - laid.coast_s:
        laid = replace(laid.with_longer_coasts(extra_s, NEVER_S), coast_s=state.schedule.coast_s)
    state.schedule = laid


class Approval:
    def __init__(
        self, config: Config, replanner: Replanner, arbiter: Arbiter, forecast: Forecast
    ) -> None:
        self._config, self._replanner = config, replanner
        self._arbiter, self._forecast = arbiter, forecast

    def earliest_start_s(self, state: State) -> float:
        """Of a plan that is proposed now. The approval arrives with a step, which may be late."""
        return state.clock_s + self._config.operations.approval_s + LONGEST_INTERVAL_S

    def review(self, state: State) -> None:
        """Begins a proposal that has been approved, or lets it lapse."""
        proposal = state.proposed
        if proposal and state.clock_s >= proposal.start_s - ROUNDING_S:
            state.revoke_approval()
            if proposal.approved:
                self._begin(state, proposal)
            elif state.clock_s >= proposal.deadline_s - ROUNDING_S:
                state.proposal = None
                state.report(EventKind.PLAN_LAPSED, value=proposal.number)
        self._clear(state)

    def steer(self, state: State, estimate: Estimate, ahead: State | None) -> bool:
        """Trims the approved plan, or else stands by. Returns whether guidance has asked for more
        than a trim. A station-keeping cycle is trimmed only until its last firing."""
        approved, outcome = state.approved, None
        if approved and not (state.leg.box_m and state.clock_s >= approved.firings[-1].start_s):
            outcome = self._trim(state, approved, estimate, ahead)
        exceeded = outcome is Outcome.REFUSED
        if outcome is None or exceeded:
            opportunity = self._arbiter.next_opportunity(state)
            outcome = self._replanner.stand_by(state, estimate, opportunity, ahead)
        if outcome is Outcome.REPLANNED and state.escaping:
            state.approved = None
            state.plan_number, state.plan_reason = state.number_plan()
        elif state.approved and self._departure_m_s(state, state.approved, state):
            # Firings have been left out, so the rest are no longer what the ground approved.
            state.report(EventKind.PLAN_WITHDRAWN, "it has left its envelope", state.plan_number)
            state.revoke_approval()
            state.withdraw_proposal("the plan before it has stopped")
        return exceeded

    def look_ahead(self, state: State, estimate: Estimate, exceeded: bool) -> None:
        """Proposes a plan, if one is needed and none is waiting."""
        if state.coast_unsafe:
            state.withdraw_proposal("the coast is unsafe")
        elif not state.proposed:
            self._propose(state, estimate, exceeded)
        if exceeded or not state.approved:
            self._warn_of_a_miss(state, estimate)
        self._warn_of_a_conjunction(state, estimate)
        self._clear(state)

    def _clear(self, state: State) -> None:
        proposal = state.proposed
        if not (state.approved or state.escaping):
            state.cleared_s = NEVER_S
        else:
            state.cleared_s = proposal.start_s if proposal else math.inf

    def _begin(self, state: State, proposal: Proposal) -> None:
        take_up(state, proposal)
        ahead = state.schedule.slots[state.schedule.first_from(state.clock_s) :]
        state.schedule = replace(state.schedule, slots=ahead)
        state.slot_end_s = min(state.slot_end_s, state.clock_s)
        state.firing = state.firing.between(-math.inf, state.clock_s)
        state.approved = ApprovedPlan(
            proposal.firings, state.commanded_m_s, state.commanded_rtn_m_s
        )
        state.plan_number, state.plan_reason = proposal.number, proposal.reason
        state.proposal = state.delta_v_account = None
        state.replan_reason = Reason.NONE
        state.report(EventKind.PLAN_BEGUN, value=proposal.number)

    def _trim(
        self, state: State, approved: ApprovedPlan, estimate: Estimate, ahead: State | None
    ) -> Outcome:
        """To escape, or to stop firing, needs no approval either. If guidance has chosen other
        switching times only because of their age, it is asked again with the approved ones."""
        apart_m_s = 0.0

        def allows(candidate: State) -> bool:
            nonlocal apart_m_s
            apart_m_s = (
                0.0 if candidate.escaping else self._departure_m_s(state, approved, candidate)
            )
            return not apart_m_s

        opportunity = self._arbiter.next_opportunity(state)
        outcome = self._replanner.guide(state, estimate, opportunity, ahead, allows)
        calm = not (state.disturbed or state.out_of_reach or state.proposal or ahead)
        if outcome is Outcome.REFUSED and calm and state.schedule.times_chosen:
            state.scheduled_s, state.scheduled_a_m = state.clock_s, estimate.chief.a_m
            outcome = self._replanner.guide(state, estimate, opportunity, None, allows)
        if outcome is Outcome.REFUSED and not state.proposal:
            state.report(EventKind.ENVELOPE_EXCEEDED, value=apart_m_s)
        return outcome

    def _departure_m_s(self, state: State, approved: ApprovedPlan, candidate: State) -> float:
        """How far a candidate's firings are from the approved plan; 0 within its envelope."""
        if not (firings := [*self._arbiter.intended(candidate)]):
            return 0.0
        apart_m_s = departure_m_s(self._config, state, approved, firings)
        return apart_m_s if apart_m_s > envelope_m_s(self._config, approved.firings) else 0.0

    def _warn_of_a_miss(self, state: State, estimate: Estimate) -> None:
        """If no new plan can start before the transfer ends."""
        start_s = state.proposal.start_s if state.proposal else self.earliest_start_s(state)
        if start_s < state.schedule.end_s or state.out_of_reach or state.leg.box_m:
            return
        miss_m = self._forecast.miss_m(state, estimate, [*self._arbiter.intended(state)])
        if miss_m > state.tolerance_m(self._config.guidance):
            state.out_of_reach = True
            state.report(EventKind.OUT_OF_REACH, _TOO_LATE, miss_m)

    def _warn_of_a_conjunction(self, state: State, estimate: Estimate) -> None:
        """If it is unsafe, and no new plan can start before it."""
        start_s = state.proposal.start_s if state.proposal else self.earliest_start_s(state)
        for one in state.conjunctions:
            if one.time_s <= start_s and not state.conjunction_threatened:
                firings = [*self._arbiter.intended(state)]
                roe_m = self._forecast.roe_m(state, estimate, firings, one.time_s)
                if depth := depth_of(one, roe_m):
                    state.conjunction_threatened = True
                    state.report(EventKind.CONJUNCTION_THREATENED, _TOO_LATE, depth)

    def _propose(self, state: State, estimate: Estimate, exceeded: bool) -> None:
        unfinished, state.proposal = state.proposal, None
        start_s = self.earliest_start_s(state) + _SEARCH_FACTOR * state.search_s
        start_s = start_s if start_s < state.end_s else self.earliest_start_s(state)
        start_s = unfinished.start_s if unfinished else start_s
        outdated = exceeded or not state.approved
        wanted = unfinished or outdated or state.leg.box_m or start_s >= state.schedule.end_s
        if not (wanted and state.clock_s < start_s < state.end_s):
            return
        self._clear(state)
        future, predicted = self._forecast.at(state, estimate, start_s)
        future.disturbed = outdated
        advance_legs(future, legs := len(self._config.legs))
        if future.scheduled_s == NEVER_S and leg_index(future, legs):  # they were an escape's
            future.schedule = replace(future.schedule, slots=())
        if unfinished:
            take_up(future, unfinished)
        outcome = self._replanner.guide(future, predicted, self._arbiter.next_opportunity(future))
        if future.coast_unsafe:  # the escape is for the cycle that finds it so
            return
        state.conjunction_threatened = future.conjunction_threatened
        for event in future.events:
            if event.kind not in _NOT_YET:
                state.report(event.kind, event.detail, event.value)
        firings: tuple[Firing, ...] = ()
        planned_from, searches = predicted, 1
        if unfinished:
            firings, planned_from = unfinished.firings, unfinished.estimate
            searches += unfinished.searches
        if outcome is Outcome.REPLANNED:
            firings, planned_from = tuple(self._arbiter.intended(future)), predicted
        draft = _draft(future, searches, firings, planned_from)
        if future.search:
            state.proposal = draft
        elif firings and not self._announced(state, future, draft) and unfinished:
            self._propose(state, estimate, exceeded)

    def _announced(self, state: State, future: State, draft: Proposal) -> bool:
        """If its search has left the ground too little time, the next one aims at a later start."""
        late_s = state.schedule.coast_s - self._config.schedule.coast_s  # of a step
        state.search_s = (draft.searches - 1) * (self._config.safety_s + late_s)
        if draft.deadline_s < state.clock_s + self._config.operations.approval_s + late_s:
            return False
        number, reason = future.number_plan()
        state.plans, state.proposal = number, replace(draft, number=number, reason=reason)
        state.report(EventKind.PLAN_PROPOSED, reason.value, number)
        state.replan_reason = Reason.NONE
        return True


def _draft(
    future: State, searches: int, firings: tuple[Firing, ...], planned_from: Estimate
) -> Proposal:
    schedule, start_s = future.schedule, future.clock_s
    deadline_s = max(firings[0].start_s - schedule.coast_s, start_s) if firings else start_s
    return Proposal(
        *(0, Reason.NONE, searches, start_s, deadline_s, firings, planned_from),
        *(schedule.coast_s, schedule.slots),
        **{name: getattr(future, name) for name in _OF_THE_STATE},
    )
