"""An operator who keeps what was approved, and an audit of the commands against that."""

from itertools import pairwise

import numpy as np

from flight import EventKind
from flight.messages import Approve
from ground_sim.mission.random_streams import Streams
from ground_sim.results.run import RunResult
from ground_sim.simulation.closed_loop import fly


class Approver:
    """It approves each plan as soon as it is proposed, unless told not to."""

    def __init__(self, approves=lambda plan: True):
        self.approved, self._approves = {}, approves

    def __call__(self, telemetry):
        if EventKind.PLAN_PROPOSED in [event.kind for event in telemetry.events]:
            plan = telemetry.app.plan
            if plan.status == "proposed" and self._approves(plan):
                self.approved[plan.number] = [firing for firing in plan if not firing.cleared]
                return [Approve(plan.number)]
        return []


def operated(mission, operator, seed=0):
    return RunResult(fly(mission, Streams(seed), mission.kernel, operator=operator))


def summed_m_s(firings, times_s, mass_kg):
    """The ΔV vector in RTN that has been fired by each time."""
    spans_s = np.reshape([(f.start_s, f.end_s) for f in firings], (-1, 2))
    fired_s = np.clip(np.reshape(times_s, (-1, 1)), *spans_s.T) - spans_s[:, 0]
    return fired_s @ np.reshape([f.thrust_rtn_n for f in firings], (-1, 3)) / mass_kg


def total_m_s(firings, mass_kg):
    return sum(np.linalg.norm(f.thrust_rtn_n) * (f.end_s - f.start_s) for f in firings) / mass_kg


def audit(run, approved):
    """From the commands alone: the greatest share of its envelope that any plan has used. Whatever
    else has fired must be an escape."""
    config, fired, number = run.mission.config, {}, None
    for cycle, following in pairwise(run.cycles):
        for event in cycle.events:
            number = event.value if event.kind is EventKind.PLAN_BEGUN else number
        part = cycle.command.firing.between(cycle.measurement.time_s, following.measurement.time_s)
        if part.on and cycle.relaxation != "escape":
            assert number in approved, f"it fires at {part.start_s:.0f} s without approval"
            fired.setdefault(number, []).append(part)
    mass_kg, keys, shares = config.spacecraft.mass_kg, config.operations, [0.0]
    for number, firings in fired.items():
        times_s = [s for f in firings for s in np.linspace(f.start_s, f.end_s, 5)]
        flown_m_s, seen_m_s = (summed_m_s(x, times_s, mass_kg) for x in (firings, approved[number]))
        planned_m_s = total_m_s(approved[number], mass_kg)
        excess_m_s = total_m_s(firings, mass_kg) - planned_m_s
        apart_m_s = max(np.linalg.norm(flown_m_s - seen_m_s, axis=1).max(), excess_m_s)
        shares.append(apart_m_s / (keys.trim_m_s + keys.trim_share * planned_m_s))
    return max(shares)
