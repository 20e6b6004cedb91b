"""The paper's study of burn and coast lengths: one open-loop plan for each cell and start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import Any

import polars as pl

from codegen import kernel_for
from flight import InputError
from ground_sim.campaign import cases
from ground_sim.campaign.batches import Pool, Row
from ground_sim.campaign.resume import (
    Job,
    Progress,
    complete,
    manifest_of,
    other_releases,
    releases,
)
from ground_sim.mission.burn_schedule import SHORTEST_BURN_S
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.results.common import Verdict
from ground_sim.results.header import header, inputs

PAPER_BURNS_ORBITS = (0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7)
PAPER_COASTS_S = (60.0, 90.0, 120.0, 150.0, 180.0, 210.0, 240.0)
PAPER_STARTS = 100
DELTA_V_TOLERANCE = 0.05

_COLUMNS = {
    **dict.fromkeys(("burn_orbits", "coast_s", "delta_v_m_s", "energy_n2"), pl.Float64),
    **dict.fromkeys(("start", "iterations"), pl.Int64),
    "roe_m": pl.List(pl.Float64),
}


@dataclass(frozen=True)
class Study:
    mission: Mission
    seed: int
    cases: pl.DataFrame

    @cached_property
    def cells(self) -> pl.DataFrame:
        """As in the paper, a cell succeeds if all its starts do, and only then has a fitness."""
        status = pl.col("status")
        succeeds = (status == "ok").all()
        decided = status.is_in(["ok", "infeasible", "no_clear_path"])
        return (
            self.cases.group_by("burn_orbits", "coast_s")
            .agg(
                feasible=(status == "ok").sum(),
                infeasible=(decided & (status != "ok")).sum(),
                undecided=(~decided).sum(),
                fitness=pl.when(succeeds & (pl.col("energy_n2").sum() > 0)).then(
                    1 / pl.col("energy_n2").mean()
                ),
                mean_delta_v_m_s=pl.when(succeeds).then(pl.col("delta_v_m_s").mean()),
            )
            .sort("burn_orbits", "coast_s")
        )

    @property
    def starts(self) -> int:
        return len(self.cases) // len(self.cells)

    @cached_property
    def recommendation(self) -> Row | None:
        """At the shortest coast that allows the slew: the longest burn that always succeeds, and
        costs little more ΔV than the best. Longer burns mean fewer slews and a smaller solver."""
        flyable = self.cells.filter(
            pl.col("coast_s") >= self.mission.config.spacecraft.lead_s - 1e-6,
            pl.col("burn_orbits") * self.mission.period_s
            <= self.mission.config.spacecraft.max_firing_s,
        )
        succeeding = flyable.drop_nulls("mean_delta_v_m_s")
        delta_v = pl.col("mean_delta_v_m_s")
        shortest = succeeding.filter(pl.col("coast_s") == pl.col("coast_s").min())
        cheap = shortest.filter(delta_v <= (1 + DELTA_V_TOLERANCE) * delta_v.min())
        return cheap.row(-1, named=True) if len(cheap) else None

    @property
    def verdict(self) -> Verdict:
        if best := self.recommendation:
            return Verdict(
                "ok",
                f"Use burns of {best['burn_orbits']:g} orbits. With coasts of {best['coast_s']:g} "
                "s, they are the longest that reach the target from every start, for a mean ΔV "
                f"within {100 * DELTA_V_TOLERANCE:.0f} % of the least: "
                f"{best['mean_delta_v_m_s']:.4f} m/s.{other_releases(self.cases)}",
            )
        slew_s = self.mission.config.spacecraft.lead_s
        return Verdict(
            "infeasible",
            f"No cell with a coast of at least {slew_s:g} s, which the slew needs, reaches the "
            "target from every start. Allow more time or thrust, or use another grid."
            + other_releases(self.cases),
        )

    def summary(self) -> dict[str, Any]:
        return {
            **header("sensitivity", *self.verdict),
            "problems": len(self.cases),
            "starts": self.starts,
            "releases": releases(self.cases),
            **self.cells.select("feasible", "infeasible", "undecided").sum().row(0, named=True),
            "recommended": self.recommendation,
            "cells": self.cells.to_dicts(),
            **inputs(self.mission, self.seed),
        }


def study_job(
    mission: Mission,
    burns_orbits: Sequence[float],
    coasts_s: Sequence[float],
    starts: int | None,
    seed: int,
) -> Job:
    """The starts are the draws of the scenario's dispersion of `deputy.roe_m`, or else its own."""
    Streams(seed)
    if mission.needs_nominal_run or mission.request.free or mission.request.passive_s:
        raise InputError(
            "the study takes one short transfer, without legs, free elements, passive safety, "
            "approval, [[conjunctions]], [[pointing]] or [idle_attitude]"
        )
    dispersed = "deputy.roe_m" in mission.world.dispersions
    if starts is None:
        starts = PAPER_STARTS if dispersed else 1
    if starts < 1 or (starts > 1 and not dispersed):
        raise InputError(
            f"--starts {starts}: use at least 1; more than one needs a dispersion of "
            "deputy.roe_m, as in the example sensitivity"
        )
    end_s = mission.config.schedule.end_s
    cells = list(product(sorted(set(burns_orbits)), sorted(set(coasts_s))))
    for burn_orbits, coast_s in cells:
        try:
            if not (
                SHORTEST_BURN_S <= burn_orbits * mission.period_s <= end_s
                and 0 <= coast_s < math.inf
            ):
                raise InputError(
                    f"use a burn from {SHORTEST_BURN_S:g} s to the whole duration, given in "
                    "orbits, and a coast of 0 s or more"
                )
            kernel_for(
                cases.study_shape(mission, cases.study_schedule(mission, burn_orbits, coast_s))
            )
        except InputError as error:
            raise InputError(
                f"burns of {burn_orbits:g} orbits, coasts of {coast_s:g} s: {error}"
            ) from error

    def known(case: int) -> Row:
        start, cell = divmod(case, len(cells))
        return {"start": start, "burn_orbits": cells[cell][0], "coast_s": cells[cell][1]}

    manifest = manifest_of("sensitivity", mission, seed, cells=[list(cell) for cell in cells])
    task = partial(cases.planned_case, mission, seed, cells)
    return Job(manifest, task, _COLUMNS, starts * len(cells), batch=200, known=known)


def run_study(
    mission: Mission, job: Job, folder: Path, pool: Pool, progress: Progress | None = None
) -> Study:
    return Study(mission, job.manifest["seed"], complete(job, folder, pool, progress))
