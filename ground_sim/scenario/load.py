"""From a file, an example's name or a dictionary, and overrides, to a checked scenario."""

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from flight.errors import InputError
from ground_sim.files.reading import read_text
from ground_sim.scenario.examples import EXAMPLES_DIR, example_names, suggestion
from ground_sim.scenario.formation import FormationScenario, Table, scenario_of, table_of
from ground_sim.scenario.overrides import Overrides, with_overrides
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

Source = str | PathLike[str] | Mapping[str, Any] | Scenario | FormationScenario

LIMIT_MB = 2
_SUMMARY_MB = 64  # with the burns and the events of the longest mission
_COMMENT = re.compile(r"""([^"'#]|"([^"\\]|\\.)*"|'[^']*')*#""")  # a # outside any string


def read_scenario(source: Source, overrides: Overrides = ()) -> Scenario | FormationScenario:
    table = read_table(source, overrides)
    with naming(source):
        return scenario_of(table)


def read_table(source: Source, overrides: Overrides = ()) -> Table:
    """Its keys are not yet checked. A dictionary's files count from the working directory."""
    given: Mapping[str, Any]
    if isinstance(source, str | PathLike):
        path = _locate(source)
        text = _text(path)
        with naming(source):
            table = changed(_table(text), overrides, path.parent)
        return {"name": path.stem} | table
    if isinstance(source, Scenario):
        given = source.model_dump(exclude_unset=True)
    elif isinstance(source, FormationScenario):
        given = source.table or table_of(source.members)
    elif isinstance(source, Mapping):
        given = source
    else:
        raise InputError(f"{shown(source)} is not a scenario; give a file's name or a dictionary")
    with naming(source):
        return changed(given, overrides)


def changed(given: Mapping[str, Any], overrides: Overrides, folder: Path = Path()) -> Table:
    table = with_overrides(given, overrides)
    _anchor_files(table, folder)
    return table


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Puts a file's name before each refusal."""
    name = f"{source}: " if isinstance(source, str | PathLike) else ""
    try:
        yield
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        kind = "valid TOML" if name else "a dictionary of plain values"
        raise InputError(f"{name}this is not {kind}: {error}") from error
    except ValueError as error:
        raise InputError(f"{name}{error}") from None  # a notebook would print the whole chain


def stored_case(source: str) -> tuple[int, int]:
    """The seed and the case of a result that loads as a scenario. Zero for any other file."""
    text = _text(_locate(source))
    stored = json.loads(text) if _is_json(text) else {}
    return stored.get("seed") or 0, stored.get("case") or 0


def _text(path: Path) -> str:
    return read_text(path, _SUMMARY_MB if path.suffix == ".json" else LIMIT_MB, _COMMENT)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _table(text: str) -> dict[str, Any]:
    """Of a scenario file, or of the scenario within a result's `summary.json`."""
    if not _is_json(text):
        return tomllib.loads(text)
    table = json.loads(text).get("scenario")
    if not isinstance(table, dict):
        raise InputError("this JSON holds no scenario; give a TOML file or a result's summary")
    return table


def _anchor_files(table: dict[str, Any], folder: Path) -> None:
    lists = (table.get(key) for key in ("deputies", "conjunctions"))
    entries = [entry for listed in lists if isinstance(listed, list) for entry in listed]
    for section in table.get("chief"), table.get("deputy"), *entries:
        if isinstance(section, dict) and isinstance(name := section.get("file"), str) and name:
            section["file"] = os.path.abspath(file_named(name, folder))


def file_named(name: str, folder: Path) -> Path:
    """It lies in the folder, or else is one of the examples' own."""
    beside = folder / os.path.expanduser(name.strip())
    places = beside, folder / name.replace("\\", "/"), EXAMPLES_DIR / name
    return next(filter(os.path.isfile, places), beside)


def _locate(source: str | PathLike[str]) -> Path:
    path = Path(source)
    try:
        if str(source) in example_names() and not path.is_file():
            return EXAMPLES_DIR / f"{source}.toml"
        if path.exists():
            return path
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from error
    raise InputError(f"{source}: there is no such file or example; {suggestion(path.stem)}")
