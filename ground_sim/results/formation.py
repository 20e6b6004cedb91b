"""A formation's flight, judged on the truth: each deputy by itself, and each pair."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ground_sim.mission.formation import AnyMission, FormationMission, for_whom
from ground_sim.results.assessment import NOT_CLEARED
from ground_sim.results.common import NEAR_MISS_M, Verdict
from ground_sim.results.header import header, inputs
from ground_sim.results.nominal_run import NominalRun
from ground_sim.results.pairs import Pair, PairFailure, Separations, pair_failures
from ground_sim.results.run import RunResult
from ground_sim.simulation.record import RunRecord

CHIEF = "the chief"
_GRAVEST = "target_failed", "app_failed", "keep_out_violated", NOT_CLEARED, "not_passively_safe"
_DRIFTS_IN = "A pair is not passively safe (see guidance.passive_safety_orbits)"
_NEAR_MISS = f"Two deputies pass within {NEAR_MISS_M:g} m (no sphere is set)"


@dataclass(frozen=True)
class FormationResult:
    mission: FormationMission
    deputies: dict[str, RunResult]  # by name
    kind: str = "run"  # or "plan", for the flight without errors

    @classmethod
    def of(cls, mission: FormationMission, records: Sequence[RunRecord], kind: str = "run") -> Self:
        judge = RunResult if kind == "run" else NominalRun
        return cls(mission, {record.mission.name: judge(record) for record in records}, kind)

    @property
    def runs(self) -> list[RunResult]:
        """Each deputy's own result. The dictionary `deputies` has them by name."""
        return [*self.deputies.values()]

    @property
    def radius_m(self) -> float:
        return self.runs[0].mission.config.guidance.keep_out_m

    @property
    def delta_v_m_s(self) -> float:
        """The sum over the deputies. It is NaN if one has no plan."""
        return math.fsum(run.delta_v_m_s for run in self.runs)

    @property
    def has_plan(self) -> bool:
        """False if any deputy has no plan."""
        return all(run.has_plan for run in self.runs)

    @property
    def costs(self) -> dict[str, float | None]:
        """The same for the propellant, the hours and the firings too."""
        each = [run.costs for run in self.runs]
        return {key: sum(x[key] or 0 for x in each) if self.has_plan else None for key in each[0]}

    @cached_property
    def separations(self) -> Separations:
        return Separations(self.runs[0].record.formation, self.mission.period_s)

    @cached_property
    def pairs(self) -> list[Pair]:
        """The closest first, with each deputy and a real chief among them."""
        with_the_chief = [
            Pair(name, CHIEF, run.min_separation_m, run.closest_s)
            for name, run in self.deputies.items()
            if not run.mission.world.chief.virtual or len(self.deputies) == 1
        ]
        return sorted([*self.separations.pairs, *with_the_chief], key=lambda p: p.distance_m)

    @property
    def min_separation_m(self) -> float:
        """The closest approach of any pair."""
        return self.pairs[0].distance_m

    @cached_property
    def worst_failure(self) -> PairFailure | None:
        """Of any deputy, against any other. It is worked out only for a sphere."""
        if not (self.radius_m and len(self.runs) > 1):
            return None
        return min(pair_failures(self.runs), key=lambda one: one.distance_m, default=None)

    @property
    def after_failure_m(self) -> float | None:
        failures = self.worst_failure, *(run.worst_failure for run in self.runs)
        return min((failure.distance_m for failure in failures if failure), default=None)

    @property
    def _entries(self) -> list[Pair]:
        return [pair for pair in self.separations.pairs if pair.distance_m < self.radius_m]

    @property
    def _drifts_in(self) -> bool:
        return bool(self.worst_failure and self.worst_failure.distance_m < self.radius_m)

    @property
    def _promised_s(self) -> float:
        return self.runs[0].mission.config.guidance.passive_safety_s

    @cached_property
    def status(self) -> str:
        """`ok` if every deputy is, and every pair kept apart."""
        found = [run.status for run in self.runs if run.status != "ok"]
        found += ["keep_out_violated"] * bool(self._entries)
        found += ["not_passively_safe"] * bool(self._promised_s and self._drifts_in)
        return next((status for status in (*_GRAVEST, *found) if status in found), "ok")

    @property
    def at_fault(self) -> list[str]:
        """The names of the deputies, and of the pairs, that failed."""
        names = [name for name, run in self.deputies.items() if run.status != "ok"]
        names += [f"{pair.first} and {pair.second}" for pair in self._entries]
        if self._promised_s and self._drifts_in and not self._entries and self.worst_failure:
            names.append(f"{self.worst_failure.failing} and {self.worst_failure.other}")
        return names

    @cached_property
    def verdict(self) -> Verdict:
        return self.judged(advised=True)

    def judged(self, advised: bool) -> Verdict:
        failed = {name: run for name, run in self.deputies.items() if run.status != "ok"}
        count, cost = len(self.runs), f", for {self.delta_v_m_s:.4f} m/s in all" * self.has_plan
        outcome = f"{count - len(failed)} of {count} deputies do what was asked{cost}."
        notes = {name: run.notes for name, run in self.deputies.items() if name not in failed}
        sentences = (
            *self._on_the_entries(),
            outcome,
            *(f"{name}: {run.judged(advised).message}" for name, run in failed.items()),
            *self._on_the_pairs(),
            *for_whom(notes | dict.fromkeys(failed, ())),
            *self.mission.cautions,
            "That is with perfect sensors, thrust and crosslink; `unithrust run` adds their errors."
            * (self.kind == "plan" and self.status == "ok" and advised),
        )
        return Verdict(self.status, " ".join(filter(None, sentences)))

    def _on_the_entries(self) -> Iterator[str]:
        for first, second, distance_m, time_s in self._entries:
            yield (
                f"{first} and {second} pass at {distance_m:.1f} m at {time_s:.0f} s, inside the "
                f"sphere of {self.radius_m:g} m."
            )

    def _on_the_pairs(self) -> Iterator[str]:
        if len(self.runs) > 1 and not self._entries:
            first, second, distance_m, _ = self.pairs[0]
            unguarded = "; no keep-out sphere is set" * (not self.radius_m)
            yield f"The closest pair is {first} and {second}, at {distance_m:.1f} m{unguarded}."
        if self._drifts_in and not self._entries and (worst := self.worst_failure):
            unasked = "; guidance.passive_safety_orbits is not set" * (not self._promised_s)
            yield (
                f"The formation is not passively safe: if the thrust of {worst.failing} stopped at "
                f"{worst.stop_s:.0f} s, it would drift to {worst.distance_m:.1f} m from "
                f"{worst.other} at {worst.time_s:.0f} s, inside the sphere{unasked}."
            )

    @property
    def remarks(self) -> list[str]:
        """For a campaign, which counts the runs that have each."""
        near = not self.radius_m and any(p.distance_m < NEAR_MISS_M for p in self.separations.pairs)
        return [
            *dict.fromkeys(words for run in self.runs for words in run.remarks),
            *[_DRIFTS_IN] * (self._drifts_in and not self._promised_s),
            *[_NEAR_MISS] * near,
            *(f"At fault: {names}" for names in self.at_fault),
        ]

    def summary(self) -> dict[str, Any]:
        first, worst = self.runs[0], self.worst_failure
        streams, flown = first.record.streams, self.kind == "run"
        each = [{"name": name, **run.summary()} for name, run in self.deputies.items()]
        return {
            **header(self.kind, *self.verdict),
            **self.costs,
            "min_separation_m": self.min_separation_m,
            "at_fault": self.at_fault,
            "pairs": [
                {"names": [*pair[:2]], "min_separation_m": pair.distance_m, "time_s": pair.time_s}
                for pair in self.pairs
            ],
            "passive_safety": {
                "orbits": first.passive_orbits,
                "min_separation_m": self.after_failure_m,
                "worst_pair": worst and worst._asdict(),
            },
            "epoch": first.mission.world.epoch,
            "period_s": self.mission.period_s,
            "end_s": max(run.schedule.end_s for run in self.runs),
            "conjunctions": [{"deputy": d["name"], **x} for d in each for x in d["conjunctions"]],
            "deputies": each,
            **({"case": streams.case} if flown else {}),
            **inputs(self.mission, streams.seed if flown else None),
        }


def result_of(mission: AnyMission, records: Sequence[RunRecord]) -> RunResult | FormationResult:
    if isinstance(mission, FormationMission):
        return FormationResult.of(mission, records)
    return RunResult(records[0])
