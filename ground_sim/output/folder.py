"""Saves a plan or a run."""

from os import PathLike
from pathlib import Path

from ground_sim import recording
from ground_sim.output import exports, files
from ground_sim.results.base import Result
from ground_sim.results.run import RunResult

NOT_FLOWN = "not-flown"
_NO_PLAN = ("infeasible", "no_clear_path", "iteration_limit", "check_failed", "bad_request")
_OPTIONAL = ("cycles.csv", recording.FILE_NAME, "plan.opm", "chief.oem", "deputy.oem")


def save(result: Result, folder: str | PathLike[str]) -> Path:
    """Writes the summary, the tables and the report, and returns the folder that holds them.

    A manoeuvre without a plan replaces no earlier result: it goes into a subfolder.
    """
    from ground_sim.output import tables  # polars and jinja2 are slow to import
    from ground_sim.report.flight import flight_report

    folder = Path(folder)
    files.refuse_campaign_folder(folder)
    earlier = files.earlier_summary(folder)
    if result.status in _NO_PLAN and earlier and earlier.get("status") not in _NO_PLAN:
        folder, earlier = folder / NOT_FLOWN, {}
    contents: dict[str, str | bytes] = {
        "burns.csv": tables.burns(result).write_csv(),
        "trajectory.csv": tables.trajectory(result).write_csv(),
        files.REPORT: flight_report(result),
    }
    if isinstance(result, RunResult):
        contents["cycles.csv"] = tables.cycles(result).write_csv()
        contents[recording.FILE_NAME] = recording.record(result)
    if result.mission.world.epoch and result.status not in _NO_PLAN:
        contents |= exports.ccsds_files(result)
    files.write_together(folder, contents | {files.SUMMARY: files.as_json(result.summary())})
    if earlier.get("kind") in ("plan", "run"):
        with files.writing(folder):
            for stale in set(_OPTIONAL) - set(contents):
                (folder / stale).unlink(missing_ok=True)
    return folder
