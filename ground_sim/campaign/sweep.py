"""A trade study: one plan, or one run, for each combination of some keys' values."""

import json
import os
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from flight import InputError
from flight.reprs import ShortList
from ground_sim.campaign import least as searches
from ground_sim.campaign.batches import Pool, Row
from ground_sim.campaign.grid import SEED, Grid, Over, settings
from ground_sim.campaign.resume import Job, Progress, complete, other_releases, releases
from ground_sim.campaign.sweep_rows import BAD_INPUT, LEAST, RowTask, digest
from ground_sim.mission.random_streams import Streams
from ground_sim.results.common import Verdict
from ground_sim.results.header import header
from ground_sim.results.wording import counted
from ground_sim.scenario.load import Source, naming, read_table
from ground_sim.scenario.overrides import Overrides
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

_NUMBERS = (
    *("delta_v_m_s", "delta_v_limit_m_s", "propellant_kg", "propellant_kg_a_year"),
    *("thruster_hours", "miss_m", "box_share", "min_separation_m", "after_failure_m", "end_s"),
)
_COLUMNS = {
    **dict.fromkeys(_NUMBERS, pl.Float64),
    "firings": pl.Int64,
    "warnings": pl.List(pl.String),
}
_ROWS_A_BATCH = 5


@dataclass(frozen=True)
class Sweep:
    task: RowTask
    cases: pl.DataFrame  # as they are stored, without the keys' values
    folder: Path

    @property
    def name(self) -> str:
        return str(self.task.grid.table.get("name", Scenario.model_fields["name"].default))

    @property
    def keys(self) -> list[str]:
        """Those that vary, with the one whose least value was sought."""
        return [*self.task.grid.axes, *filter(None, [self.task.least])]

    @cached_property
    def rows(self) -> list[Row]:
        """A dictionary for each combination: its values, its verdict and its figures."""
        least, names = self.task.least, ("status", "message", *_COLUMNS)
        return ShortList(
            self.task.grid.values(row["case"])
            | ({least: row[LEAST]} if least else {})
            | {name: row.get(name) for name in names}
            for row in self.cases.iter_rows(named=True)
        )

    @property
    def frame(self) -> pl.DataFrame:
        """The rows. A key whose values are not all numbers, words or flags has them as JSON."""
        values = (_column(key, [row[key] for row in self.rows]) for key in self.keys)
        figures = self.cases.select("status", *_COLUMNS, "message")
        return pl.DataFrame([*values, *figures.get_columns()])

    @property
    def failures(self) -> int:
        """The number of rows that are not `ok`."""
        return sum(row["status"] != "ok" for row in self.rows)

    @property
    def status(self) -> str:
        """`ok`, or `failures` if any row is not."""
        return "failures" if self.failures else "ok"

    @property
    def warnings(self) -> list[str]:
        counts = Counter(words for row in self.rows for words in row["warnings"] or ())
        return [
            words + f" (in {counted(count, 'row')})" * (count < len(self.rows))
            for words, count in counts.items()
        ]

    @property
    def verdict(self) -> Verdict:
        rows, seed = self.rows, self.task.seed
        if seed is None:
            basis = " A plan has perfect sensors and thrust; a sweep of runs adds their errors."
        else:
            whose = "its own seed" if SEED in self.task.grid.axes else f"seed {seed}"
            basis = f" A run is one flight, with {whose}; a campaign gives its success rate."
        basis += other_releases(self.cases)
        if len(rows) == 1:
            return Verdict(self.status, rows[0]["message"] + basis * (not self.failures))
        failed = Counter(row["status"] for row in rows if row["status"] != "ok")
        others = ", ".join(f"{count} {status}" for status, count in sorted(failed.items()))
        words = f"{len(rows) - self.failures} of {len(rows)} rows are ok"
        words += f", and the others have no ΔV ({others})." if failed else "."
        if answers := [row for row in rows if row["status"] == "ok"]:
            best = min(answers, key=lambda row: row["delta_v_m_s"])
            values = " and ".join(f"{key} = {shown(best[key])}" for key in self.keys)
            words += f" The cheapest has {values}. {best['message']}"
        if refused := next((row for row in rows if row["status"] == BAD_INPUT), None):
            words += f" The first refusal is: {refused['message']}."
        return Verdict(self.status, f"{words}{basis} Each row has a verdict of its own.")

    def summary(self) -> dict[str, Any]:
        return {
            **header("sweep", *self.verdict),
            "keys": self.keys,
            "least": self.task.least,
            "failures": self.failures,
            "statuses": dict(sorted(Counter(row["status"] for row in self.rows).items())),
            "releases": releases(self.cases),
            "rows": self.rows,
            "seed": self.task.seed,
            "warnings": self.warnings,
            "scenario": self.task.grid.table,
        }


def _column(key: str, values: list[Any]) -> pl.Series:
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {int, float} and kinds != {int}:
        return pl.Series(key, values, pl.Float64, strict=False)
    if kinds in ({int}, {str}, {bool}):
        return pl.Series(key, values)
    return pl.Series(key, [json.dumps(value, ensure_ascii=False) for value in values])


def sweep_task(
    source: Source, overrides: Overrides, over: Over, least: str | None, run: bool, seed: int | None
) -> RowTask:
    """It refuses what no row could fly."""
    grid = Grid.of(read_table(source, overrides), over)
    if (seed is not None or SEED in grid.axes) and not run:
        raise InputError("seed: a plan has no random errors; add --run, or run=True")
    if seed is not None and SEED in grid.axes:
        raise InputError("seed: give one for all the rows, or sweep over it, and not both")
    if not (grid.axes or least):
        raise InputError("give a key to sweep over, or one whose least value is sought")
    with naming(source):
        valid = grid.valid_rows()
        key = _least_key(grid, least, [*valid]) if least else None
    members = (member for scenario in valid.values() for member in scenario.members)
    sections = (x for m in members for x in (m.chief, m.deputy, *(m.conjunctions or ())))
    files = sorted({x.file for x in sections if x.file and os.path.isfile(x.file)})
    return RowTask(
        grid, Streams(seed or 0).seed if run else None, key, {f: digest(f) for f in files}
    )


def _least_key(grid: Grid, least: str, rows: list[int]) -> str:
    keys = {searches.key_of(least, grid.table_of(grid.values(row))) for row in rows}
    key, first = keys.pop(), grid.values(rows[0])
    if keys or settings({key: None}).keys() & settings(first).keys():
        raise InputError(f"least {least}: the sweep changes {key} too; leave it to the search")
    given = searches.given_value(key, grid.table_of(first))
    Grid(grid.table_of(first), {key: [given, 1.001 * given]}).valid_rows()
    return key


def sweep_manifest(task: RowTask) -> dict[str, Any]:
    return {
        "kind": "sweep",
        "seed": task.seed,
        "over": [[key, values] for key, values in task.grid.axes.items()],
        "least": task.least,
        "files": task.files,
        "scenario": task.grid.table,
    }


def run_sweep(task: RowTask, folder: Path, pool: Pool, progress: Progress | None = None) -> Sweep:
    columns, count = _COLUMNS | {LEAST: pl.Float64}, task.grid.count
    job = Job(sweep_manifest(task), task, columns, count, _ROWS_A_BATCH, known=lambda _: {})
    sweep = Sweep(task, complete(job, folder, pool, progress), folder)
    if all(row["status"] == BAD_INPUT for row in sweep.rows):
        raise InputError(sweep.rows[0]["message"])
    return sweep
