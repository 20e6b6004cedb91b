"""The pointing rules and the idle attitude, judged on the truth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flight import PointingRule
from flight.config.pointing import NEIGHBOURS
from flight.vectors import Array
from ground_sim.results.attitude_history import COAST, FIRING, SLEW, AttitudeHistory
from ground_sim.simulation.record import RunRecord

IDLE_DEG = 5.0  # within this of the idle attitude, the payload has it
_SELDOM = 0.1
BODY_NAMES = {"sun": "the Sun", "moon": "the Moon", "earth": "nadir", NEIGHBOURS: "the chief"}


@dataclass(frozen=True)
class JudgedRule:
    rule: PointingRule
    history: AttitudeHistory

    @property
    def limit_deg(self) -> float:
        return round(math.degrees(self.rule.angle_rad), 9)

    @property
    def body_name(self) -> str:
        among = self.rule.of == NEIGHBOURS and self.history.record.world.has_neighbours
        return "a neighbour" if among else BODY_NAMES[self.rule.of]

    @cached_property
    def _sighted(self) -> tuple[Array, Array]:
        """At each time, the index of the body that comes nearest to breaking it, and the vector."""
        rule, history = self.rule, self.history
        if rule.of != NEIGHBOURS:
            return np.zeros(len(history.times_s)), history.to_body_m(rule.of)
        each_m = history.to_neighbours_m()
        angles_deg = np.array([history.angles_deg(rule.axis, to_m) for to_m in each_m])
        near = np.linalg.norm(each_m, axis=2) <= (rule.within_m or math.inf)
        worst = np.where(near, angles_deg * (-1 if rule.keeps_out else 1), -np.inf).argmax(axis=0)
        return worst, each_m[worst, np.arange(len(worst))]

    @property
    def _to_body_m(self) -> Array:
        return self._sighted[1]

    @cached_property
    def angles_deg(self) -> Array:
        """NaN where the rule does not apply."""
        near = np.linalg.norm(self._to_body_m, axis=1) <= (self.rule.within_m or math.inf)
        return np.where(near, self.history.angles_deg(self.rule.axis, self._to_body_m), np.nan)

    @cached_property
    def excess_deg(self) -> Array:
        """Positive where it is broken."""
        return (self.angles_deg - self.limit_deg) * (-1 if self.rule.keeps_out else 1)

    @cached_property
    def _worst(self) -> int | None:
        rows = np.flatnonzero((self.history.phases == FIRING) & ~np.isnan(self.excess_deg))
        return int(rows[self.excess_deg[rows].argmax()]) if len(rows) else None

    @property
    def worst_angle_deg(self) -> float | None:
        """In any firing to which it applies."""
        return None if self._worst is None else float(self.angles_deg[self._worst])

    @property
    def worst_s(self) -> float | None:
        return None if self._worst is None else float(self.history.times_s[self._worst])

    @property
    def slack_deg(self) -> float | None:
        return None if self._worst is None else -float(self.excess_deg[self._worst])

    @property
    def broken(self) -> bool:
        return (self.slack_deg or 0.0) < 0

    @property
    def motion_margin_deg(self) -> float:
        """The most that the direction to its body moves in half a firing."""
        rows = (self.history.phases == FIRING) & ~np.isnan(self.angles_deg)
        directions = self._to_body_m[rows] / np.linalg.norm(self._to_body_m[rows], axis=1)[:, None]
        pieces = self.history.pieces[rows]
        steps = np.linalg.norm(np.diff(directions, axis=0), axis=1) * (np.diff(pieces) == 0)
        steps *= np.diff(self._sighted[0][rows]) == 0
        return math.degrees(np.bincount(pieces[1:], steps).max(initial=0.0)) / 2

    def longest_broken_s(self, phase: str) -> float:
        """Without a break. Each end is taken half way between two samples."""
        history = self.history
        own = history.phases == phase
        shares_s = _shares_s(history.times_s)
        broken = own & (self.excess_deg > 0)
        spans = np.cumsum(~broken)
        return float(np.bincount(spans, shares_s * broken).max(initial=0.0))

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.rule.name,
            "worst_angle_deg": self.worst_angle_deg,
            "min_angle_deg" if self.rule.keeps_out else "max_angle_deg": self.limit_deg,
            "error_margin_deg": math.degrees(self.rule.margin_rad),
            "motion_margin_deg": self.motion_margin_deg,
            "longest_broken_in_slew_s": self.longest_broken_s(SLEW),
            "longest_broken_in_coast_s": self.longest_broken_s(COAST),
        }


@dataclass(frozen=True)
class Attitudes:
    record: RunRecord

    @cached_property
    def history(self) -> AttitudeHistory:
        return AttitudeHistory.of(self.record)

    @cached_property
    def rules(self) -> list[JudgedRule]:
        return [JudgedRule(rule, self.history) for rule in self._rules]

    @property
    def _rules(self) -> tuple[PointingRule, ...]:
        return self.record.mission.config.pointing.rules

    @property
    def broken(self) -> list[JudgedRule]:
        return [rule for rule in self.rules if rule.broken]

    @property
    def least_slack_deg(self) -> float | None:
        """By which any firing keeps any rule."""
        return min((r.slack_deg for r in self.rules if r.slack_deg is not None), default=None)

    @cached_property
    def idle_angles_deg(self) -> Array | None:
        """Of the idle attitude's axis, from its body."""
        if not (idle := self.record.mission.config.pointing.idle):
            return None
        return self.history.angles_deg(idle.axis, self.history.to_body_m(idle.of))

    @property
    def availability(self) -> float | None:
        if self.idle_angles_deg is None:
            return None
        shares_s = _shares_s(self.history.times_s)
        idle = (self.idle_angles_deg <= IDLE_DEG) & (self.history.phases != FIRING)
        return float(shares_s[idle].sum() / (shares_s.sum() or 1.0))

    def sentences(self) -> Iterator[str]:
        for judged in self.broken:
            side = "least" if judged.rule.keeps_out else "most"
            yield (
                f'It breaks the pointing rule "{judged.rule.name}" in a firing at '
                f"{judged.worst_s:.0f} s: the axis is {judged.worst_angle_deg:.1f}° from "
                f"{judged.body_name}, and must be at {side} {judged.limit_deg:g}°."
            )
        for judged in self.rules:
            if crossings := [*_crossings(judged)]:
                yield (
                    f'Between firings, the axis of "{judged.rule.name}" comes within '
                    f"{judged.limit_deg:g}° of {judged.body_name}: for up to "
                    f"{' and '.join(crossings)}."
                )
        if (share := self.availability) is not None and share < _SELDOM:
            yield (
                f"It has its idle attitude for only {100 * share:.1f} % of the time: few coasts "
                "are long enough for both turns."
            )

    def remarks(self) -> list[str]:
        """For a campaign, which counts the runs that have each."""
        return [
            f'In a {phase}, the axis of "{judged.rule.name}" enters its cone'
            for judged in self.rules
            for phase in (SLEW, COAST)
            if judged.rule.keeps_out and judged.longest_broken_s(phase)
        ]

    def summary(self) -> dict[str, Any]:
        return {"pointing": [r.summary() for r in self.rules], "availability": self.availability}


def _crossings(judged: JudgedRule) -> Iterator[str]:
    for phase in (SLEW, COAST) if judged.rule.keeps_out else ():
        if longest_s := judged.longest_broken_s(phase):
            yield f"{max(longest_s, 1):.0f} s in a {phase}"


def _shares_s(times_s: Array) -> Array:
    """The time that each sample stands for."""
    steps_s = np.diff(times_s)
    return np.asarray(np.r_[0.0, steps_s] / 2 + np.r_[steps_s, 0.0] / 2)
