"""Saves a deployment: the wheel, its configuration, the description of its link, and a manifest."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from codegen import xtce
from flight import InputError
from flight.checkpoint import checksum
from flight.link.app_protocol import LATEST_VERSION
from flight.service.deployment import CONFIGURATION
from ground_sim.files import writing
from ground_sim.files.release import release
from ground_sim.mission.formation import AnyMission, FormationMission
from ground_sim.mission.mission import Mission
from ground_sim.results.header import header
from ground_sim.simulation.deployment import board_for, configuration_of, wheel_for

MANIFEST = "manifest.json"
_WITHOUT_EVENTS = " It holds no conjunction: load each with the telecommand NewConjunction."


def write_deployment(mission: AnyMission, target: str, folder: Path) -> dict[str, Any]:
    """Returns the summary. Each deputy of a formation gets a folder of its name."""
    if not isinstance(mission, FormationMission):
        return _write_one(mission, target, folder)
    each = [{"name": m.name} | _write_one(m, target, folder / m.name) for m in mission.members]
    message = (
        f"Wrote a folder for each deputy in {folder}. Install its wheel on that deputy, and run "
        "`python -m flight check`."
    )
    message += _WITHOUT_EVENTS * bool(mission.members[0].world.conjunctions)
    return header("deployment", "ok", message) | {"deputies": each}


def _write_one(mission: Mission, target: str, folder: Path) -> dict[str, Any]:
    """It replaces an earlier deployment's own files, and no others."""
    earlier = _earlier_files(folder)
    try:
        wheel = wheel_for(mission, board_for(target))
    except InputError as error:
        raise InputError(f"--target {target}: {error}") from error
    configuration = configuration_of(mission)
    files = {wheel.name: wheel.content, Path(CONFIGURATION).name: configuration}
    files[xtce.FILE_NAME] = xtce.link_xtce()
    if kept := [name for name in files if name not in earlier and os.path.exists(folder / name)]:
        raise InputError(f"{folder} has its own {kept[0]}, which would be lost; use another folder")
    manifest = wheel.manifest | {
        "release": release(),
        "scenario": mission.scenario.name,
        "warnings": list(mission.warnings),
        "first_cycle_s": mission.config.schedule.first_cycle_s,
        "link_version": LATEST_VERSION,
        "wheel": wheel.name,
        "wheel_bytes": len(wheel.content),
        "configuration": checksum(configuration),
        "files": {name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
        "files_in_wheel": wheel.manifest["files"],
    }
    writing.write_together(folder, files | {MANIFEST: writing.as_json(manifest).encode()})
    with writing.into(folder):
        for stale in earlier - files.keys():
            (folder / stale).unlink()
    message = f"Wrote {folder}. Install its wheel, and run `python -m flight check`."
    message += _WITHOUT_EVENTS * bool(mission.world.conjunctions)
    return header("deployment", "ok", message) | manifest


def _earlier_files(folder: Path) -> set[str]:
    """Those of an earlier deployment that nobody has edited since."""
    if not os.path.exists(folder / MANIFEST):
        return set()
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        names = {
            manifest["wheel"],
            Path(CONFIGURATION).name,
            *{xtce.FILE_NAME} & {*manifest["files"]},
        }
        return {
            path.name
            for path in folder.iterdir()
            if path.name in names
            and hashlib.sha256(path.read_bytes()).hexdigest() == manifest["files"][path.name]
        }
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} has a {MANIFEST} of its own; use another folder") from error
