"""Which pointing rules stand in a mission's way, and an angle or a date with which it succeeds."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from flight import InputError, PointingRule
from flight.config.pointing import MOON, SUN
from flight.quaternions import unit
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.mission.mission import Mission
from ground_sim.results.trials import Changes, Trials
from ground_sim.scenario.fields import DAY_S

_ROOM_DEG = 2, 5, 10, 20, 40  # beyond the least with a plan: a flight needs some for corrections
_LATER_DAYS = 7, 14, *range(30, 365, 30)
_MOST_TOLD = 3  # rules, each of which would do alone


def contradiction(mission: Mission) -> str:
    """A sentence if one rule, or two of the same body, allow no attitude at any time."""
    rules = [rule for rule in mission.config.pointing.rules if not rule.within_m]
    for rule in rules:
        if _allowed_rad(rule) <= 0:
            return (
                f"{_named([rule])} allows no attitude, with its margin of "
                f"{math.degrees(rule.margin_rad):.2g}° for errors."
            )
    for a, b in combinations(rules, 2):
        cosine = float(np.dot(unit(a.axis), unit(b.axis)))
        apart_rad = math.acos(np.clip(cosine if a.keeps_out == b.keeps_out else -cosine, -1, 1))
        if a.of == b.of and apart_rad > _allowed_rad(a) + _allowed_rad(b):
            apart_deg = math.degrees(math.acos(np.clip(cosine, -1, 1)))
            axes = f"axes that are {apart_deg:.0f}° apart" if apart_deg >= 0.5 else "the same axis"
            return f"{_named([a, b])} allow no attitude, with {axes}."
    return ""


def _allowed_rad(rule: PointingRule) -> float:
    """The half-angle of the cone that its axis must stay within."""
    return (math.pi - rule.angle_rad if rule.keeps_out else rule.angle_rad) - rule.margin_rad


def _named(rules: Sequence[PointingRule]) -> str:
    return f"The pointing rule{'s' * (len(rules) > 1)} {_listed(rules)}"


def _listed(rules: Sequence[PointingRule]) -> str:
    *first, last = (f'"{rule.name}"' for rule in rules)
    return f"{', '.join(first)} and {last}" if first else last


@dataclass(frozen=True)
class RuleAdvice:
    """Without a first plan, the search is for one. After that, each step of it is a flight."""

    trials: Trials
    begun: bool

    @property
    def _rules(self) -> tuple[PointingRule, ...]:
        return self.trials.mission.config.pointing.rules

    @property
    def to_blame(self) -> bool:
        return bool(self._culprits)

    @property
    def blame(self) -> str:
        if not self.to_blame:
            return ""
        rules = [self._rules[k] for group in self._culprits for k in group]
        return f"{_named(rules)} stand{'s' * (len(rules) == 1)} in the way."

    def remedies(self) -> Iterator[str]:
        for group in self._culprits[:_MOST_TOLD]:
            least_deg = self._least_deg(group)
            tried = (self._widened(group, least_deg + room_deg) for room_deg in _ROOM_DEG)
            if changes := next(filter(self.trials.works, tried), None):
                names = _listed([self._rules[k] for k in group])
                keys = ", ".join(f"{key} = {value:g}" for key, value in changes.items())
                angles = "other angles" if len(group) > 1 else "another angle"
                yield f"{angles} for {names} ({keys})"
        if date := next(filter(self.trials.works, self._later_dates()), None):
            yield f"a later date (epoch = {date['epoch']})"

    @cached_property
    def _culprits(self) -> list[Sequence[int]]:
        """Each rule without which it would do, or else all of them together."""
        every = range(len(self._rules))
        if not (every and self._would_do(self._widened(every, 180))):
            return []
        return [[k] for k in every if self._would_do(self._widened([k], 180))] or [every]

    def _would_do(self, changes: Changes) -> bool:
        with suppress(InputError):
            return (self.trials.works if self.begun else self.trials.has_a_plan)(changes)
        return False

    def _least_deg(self, group: Sequence[int]) -> int:
        low, high = 0, 180
        while high - low > (6 if self.begun else 1):
            middle = (low + high) // 2
            does = self._would_do(self._widened(group, middle))
            low, high = (low, middle) if does else (middle, high)
        return high

    def _widened(self, group: Sequence[int], by_deg: float) -> Changes:
        given, changes = self.trials.mission.world.pointing or [], {}
        for k in group:
            angle_deg = given[k].angle_deg + (-by_deg if given[k].keeps_out else by_deg)
            changes[f"pointing[{k}].{given[k].angle_key}"] = min(max(round(angle_deg, 3), 0), 180)
        return changes

    def _later_dates(self) -> Iterator[Changes]:
        """For a chief that is given by its elements, which then stay as they are."""
        scenario = self.trials.mission.scenario
        bodies = {self._rules[k].of for group in self._culprits for k in group}
        dated = scenario.chief.a_km is None or scenario.deputy.roe_m is None
        if bodies & {SUN, MOON} and not (dated or self.begun or contradiction(self.trials.mission)):
            epoch = parse_epoch(scenario.epoch or "")
            for days in _LATER_DAYS:
                yield {"epoch": f"{utc_text(epoch + days * DAY_S)[:19]}Z"}
