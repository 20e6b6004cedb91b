"""Saves a plan or a run."""

import os
from os import PathLike
from pathlib import Path

from flight import InputError
from ground_sim import recording
from ground_sim.output import exports, files
from ground_sim.results.base import Result
from ground_sim.results.run import RunResult

NOT_FLOWN = "not-flown"
_NO_PLAN = ("infeasible", "no_clear_path", "iteration_limit", "check_failed", "bad_request")
_CCSDS = ("plan.opm", "chief.oem", "deputy.oem")
_OPTIONAL = ("cycles.csv", recording.FILE_NAME, *_CCSDS)


def save(result: Result, folder: str | PathLike[str]) -> Path:
    """Writes the summary, the tables and the report, and returns the folder that holds them.

    A manoeuvre without a plan replaces no earlier result: it goes into a subfolder.
    """
    from ground_sim.output import tables  # polars and jinja2 are slow to import
    from ground_sim.report.flight import flight_report

    folder = Path(folder)
    files.refuse_campaign_folder(folder)
    earlier = files.earlier_summary(folder)
    planless = result.status in _NO_PLAN or (isinstance(result, RunResult) and not result.begun)
    if planless and earlier and earlier.get("status") not in _NO_PLAN:
        folder, earlier = folder / NOT_FLOWN, {}
    contents: dict[str, str | bytes] = {
        "burns.csv": tables.burns(result).write_csv(),
        "trajectory.csv": tables.trajectory(result).write_csv(),
        files.REPORT: flight_report(result),
    }
    if isinstance(result, RunResult):
        contents["cycles.csv"] = tables.cycles(result).write_csv()
        contents[recording.FILE_NAME] = recording.record(result)
    if result.mission.world.epoch and not planless:
        contents |= exports.ccsds_files(result)
    users = [name for name in _CCSDS if _is_the_users(folder / name, result)]
    if lost := [name for name in users if name in contents]:
        raise InputError(f"{folder / lost[0]} would be overwritten; use another folder")
    files.write_together(folder, contents | {files.SUMMARY: files.as_json(result.summary())})
    if earlier.get("kind") in ("plan", "run"):
        with files.writing(folder):
            for stale in set(_OPTIONAL) - {*contents, *users}:
                (folder / stale).unlink(missing_ok=True)
    return folder


def _is_the_users(path: Path, result: Result) -> bool:
    """An orbit file that the scenario reads, or that another program wrote."""
    scenario = result.mission.scenario
    sources = [section.file for section in (scenario.chief, scenario.deputy) if section.file]
    if os.path.realpath(path) in map(os.path.realpath, sources):
        return True
    try:
        with path.open("rb") as file:
            return exports.ORIGINATOR.encode() not in file.read(200)
    except OSError:
        return False
