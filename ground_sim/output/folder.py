"""Saves a plan, a run, or the assessment of a conjunction."""

import os
from pathlib import Path

from flight import InputError
from ground_sim.files import writing
from ground_sim.output import ccsds_exports, tables
from ground_sim.output.reports.conjunction_charts import message_page
from ground_sim.output.reports.formation import formation_report
from ground_sim.output.reports.plan_or_run import flight_report
from ground_sim.results.assessment import AssessedMessage
from ground_sim.results.common import NO_PLAN, Result
from ground_sim.results.formation import FormationResult
from ground_sim.results.run import RunResult
from ground_sim.simulation import replay

NOT_FLOWN = "not-flown"
_HEADER_BYTES = 1 << 20  # with the longest comments
_CCSDS = ("plan.opm", "chief.oem", "deputy.oem")
_OPTIONAL = ("cycles.csv", "attitude.csv", "decisions.csv", replay.RECORDING, *_CCSDS)


def write_result(result: Result | FormationResult | AssessedMessage, folder: Path) -> Path:
    writing.refuse_campaign_folder(folder)
    if isinstance(result, AssessedMessage):
        return _write_message(result, folder)
    if isinstance(result, FormationResult):
        return _write_formation(result, folder)
    earlier = writing.earlier_summary(folder)
    planless = result.status in NO_PLAN or (isinstance(result, RunResult) and not result.begun)
    if planless and earlier and earlier.get("status") not in NO_PLAN:
        folder, earlier = folder / NOT_FLOWN, {}
    contents: dict[str, str | bytes] = {writing.REPORT: flight_report(result)}
    for name, table in tables.tables_of(result).items():
        if name != "cycles" or isinstance(result, RunResult):
            contents[f"{name}.csv"] = table().write_csv()
    if isinstance(result, RunResult):
        contents[replay.RECORDING] = replay.recording_of(result.record)
    if result.mission.world.epoch and not planless:
        contents |= ccsds_exports.ccsds_files(result)
    users = [name for name in _CCSDS if _is_the_users(folder / name, result)]
    if lost := [name for name in users if name in contents]:
        raise InputError(f"{folder / lost[0]} would be overwritten; use another folder")
    writing.write_together(folder, contents | {writing.SUMMARY: writing.as_json(result.summary())})
    if earlier.get("kind") in ("plan", "run"):
        with writing.into(folder):
            for stale in set(_OPTIONAL) - {*contents, *users}:
                (folder / stale).unlink(missing_ok=True)
    return folder


def _write_message(message: AssessedMessage, folder: Path) -> Path:
    if writing.earlier_summary(folder).get("kind", "conjunction") != "conjunction":
        raise InputError(f"{folder} holds another kind of result; use another folder")
    writing.write_report(folder, message.summary(), message_page(message).html())
    return folder


def _write_formation(result: FormationResult, folder: Path) -> Path:
    """Each deputy's own results go into a folder of its name."""
    earlier = writing.earlier_summary(folder)
    if earlier.get("kind") in ("plan", "run") and "deputies" not in earlier:
        raise InputError(f"{folder} holds the result of a single deputy; use another folder")
    for name, run in result.deputies.items():
        write_result(run, folder / name)
    writing.write_report(folder, result.summary(), formation_report(result))
    return folder


def _is_the_users(path: Path, result: Result) -> bool:
    """An orbit file that the scenario reads, or that another program wrote."""
    scenario = result.mission.scenario
    sources = [section.file for section in (scenario.chief, scenario.deputy) if section.file]
    if os.path.realpath(path) in map(os.path.realpath, sources):
        return True
    try:
        with path.open("rb") as file:
            return ccsds_exports.ORIGINATOR.encode() not in file.read(_HEADER_BYTES)
    except OSError:
        return False
