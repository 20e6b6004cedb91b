"""The keys that all summaries share."""

from importlib.metadata import version
from typing import Any

from ground_sim.files.release import release
from ground_sim.mission.app_config import with_defaults
from ground_sim.mission.formation import AnyMission, FormationMission
from ground_sim.scenario.formation import table_of
from ground_sim.scenario.satellites import Satellite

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


def inputs(mission: AnyMission, seed: int | None) -> dict[str, Any]:
    """The scenario holds every orbit as numbers, so it flies again without the user's files."""
    members, several = mission.members, isinstance(mission, FormationMission)
    sections: dict[str, Satellite] = {"chief": members[0].scenario.chief}
    sections |= {m.name if several else "deputy": m.scenario.deputy for m in members}
    worlds = [with_defaults(member.world) for member in members]
    return {
        "seed": seed,
        "warnings": list(mission.warnings),
        "orbit_files": {
            role: {"file": section.file, "object": section.object}
            for role, section in sections.items()
            if section.file
        },
        "conjunction_files": [keys.file for keys in members[0].scenario.conjunctions or ()],
        "scenario": table_of(worlds) if several else worlds[0].model_dump(exclude_none=True),
    }
