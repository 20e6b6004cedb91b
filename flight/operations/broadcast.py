"""The message that a deputy publishes after each cycle: its state, its accuracy and its plan."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from flight.config import Config
from flight.config.formation import MOST_KNOWN_BURNS, SHORTEST_BURN_S, KnownBurn
from flight.guidance.request import path_errors, request_in_flight
from flight.kernel.filter import Estimate
from flight.messages import Broadcast, Firing, Intent
from flight.navigation import thruster_health
from flight.orbit import Elements
from flight.state import State
from flight.vectors import norm

_KEEPING_ORBITS = 10.0  # for which a coast in a box is taken to go on
_FAILED_SCALE = 0.5


def broadcast(config: Config, state: State, firings: Iterable[Firing]) -> Broadcast | None:
    """None until it has navigation. Each firing is given as the thruster is believed to give it."""
    if not (estimate := state.estimate):
        return None
    period_s = Elements(estimate.chief.a_m, 0, 0, 0, 0, 0).period_s
    request = request_in_flight(config, state, estimate, len(state.schedule.slots))
    next_cycle_s = math.inf if state.next_cycle_s is None else state.next_cycle_s
    per_kg = 1 / request.mass_kg
    if thruster_health.is_weak(estimate):
        per_kg = max(estimate.raw_thrust_scale, 0.0) / config.spacecraft.mass_kg
    parts = (firing.between(estimate.time_s, math.inf) for firing in firings)
    lasting = (part for part in parts if part.end_s - part.start_s >= SHORTEST_BURN_S)
    burns = [_burn(part, per_kg) for part in islice(lasting, MOST_KNOWN_BURNS + 1)]
    next_s = [(burn.start_s, burn.end_s) for burn in burns if burn.start_s < next_cycle_s][:1]
    errors = path_errors(config, state, estimate, np.array(next_s or [(0.0, 0.0)]))
    return Broadcast(
        config.formation.own,
        estimate.time_s,
        max(next_cycle_s, estimate.time_s),
        _intent(state, estimate, bool(burns)),
        tuple(request.roe_m),
        norm((errors.position_m, *state.bias.now_m)),
        3 * math.pi * errors.a_m / period_s + state.bias.growth_m_s,
        request.drag_m_s2,
        request.radiation_m_s2,
        burns[-1].start_s if len(burns) > MOST_KNOWN_BURNS else _known_until_s(config, state),
        tuple(burns[:MOST_KNOWN_BURNS]),
    )


def _burn(firing: Firing, per_kg: float) -> KnownBurn:
    per_newton = per_kg * (firing.end_s - firing.start_s)
    delta_v_m_s = tuple(per_newton * part for part in firing.thrust_rtn_n)
    return KnownBurn(firing.start_s, firing.end_s, delta_v_m_s)


def _intent(state: State, estimate: Estimate, has_plan: bool) -> Intent:
    if state.next_cycle_s is None:
        return Intent.ENDED
    weak = thruster_health.is_weak(estimate) and estimate.raw_thrust_scale < _FAILED_SCALE
    if weak or not state.may_thrust:
        return Intent.FAILED
    taken = state.turns.taken if state.turns and state.is_in_turns else math.inf
    waiting = taken == 0 or (taken == 1 and state.search and not has_plan)
    return Intent.PLANNING if waiting else Intent.FLYING


def _known_until_s(config: Config, state: State) -> float:
    """After that, a plan that has yet to be made will steer it."""
    period_s, until_s = state.schedule.period_s, math.inf
    if state.may_thrust and len(state.legs) > 1:
        until_s = state.schedule.end_s + config.guidance.passive_safety_s
    if state.may_thrust and (state.leg.box_m or state.leg.spiral):
        cycle_s = state.station_keeping_cycle.end_s if state.station_keeping_cycle else 0.0
        coast_s = _KEEPING_ORBITS * period_s * bool(state.leg.box_m)
        until_s = min(until_s, max(cycle_s, state.clock_s + coast_s))
    return until_s
