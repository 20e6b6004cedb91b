"""Each conjunction of a flight, judged on the truth by its latest message."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flight import EventKind
from flight.vectors import Array
from ground_sim.astro.encounter import Encounter
from ground_sim.astro.long_encounters import Assessment
from ground_sim.mission.conjunctions import Screened
from ground_sim.results.assessment import TOO_SLOW, dilution
from ground_sim.simulation.record import RunRecord
from ground_sim.truth.trajectory import states_at


def _cautious(assessment: Assessment) -> float:
    """Where the two methods differ, the greater."""
    return max(assessment.encounter.plane.probability, assessment.probability or 0.0)


@dataclass(frozen=True)
class JudgedConjunction:
    record: RunRecord
    latest: Screened
    told_s: float  # of its first message

    @property
    def limit(self) -> float:
        return self.latest.notice.keys.max_probability

    @property
    def time_s(self) -> float:
        return self.latest.notice.time_s

    @cached_property
    def before(self) -> Assessment:
        return Assessment(self.latest.notice.encounter)

    @cached_property
    def _states(self) -> tuple[Array, Array]:
        """The chief's and the deputy's."""
        path, times_s = self.record.truth.trajectory, np.array([self.time_s])
        chief, deputy = (states_at(times_s, path.times_s, x)[0] for x in (path.chief, path.deputy))
        return chief, deputy

    @cached_property
    def as_flown(self) -> Encounter:
        """The message's, moved with the chief: its covariance already has that one's errors."""
        return self.latest.encounter.carried(self.latest.chief, self._states[0])

    @cached_property
    def after(self) -> Assessment | None:
        """None if the flight has ended before it."""
        reached = self.time_s <= self.record.truth.trajectory.times_s[-1] + 1e-6
        return Assessment(self.as_flown.with_first_at(self._states[1])) if reached else None

    @property
    def probability(self) -> float | None:
        return _cautious(self.after) if self.after else None

    @property
    def cleared(self) -> bool:
        return bool(self.after and self.after.curved and _cautious(self.after) <= self.limit)

    @cached_property
    def avoided_from_s(self) -> float | None:
        """When the app first planned round it."""
        wanted = EventKind.AVOIDING, str(self.latest.notice.number)
        return next((e.time_s for e in self.record.events if (e.kind, e.detail) == wanted), None)

    def sentences(self) -> Iterator[str]:
        name, before = self.latest.notice.name, _cautious(self.before)
        if not self.after:
            yield f"The flight ends before its conjunction with {name}."
            return
        plane, after = self.after.encounter.plane, _cautious(self.after)
        passes = f"It passes {name} at {plane.distance_m:.0f} m, at {self.time_s:.0f} s"
        if not self.after.curved:
            yield f"{passes}. {TOO_SLOW}"
        else:
            against = "within" if after <= self.limit else "above"
            yield (
                f"{passes}, with a probability of {after:.2g}, {against} the limit of "
                f"{self.limit:g}; the message has {before:.2g}."
            )
            if not (self.before.is_short and self.after.is_short):
                yield "That is not a short encounter, so the greater figure of two methods counts."
        yield from (f"For {name}, {words}." for words in dilution(plane, self.limit))
        for other, probability in self.others_at_risk:
            yield (
                f"With the same covariance, {other} would pass {name} with a probability of "
                f"{probability:.2g}; no manoeuvre is planned for that."
            )

    @cached_property
    def others_at_risk(self) -> list[tuple[str, float]]:
        """A real chief, and the deputies that have no message of their own for this object."""
        chief, time_s = self._states[0], np.array([self.time_s])
        states = {} if self.record.world.chief.virtual else {"the chief": chief}
        for other, mission in zip(self.record.formation, self.record.missions, strict=False):
            if not any(
                self.latest.notice.meets_as(one.notice) for one in mission.conjunctions or ()
            ):
                states[other.name] = chief + np.r_[other.at(time_s)[0], 0, 0, 0]
        found = (
            (name, self.as_flown.with_first_at(state).plane.probability)
            for name, state in states.items()
        )
        return [(name, probability) for name, probability in found if probability > self.limit]

    def summary(self) -> dict[str, Any]:
        notice = self.latest.notice
        return {
            "name": notice.name,
            "message": notice.key,
            "time_s": self.time_s,
            "probability_before": _cautious(self.before),
            "probability": self.probability,
            "max_probability": self.limit,
            "miss_before_m": self.before.encounter.plane.distance_m,
            "miss_m": self.after.encounter.plane.distance_m if self.after else None,
            "short_encounter": (self.after or self.before).is_short and self.before.is_short,
            "cleared": self.cleared,
            "avoided_from_s": self.avoided_from_s,
        }


def judged_conjunctions(record: RunRecord) -> list[JudgedConjunction]:
    """In the order of their closest approaches."""
    events: dict[int, list[Screened]] = {}
    for one in record.mission.conjunctions or ():
        events.setdefault(one.notice.number, []).append(one)
    judged = (JudgedConjunction(record, own[-1], own[0].notice.told_s) for own in events.values())
    return sorted(judged, key=lambda one: one.time_s)
