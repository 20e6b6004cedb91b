"""The plan in force, and any proposal that follows it, as the ground sees them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from flight.commands.arbiter import Arbiter
from flight.commands.attitude import point
from flight.config import Config
from flight.errors import InputError
from flight.flight_plan import FlightPlan, PlanHeadline, PlannedFiring, PlanStatus
from flight.guidance.legs import advance_legs
from flight.guidance.navigation_limits import navigation_error_m
from flight.guidance.ranges import Approach, closest_approach
from flight.guidance.request import request_in_flight
from flight.kernel import Kernel
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.messages import Firing
from flight.operations.approval import take_up
from flight.operations.envelope import delta_v_m_s, envelope_m_s
from flight.operations.forecast import Forecast
from flight.state import Mode, State
from flight.vectors import as_vector


def headline(state: State) -> PlanHeadline:
    """Of the proposal, if there is one, and otherwise of the plan in force."""
    if (proposal := state.proposal) and proposal.number:
        if proposal.approved:
            return PlanHeadline(proposal.number, PlanStatus.APPROVED, proposal.reason)
        waiting = PlanStatus.PROPOSED
        return PlanHeadline(proposal.number, waiting, proposal.reason, proposal.deadline_s)
    if state.cleared_s <= state.clock_s or not state.plan_number or state.mode is Mode.ABORTED:
        return PlanHeadline()
    status = PlanStatus.APPROVED if state.approved else PlanStatus.ACTIVE
    return PlanHeadline(state.plan_number, status, state.plan_reason)


def flight_plan(
    config: Config, kernel: Kernel, arbiter: Arbiter, forecast: Forecast, state: State
) -> FlightPlan:
    """It is worked out when it is asked for, from the estimate of the latest cycle."""
    if not (estimate := state.estimate):
        return FlightPlan()
    ahead = arbiter.intended(state, decided=True) if state.may_thrust else ()
    firings = [firing for firing in ahead if firing.start_s < state.cleared_s]
    number, status, reason, deadline_s = headline(state)
    envelope = [*state.approved.firings] if state.approved else None
    proposal = state.proposal if state.proposal and state.proposal.number else None
    approaches, proposed, last = [], [], state
    if proposal:
        approaches.append(_outlook(config, kernel, state, estimate, firings, proposal.start_s)[0])
        last, estimate = forecast.at(state, estimate, proposal.start_s)
        advance_legs(last, len(config.legs))
        take_up(last, proposal)
        envelope = proposed = [*proposal.firings]
    until_s = last.schedule.end_s
    if last.leg.box_m:
        cycle_end_s = last.station_keeping_cycle.end_s if last.station_keeping_cycle else 0.0
        until_s = min(until_s, max(cycle_end_s, last.clock_s + last.schedule.period_s))
    approach, miss_m = _outlook(config, kernel, last, estimate, proposed or firings, until_s)
    closest = min([approach, *approaches])
    cleared = len(firings) if status is PlanStatus.PROPOSED else None
    return FlightPlan(
        number,
        status,
        reason,
        tuple(_pointed(config, state, [*firings, *proposed], cleared)),
        delta_v_m_s(config, [*firings, *proposed]),
        None if last.leg.box_m else _known(miss_m),
        navigation_error_m(last, estimate),
        _known(closest.distance_m),
        _known(closest.time_s),
        deadline_s,
        envelope_m_s(config, envelope) if envelope else None,
    )


def _outlook(
    config: Config,
    kernel: Kernel,
    state: State,
    estimate: Estimate,
    firings: Sequence[Firing],
    until_s: float,
) -> tuple[Approach, float]:
    """The closest approach until a time, and the distance from the target then."""
    request = request_in_flight(config, state, estimate, len(state.schedule.slots))
    until_s = max(until_s, estimate.time_s)
    request = request.changed(end_s=max(request.end_s, until_s))
    parts = [part for f in firings if (part := f.between(estimate.time_s, until_s)).on]
    burns = np.zeros(len(parts), BURN)
    for name in "start_s", "end_s", "thrust_rtn_n":
        burns[name] = np.reshape([getattr(part, name) for part in parts], burns[name].shape)
    miss_m = math.nan
    with suppress(InputError):
        miss_m = request.miss_m(as_vector(kernel.predict(request, burns, [until_s])[0][0]))
    return closest_approach(kernel, request, burns, until_s), miss_m


def _pointed(
    config: Config, state: State, firings: Sequence[Firing], cleared: int | None
) -> Iterator[PlannedFiring]:
    """Each attitude is the nearest to the one before, as the arbiter will choose it."""
    attitude = state.slew.attitude
    for k, firing in enumerate(firings):
        if k or not (state.firing.on and firing.end_s == state.firing.end_s):
            attitude = point(attitude, firing.thrust_rtn_n)[0]
        size_m_s, is_cleared = delta_v_m_s(config, [firing]), cleared is None or k < cleared
        span_s = firing.start_s, firing.end_s
        yield PlannedFiring(*span_s, firing.thrust_rtn_n, attitude, size_m_s, is_cleared)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
