"""Runs whichever cases a folder still lacks."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from flight import InputError
from ground_sim.campaign.batches import CRASHED, Pool, Task, execute
from ground_sim.campaign.store import Store
from ground_sim.files.release import UNSTAMPED, release
from ground_sim.mission.formation import AnyMission
from ground_sim.results.header import inputs

MOST_CASES = 1_000_000
Progress = Callable[[int, int], None]  # cases done, of so many


@dataclass(frozen=True)
class Job:
    manifest: dict[str, Any]  # everything that the cases depend on
    task: Task
    columns: dict[str, Any]
    count: int
    batch: int  # about a second of work
    known: Task  # the columns that need no run, so that a crashed case has them too


def manifest_of(kind: str, mission: AnyMission, seed: int, **more: Any) -> dict[str, Any]:
    """It holds the orbits as numbers, so a case can be flown again without the user's files."""
    return {"kind": kind, "seed": seed, **more, "scenario": inputs(mission, seed)["scenario"]}


def complete(job: Job, folder: Path, pool: Pool, progress: Progress | None) -> pl.DataFrame:
    if not 1 <= job.count <= MOST_CASES:
        raise InputError(f"{job.count} runs: use 1 to {MOST_CASES:,}")
    texts = dict.fromkeys(("status", "message", "release"), pl.String)
    store = Store(folder, {"case": pl.Int64, **texts, **job.columns})
    report = progress or (lambda _done, _count: None)
    with store.claimed(job.manifest):
        before = store.cases()
        stored = set(before["case"])
        sound = next(iter(before.filter(pl.col("status") != CRASHED)["case"]), None)
        missing = [case for case in range(job.count) if case not in stored]
        done = job.count - len(missing)
        report(done, job.count)
        batch = max(1, min(job.batch, len(missing) // (4 * max(pool.room(), 2))))
        for rows in execute(job.task, missing, batch, pool, sound):
            store.add([row | job.known(row["case"]) for row in rows])
            done += len(rows)
            report(done, job.count)
        return store.compact().head(job.count)


def releases(cases: pl.DataFrame) -> dict[str, int]:
    """How many cases each release ran."""
    if "release" not in cases.columns:
        return {UNSTAMPED: len(cases)}
    return dict(cases["release"].fill_null(UNSTAMPED).value_counts().sort("release").rows())


def other_releases(cases: pl.DataFrame) -> str:
    """For a verdict: a sentence that starts with a space, unless this release ran every case."""
    counts = releases(cases)
    if len(counts) > 1:
        listed = ", ".join(f"{count} from {name}" for name, count in counts.items())
        return f" The cases come from different releases: {listed}."
    (name,) = counts
    return "" if name == release() else f" The cases come from another release, {name}."
