"""What a worker does for one row of a sweep. It imports nothing heavy."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from flight import InputError
from ground_sim.campaign.batches import Row
from ground_sim.campaign.grid import SEED, Grid
from ground_sim.campaign.least import Least, given_value
from ground_sim.mission.formation import AnyMission, mission_of
from ground_sim.mission.random_streams import Streams
from ground_sim.results.common import Result
from ground_sim.results.formation import FormationResult, result_of
from ground_sim.results.legs import greatest_box_share, greatest_miss_m
from ground_sim.results.lower_bound import can_be_steered
from ground_sim.results.plan import plan_of
from ground_sim.scenario.formation import scenario_of
from ground_sim.simulation.closed_loop import with_conjunctions
from ground_sim.simulation.placement import fly_on

BAD_INPUT = "bad_input"
LEAST = "least"


@dataclass(frozen=True)
class RowTask:
    grid: Grid
    seed: int | None  # of each run; None for plans
    least: str | None
    files: dict[str, str]  # the digest of each that a row reads

    def __call__(self, row: int) -> Row:
        for name, digest in self.files.items():
            if _digest_once(name) != digest:
                raise OSError(f"its copy of {name} differs")
        values = self.grid.values(row)
        if not (key := self.least):
            return self._row(values)
        try:
            given = given_value(key, self.grid.table_of(values))
        except InputError as error:
            return {"status": BAD_INPUT, "message": str(error)}
        found = Least.search(
            key,
            given,
            lambda x: self._row(values | {key: x}),
            lambda x: self._steerable(values | {key: x}),
        )
        return found.row | {LEAST: found.value}

    def _mission(self, values: Mapping[str, Any]) -> AnyMission:
        return mission_of(scenario_of(self.grid.table_of(values)))

    def _steerable(self, values: Mapping[str, Any]) -> bool:
        """False only by proof."""
        try:
            members = self._mission(values).members
        except InputError:
            return True
        return all(member.legs[0].spiral or can_be_steered(member) for member in members)

    def _row(self, values: Mapping[str, Any]) -> Row:
        try:
            mission = with_conjunctions(self._mission(values))
            if self.seed is None:
                return _figures(plan_of(mission))
            records = fly_on(mission.members, Streams(values.get(SEED, self.seed)))
            return _figures(result_of(mission, records))
        except InputError as error:
            return {"status": BAD_INPUT, "message": str(error)}


def _figures(result: Result | FormationResult) -> Row:
    """Only a row that is ok has costs: those of any other are no answer to the trade."""
    each = result.runs if isinstance(result, FormationResult) else [result]
    legs = [leg for one in each for leg in one.legs]
    alone = len(each) == 1 and each[0].mission.world.chief.virtual
    row = {
        **result.judged(advised=False)._asdict(),
        "miss_m": greatest_miss_m(legs),
        "box_share": greatest_box_share(legs),
        "min_separation_m": None if alone else result.min_separation_m,
        "after_failure_m": None if alone else result.after_failure_m,
        "end_s": result.mission.end_s,
        "warnings": list(result.mission.warnings),
    }
    if result.status != "ok":
        return row
    for key in "delta_v_limit_m_s", "propellant_kg_a_year":
        parts = [getattr(one, key) for one in each]
        row[key] = None if None in parts else sum(parts)
    return row | result.costs


def digest(name: str) -> str:
    with Path(name).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest_once(name: str) -> str:
    return _digest_of_version(name, Path(name).stat().st_mtime_ns)


@cache
def _digest_of_version(name: str, _modified_ns: int) -> str:
    return digest(name)
