"""Runs whichever cases a folder still lacks."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from flight import InputError
from ground_sim.campaign.store import Store
from ground_sim.campaign.workers import Opener, Task, execute
from ground_sim.results.header import inputs
from ground_sim.scenario.mission import Mission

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


def manifest_of(kind: str, mission: Mission, seed: int, **more: Any) -> dict[str, Any]:
    """It holds the orbits as numbers, so a case can be flown again without the user's files."""
    return {"kind": kind, "seed": seed, **more, "scenario": inputs(mission, seed)["scenario"]}


def complete(job: Job, folder: Path, pool: Opener, progress: Progress | None) -> pl.DataFrame:
    if not 1 <= job.count <= MOST_CASES:
        raise InputError(f"{job.count} runs: use 1 to {MOST_CASES:,}")
    store = Store(
        folder, {"case": pl.Int64, "status": pl.String, "message": pl.String, **job.columns}
    )
    report = progress or (lambda _done, _count: None)
    with store.claimed(job.manifest):
        stored = set(store.cases()["case"])
        missing = [case for case in range(job.count) if case not in stored]
        done = job.count - len(missing)
        report(done, job.count)
        batch = max(1, min(job.batch, len(missing) // 16))
        with closing(execute(job.task, missing, batch, pool)) as batches:
            for rows in batches:
                store.add([row | job.known(row["case"]) for row in rows])
                done += len(rows)
                report(done, job.count)
        return store.compact().head(job.count)
