"""How long the operator can wait: the ΔV of an avoidance against the time of the decision."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ground_sim.mission.conjunctions import Screened
from ground_sim.mission.mission import Mission
from ground_sim.scenario.fields import DAY_S
from ground_sim.simulation.decisions import Decision, Decisions

_LONGEST_S = 7 * DAY_S
_EVEN_ROWS = 8
_LAST_ORBITS = 0.02
_RESOLUTION_S = 30.0


@dataclass(frozen=True)
class DecisionTimes:
    """For one event alone. The last row is the last moment at which it can still be cleared."""

    approach_s: float
    rows: tuple[Decision, ...]

    @property
    def last(self) -> Decision | None:
        return self.rows[-1] if self.rows else None

    def summary(self) -> dict[str, Any]:
        return {
            "last_decision_s": self.last and self.last.time_s,
            "decisions": [{"time_s": r.time_s, "delta_v_m_s": r.delta_v_m_s} for r in self.rows],
        }


def decision_times(
    missions: Sequence[Mission], deputy: int, events: Sequence[tuple[float, Screened]]
) -> list[DecisionTimes]:
    """Each event is given with the time of its first message."""
    spans_s = [(max(s, one.notice.time_s - _LONGEST_S), one.notice.time_s) for s, one in events]
    if not spans_s:
        return []
    decisions = Decisions(missions, deputy, (float(np.min(spans_s)), float(np.max(spans_s))))
    return [
        DecisionTimes(span_s[1], _rows(decisions, one, span_s, missions[deputy].period_s))
        for (_, one), span_s in zip(events, spans_s, strict=True)
    ]


def _rows(
    decisions: Decisions, event: Screened, span_s: tuple[float, float], period_s: float
) -> tuple[Decision, ...]:
    """Evenly spaced at first, and then ever closer, as the cost rises."""
    first_s, approach_s = span_s
    leads_s = np.linspace(approach_s - first_s, 0, _EVEN_ROWS, endpoint=False).tolist()
    while leads_s[-1] > _LAST_ORBITS * period_s:
        leads_s.append(leads_s[-1] * 2 / 3)
    rows: list[Decision] = []
    late_s = approach_s
    for lead_s in leads_s:
        row = decisions.at(approach_s - lead_s, event.telecommand)
        if not row.cleared:
            late_s = row.time_s
            break
        rows += [row] * row.needed
    last = rows[-1] if rows else None
    while last and late_s - last.time_s > _RESOLUTION_S:
        row = decisions.at((last.time_s + late_s) / 2, event.telecommand)
        last, late_s = (row, late_s) if row.cleared else (last, row.time_s)
    return tuple(dict.fromkeys([*rows, *filter(None, [last])]))
