"""The plan in force, and any proposal that follows it, as the ground sees them."""

import math
from collections.abc import Iterable, Iterator, Sequence

from flight.commands.arbiter import Arbiter
from flight.config import Config
from flight.flight_plan import FlightPlan, PlanHeadline, PlannedFiring, PlanStatus
from flight.guidance.legs import advance_legs
from flight.guidance.navigation_limits import navigation_error_m
from flight.guidance.ranges import Approach
from flight.messages import Firing
from flight.operations.approval import take_up
from flight.operations.envelope import delta_v_m_s, envelope_m_s
from flight.operations.forecast import Forecast
from flight.state import Mode, State
from flight.vectors import Vector


def headline(state: State) -> PlanHeadline:
    """Of the proposal, if there is one, and otherwise of the plan in force."""
    if proposal := state.proposed:
        if proposal.approved:
            return PlanHeadline(proposal.number, PlanStatus.APPROVED, proposal.reason)
        waiting = PlanStatus.PROPOSED
        return PlanHeadline(proposal.number, waiting, proposal.reason, proposal.deadline_s)
    if state.cleared_s <= state.clock_s or not state.plan_number or state.mode is Mode.ABORTED:
        return PlanHeadline()
    status = PlanStatus.APPROVED if state.approved else PlanStatus.ACTIVE
    return PlanHeadline(state.plan_number, status, state.plan_reason)


def flight_plan(config: Config, arbiter: Arbiter, forecast: Forecast, state: State) -> FlightPlan:
    """It is worked out when it is asked for, from the estimate of the latest cycle. A proposal
    keeps the estimate that it was planned from, since its trims will make up for what changes."""
    if not (estimate := state.estimate):
        return FlightPlan()
    ahead = arbiter.intended(state, decided=True) if state.may_thrust else ()
    firings = [firing for firing in ahead if firing.start_s < state.cleared_s]
    number, status, reason, deadline_s = headline(state)
    envelope = [*state.approved.firings] if state.approved else None
    approaches, proposed, last = [], [], state
    if proposal := state.proposed:
        approaches.append(forecast.closest_approach(state, estimate, firings, proposal.start_s))
        last, estimate = forecast.at(state, estimate, proposal.start_s)[0], proposal.estimate
        advance_legs(last, len(config.legs))
        take_up(last, proposal)
        envelope = proposed = [*proposal.firings]
    until_s = last.schedule.end_s
    if in_cycles := bool(last.leg.box_m or last.leg.spiral):
        cycle_end_s = last.station_keeping_cycle.end_s if last.station_keeping_cycle else 0.0
        until_s = min(until_s, max(cycle_end_s, last.clock_s + last.schedule.period_s))
    approaches.append(forecast.closest_approach(last, estimate, proposed or firings, until_s))
    closest = Approach(math.nan, math.nan) if state.alone else min(approaches)
    cleared = len(firings) if status is PlanStatus.PROPOSED else None
    attitudes = forecast.attitudes(state, state.estimate, [*firings, *proposed])
    return FlightPlan(
        number,
        status,
        reason,
        tuple(_planned(config, [*firings, *proposed], attitudes, cleared)),
        delta_v_m_s(config, [*firings, *proposed]),
        None if in_cycles else _known(forecast.miss_m(last, estimate, proposed or firings)),
        navigation_error_m(last, state.estimate),
        _known(closest.distance_m),
        _known(closest.time_s),
        deadline_s,
        envelope_m_s(config, envelope) if envelope else None,
    )


def _planned(
    config: Config, firings: Sequence[Firing], attitudes: Iterable[Vector], cleared: int | None
) -> Iterator[PlannedFiring]:
    for k, (firing, attitude) in enumerate(zip(firings, attitudes, strict=True)):
        size_m_s, is_cleared = delta_v_m_s(config, [firing]), cleared is None or k < cleared
        span_s = firing.start_s, firing.end_s
        yield PlannedFiring(*span_s, firing.thrust_rtn_n, attitude, size_m_s, is_cleared)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
