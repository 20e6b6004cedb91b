"""A Monte Carlo campaign, and what its cases come to."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

import polars as pl
from scipy.special import betaincinv

from codegen import kernel_for
from flight import InputError
from ground_sim.campaign import cases
from ground_sim.campaign.batches import CRASHED, Pool
from ground_sim.campaign.resume import (
    Job,
    Progress,
    complete,
    manifest_of,
    other_releases,
    releases,
)
from ground_sim.campaign.store import Store, read_manifest
from ground_sim.mission.formation import AnyMission, FormationMission, for_whom, mission_of
from ground_sim.mission.random_streams import Streams
from ground_sim.results.common import Verdict
from ground_sim.results.hardware import Usage
from ground_sim.results.header import header, inputs
from ground_sim.results.wording import counted
from ground_sim.scenario.formation import scenario_of
from ground_sim.scenario.legs import Leg
from ground_sim.truth.formation import ChiefArcs

CONFIDENCE = 0.9
WORST_CASES = 10
_SLOTS_A_SECOND = 1500
_COLUMNS = {
    "delta_v_m_s": pl.Float64,
    "terminal_error_m": pl.List(pl.Float64),
    "terminal_error_norm_m": pl.Float64,
    "arrival_error_m": pl.Float64,
    "min_separation_m": pl.Float64,
    "after_failure_m": pl.Float64,
    "replans": pl.Int64,
    "propellant_kg": pl.Float64,
    "thruster_hours": pl.Float64,
    "firings": pl.Int64,
    "box_share": pl.Float64,
    "least_slack_deg": pl.Float64,
    "availability": pl.Float64,
    "remarks": pl.List(pl.String),
    "faults_struck": pl.Int64,
    "solve_max_s": pl.Float64,
    "error_m": pl.List(pl.Float32),
}


def _demand(leg: Leg) -> str:
    if leg.box_m:
        return "stay in the box"
    return (
        f"end within {leg.tolerance_m:g} m" if leg.tolerance_m else "arrive (no tolerance is set)"
    )


def _deputies_of(mission: AnyMission) -> list[str]:
    return [m.name for m in mission.members] if isinstance(mission, FormationMission) else []


def success_lower_bound(successes: int, runs: int) -> float:
    """Clopper and Pearson's exact, one-sided bound."""
    return float(betaincinv(successes, runs - successes + 1, 1 - CONFIDENCE)) if successes else 0.0


@dataclass(frozen=True)
class Campaign:
    mission: AnyMission
    seed: int
    cases: pl.DataFrame  # one row for each
    folder: Path

    @classmethod
    def load(cls, folder: Path) -> Self:
        """With the cases that it has so far."""
        manifest, table = read_manifest(folder), Store(folder).cases()
        if manifest["kind"] != "campaign" or table.is_empty():
            raise InputError(f"{folder} holds no runs of a Monte Carlo campaign")
        return cls(mission_of(scenario_of(manifest["scenario"])), manifest["seed"], table, folder)

    @property
    def runs(self) -> int:
        """The number of cases. The frame `cases` has a row for each."""
        return len(self.cases)

    @property
    def failures(self) -> int:
        """The number that are not `ok`."""
        return int((self.cases["status"] != "ok").sum())

    @property
    def success_lower_bound(self) -> float:
        """The success rate that they prove, at 90 % confidence."""
        return success_lower_bound(self.runs - self.failures, self.runs)

    @property
    def status(self) -> str:
        """`ok`, or `failures` if any case is not."""
        return "failures" if self.failures else "ok"

    @property
    def verdict(self) -> Verdict:
        demand = " and ".join(dict.fromkeys(map(_demand, self.legs)))
        percent = int(1e4 * self.success_lower_bound) / 100  # rounded down: it is a lower bound
        return Verdict(
            self.status,
            f"{self.runs - self.failures} of {self.runs} runs keep every limit, and "
            f"{demand}. The success rate is at least {percent:.2f} %, at "
            f"{100 * CONFIDENCE:.0f} % confidence.{other_releases(self.cases)}"
            + self._on_crashes()
            + "".join(f" {sentence}" for sentence in self._cautions)
            + "".join(f" {words}, in {counted(n, 'run')}." for words, n in self.remarks.items()),
        )

    @property
    def legs(self) -> list[Leg]:
        """Of every deputy."""
        return [leg for member in self.mission.members for leg in member.world.named_legs.values()]

    @property
    def _cautions(self) -> list[str]:
        each = for_whom({member.name: member.cautions for member in self.mission.members})
        return [*dict.fromkeys([*each, *self.mission.cautions])]

    @property
    def deputies(self) -> list[dict[str, Any]]:
        """Of a formation: each one's own figures."""
        names = _deputies_of(self.mission)
        return [
            {
                "name": name,
                "failures": int((self.column(cases.deputy_column(name, "status")) != "ok").sum()),
                **{
                    k: self.quantiles(cases.deputy_column(name, k))
                    for k in cases.OF_EACH_DEPUTY[1:]
                },
            }
            for name in names
        ]

    def _on_crashes(self) -> str:
        crashed = self.cases.filter(pl.col("status") == CRASHED).sort("case")
        if crashed.is_empty():
            return ""
        case, message = crashed["case"][0], crashed["message"][0]
        cause = message.removeprefix("InputError: ").rstrip(".")
        return f" {counted(len(crashed), 'run')} could not be flown. In case {case}, {cause}."

    @property
    def remarks(self) -> dict[str, int]:
        """What the runs' own verdicts would say, with the number of runs."""
        if "remarks" not in self.cases.columns:
            return {}
        counts = Counter(words for listed in self.cases["remarks"].drop_nulls() for words in listed)
        if any(member.world.faults for member in self.mission.members):
            counts["No fault struck"] = int((self.cases["faults_struck"] == 0).sum())
        return dict(sorted((+counts).items()))

    @property
    def delta_v_m_s(self) -> dict[str, float | None]:
        """Its `p50`, `p95` and `max`."""
        return self.quantiles("delta_v_m_s")

    @property
    def terminal_error_norm_m(self) -> dict[str, float | None]:
        return self.quantiles("terminal_error_norm_m")

    @property
    def only_station_keeping(self) -> bool:
        return all(leg.box_m for leg in self.legs)

    @property
    def errors(self) -> pl.Series:
        """What ranks the cases. Where a station-keeping leg happens to end is not judged."""
        name = "box_share" if self.only_station_keeping else "arrival_error_m"
        return self.column(name).alias("error")

    @property
    def worst(self) -> pl.DataFrame:
        """Crashes, then other failures, then the greatest errors."""
        order = [pl.col("status") == "ok", -pl.col("error"), pl.col("case")]
        return self.cases.with_columns(self.errors).sort(order, nulls_last=False).head(WORST_CASES)

    def column(self, name: str) -> pl.Series:
        """With nulls for the cases of a release that did not record it."""
        one_transfer = len(self.legs) == 1 and not self.only_station_keeping
        if name == "arrival_error_m" and one_transfer:
            return self.cases["terminal_error_norm_m"]
        return self.cases.get_column(name, default=pl.Series([None] * self.runs, dtype=pl.Float64))

    def quantiles(self, column: str, **levels: float) -> dict[str, float | None]:
        """Of a column, such as `quantiles("firings", p99=0.99)`, over the cases that have it."""
        levels = levels or {"p50": 0.5, "p95": 0.95, "max": 1.0}
        return {name: self.column(column).quantile(q, "linear") for name, q in levels.items()}

    def summary(self) -> dict[str, Any]:
        statuses = self.cases["status"].value_counts().sort("status")
        worst = self.worst.select("case", "status", "terminal_error_norm_m", "message")
        return {
            **header("campaign", *self.verdict),
            "runs": self.runs,
            "failures": self.failures,
            "statuses": dict(statuses.rows()),
            "releases": releases(self.cases),
            "confidence": CONFIDENCE,
            "success_lower_bound": self.success_lower_bound,
            "delta_v_m_s": self.delta_v_m_s,
            "terminal_error_norm_m": self.terminal_error_norm_m,
            "arrival_error_m": self.quantiles("arrival_error_m"),
            "min_separation_m": self.quantiles("min_separation_m", min=0.0, p5=0.05, p50=0.5),
            "after_failure_m": self.quantiles("after_failure_m", min=0.0, p5=0.05, p50=0.5),
            "replans": self.quantiles("replans"),
            **{name: self.quantiles(name) for name in Usage._fields},
            **(
                {"box_share": self.quantiles("box_share")}
                if any(leg.box_m for leg in self.legs)
                else {}
            ),
            **{
                name: self.quantiles(name, min=0.0, p5=0.05, p50=0.5)
                for name in ("least_slack_deg", "availability")
                if any(member.config.pointing.asked for member in self.mission.members)
            },
            **({"deputies": self.deputies} if self.deputies else {}),
            "remarks": self.remarks,
            "worst_cases": worst.to_dicts(),
            **inputs(self.mission, self.seed),
        }


def fly_campaign(
    mission: AnyMission,
    runs: int,
    seed: int,
    folder: Path,
    pool: Pool,
    progress: Progress | None = None,
) -> Campaign:
    seed = Streams(seed).seed
    members, drawn = mission.members, partial(cases.drawn, mission, seed)
    for member in members:
        kernel_for(member.shape)  # built once here, if need be, and not by every worker
    faults = [cases.fault_column(m, k) for m in members for k in range(len(m.world.faults))]
    cycles = sum(max(len(m.config.schedule.slots), int(5 * m.end_s / m.period_s)) for m in members)
    of_each = {
        cases.deputy_column(name, figure): pl.String if figure == "status" else pl.Float64
        for name in _deputies_of(mission)
        for figure in cases.OF_EACH_DEPUTY
    }
    job = Job(
        manifest_of("campaign", mission, seed),
        partial(cases.flown_case, mission, seed, ChiefArcs()),
        _COLUMNS | of_each | dict.fromkeys([*drawn(0), *faults], pl.Float64),
        runs,
        batch=max(_SLOTS_A_SECOND // (cycles + 10), 1),
        known=drawn,
    )
    return Campaign(mission, seed, complete(job, folder, pool, progress), folder)
