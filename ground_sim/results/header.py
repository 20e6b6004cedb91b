"""The keys that all summaries share."""

from importlib.metadata import version
from typing import Any

from ground_sim.files.release import release
from ground_sim.mission.app_config import with_defaults
from ground_sim.mission.mission import Mission

FORMAT_VERSION = 1


def header(kind: str, status: str, message: str) -> dict[str, Any]:
    return {
        "status": status,
        "message": message,
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "version": version("unithrust"),
        "release": release(),
    }


def inputs(mission: Mission, seed: int | None) -> dict[str, Any]:
    """The scenario holds both orbits as numbers, so it flies again without the user's files."""
    sections = {"chief": mission.scenario.chief, "deputy": mission.scenario.deputy}
    return {
        "seed": seed,
        "warnings": list(mission.warnings),
        "orbit_files": {
            role: {"file": section.file, "object": section.object}
            for role, section in sections.items()
            if section.file
        },
        "scenario": with_defaults(mission.world).model_dump(exclude_none=True),
    }
