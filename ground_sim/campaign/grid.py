"""The keys of a sweep and their values, and the scenario of each combination."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, Self

from flight import InputError
from ground_sim.scenario.formation import FormationScenario, Table, scenario_of
from ground_sim.scenario.load import changed
from ground_sim.scenario.overrides import parsed, plain
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

Over = Mapping[str, Iterable[Any]] | Iterable[str]

MOST_ROWS = 10_000
SEED = "seed"  # a sweep of runs may vary it too
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(":".join([_NUMBER] * 3))


@dataclass(frozen=True)
class Grid:
    """The last key varies fastest. Keys that are joined by commas take the same value."""

    table: Table
    axes: dict[str, list[Any]]

    @classmethod
    def of(cls, table: Table, over: Over) -> Self:
        texts = [over] if isinstance(over, str) else over
        axes: dict[str, list[Any]] = {}
        for key, values in over.items() if isinstance(over, Mapping) else map(_split, texts):
            if not isinstance(key, str) or (key := key.strip()) in axes:
                raise InputError(f"{shown(key)}: give each key of a sweep once, as text")
            axes[key] = _values(key, values)
        grid = cls(_as_json(table), axes)
        if grid.count > MOST_ROWS:
            raise InputError(f"the sweep has {grid.count:,} rows; give at most {MOST_ROWS:,}")
        return grid

    @property
    def count(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def values(self, row: int) -> dict[str, Any]:
        places = {}
        for key in reversed(self.axes):
            row, places[key] = divmod(row, len(self.axes[key]))
        return {key: values[places[key]] for key, values in self.axes.items()}

    def table_of(self, values: Mapping[str, Any]) -> Table:
        return changed(self.table, {k: v for k, v in settings(values).items() if k != SEED})

    def valid_rows(self) -> dict[int, Scenario | FormationScenario]:
        """Refuses a sweep without any, and one in which a value changes nothing."""
        found: dict[int, Scenario | FormationScenario] = {}
        refusals, seen = [], dict[int, int]()
        for row in range(self.count):
            try:
                found[row] = scenario = scenario_of(self.table_of(self.values(row)))
            except InputError as error:
                refusals.append(error)
                continue
            if (
                twin := seen.setdefault(
                    hash((_contents(scenario), str(self.values(row).get(SEED)))), row
                )
            ) != row:
                first, second = self.values(twin), self.values(row)
                key = next((k for k in first if first[k] != second[k]), None)
                raise InputError(
                    f"{key} = {shown(first[key])} and {shown(second[key])} give the same scenario; "
                    "another key of the sweep, or each deputy's own, takes its place"
                    if key
                    else "the sweep has a value twice; give each once"
                )
        if not found:
            raise refusals[0]
        return found


def settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """As overrides."""
    return {key.strip(): value for keys, value in values.items() for key in keys.split(",")}


def _contents(scenario: Scenario | FormationScenario) -> str:
    if isinstance(scenario, Scenario):
        return scenario.model_dump_json()
    slots = (leg.slots.model_dump_json() for leg in scenario.shared_legs)
    return "".join([*map(_contents, scenario.members), *slots])


def _split(text: str) -> tuple[str, str]:
    key, equals, values = str(text).partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--over {text}: write it as KEY=A,B,C or KEY=FIRST:LAST:STEP")
    return key, values


def _values(key: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        given = _in_text(key, given)
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{key}: give a list or a range of values")
    values = [*islice(given, MOST_ROWS + 1)]
    if not 0 < len(values) <= MOST_ROWS:
        raise InputError(f"{key}: give 1 to {MOST_ROWS:,} values")
    return [*_as_json({key: plain(values)})[key]]


def _in_text(key: str, text: str) -> Iterable[Any]:
    if not (found := _RANGE.fullmatch(text)):
        if re.fullmatch(f"{_NUMBER}(:|\\.\\.){_NUMBER}", text):
            raise InputError(f"{key}={text}: write a range as FIRST:LAST:STEP")
        listed = parsed(f"[{text}]")
        return listed if isinstance(listed, list) else map(parsed, text.strip(", ").split(","))
    first, last, step = map(Decimal, found.groups())  # in which tenths add up exactly
    if not step or (last - first) / step < 0:
        raise InputError(f"{key}={text}: the step must lead from the first value to the last")
    kind = float if re.search("[.eE]", text) else int
    count = int(min((last - first) / step, Decimal(MOST_ROWS))) + 1
    return (kind(first + k * step) for k in range(count))


def _as_json(table: Table) -> Table:
    """As it is stored. A date becomes its text."""
    stored = {}
    for key, value in table.items():
        try:
            stored[key] = json.loads(json.dumps(value, allow_nan=False, default=_date_text))
        except (AttributeError, ValueError) as error:
            raise InputError(f"{key}: use finite numbers, text, dates, lists and tables") from error
    return stored


def _date_text(date: Any) -> str:
    return str(date.isoformat())
