"""How far a replan may differ from the approved plan.

Its ΔV is summed as a vector in RTN, from the start of the approved plan. At every time to come,
that sum must stay within the envelope of the approved plan's. Its total ΔV may exceed the approved
plan's by no more than the envelope either.
"""

import math
from collections.abc import Iterable, Sequence

from flight.config import Config
from flight.messages import OFF, Firing
from flight.state import ApprovedPlan, State
from flight.vectors import less, norm


def delta_v_m_s(config: Config, firings: Iterable[Firing]) -> float:
    impulses_n_s = (norm(f.thrust_rtn_n) * (f.end_s - f.start_s) for f in firings)
    return math.fsum(impulses_n_s) / config.spacecraft.mass_kg


def envelope_m_s(config: Config, approved: Sequence[Firing]) -> float:
    return config.operations.trim_m_s + config.operations.trim_share * delta_v_m_s(config, approved)


def departure_m_s(
    config: Config, state: State, approved: ApprovedPlan, intended: Sequence[Firing]
) -> float:
    """Of what has been commanded under the approved plan, followed by the intended firings."""
    spent_m_s = state.commanded_m_s - approved.commanded_m_s
    worst_m_s = spent_m_s + delta_v_m_s(config, intended) - delta_v_m_s(config, approved.firings)
    switches = [(state.clock_s, OFF)]
    for sign, firings in (1.0, intended), (-1.0, approved.firings):
        for firing in firings:
            accel = tuple(sign * f / config.spacecraft.mass_kg for f in firing.thrust_rtn_n)
            switches += [(firing.start_s, accel), (firing.end_s, less(OFF, accel))]
    switches.sort()
    apart_m_s = less(state.commanded_rtn_m_s, approved.commanded_rtn_m_s)
    before_s, accel = switches[0][0], OFF
    for time_s, change in switches:
        pairs = zip(apart_m_s, accel, strict=True)
        apart_m_s = tuple(x_m_s + x_m_s2 * (time_s - before_s) for x_m_s, x_m_s2 in pairs)
        before_s, accel = time_s, tuple(a + b for a, b in zip(accel, change, strict=True))
        if time_s >= state.clock_s:
            worst_m_s = max(worst_m_s, norm(apart_m_s))
    return worst_m_s
