"""From a file or an example's name, and overrides, to a checked scenario."""

import copy
import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from flight.errors import InputError
from ground_sim.files.reading import read_text
from ground_sim.scenario.examples import EXAMPLES_DIR, example_names, suggestion
from ground_sim.scenario.legs import DURATION_KEYS
from ground_sim.scenario.schema import ELEMENT_KEYS, Scenario
from ground_sim.scenario.validate import validated

LIMIT_MB = 2
_SUMMARY_MB = 64  # with the burns and the events of the longest mission
_COMMENT = re.compile(r"""([^"'#]|"([^"\\]|\\.)*"|'[^']*')*#""")  # a # outside any string

Overrides = Mapping[str, Any] | Iterable[str]

# Setting one key of a group drops the others, which would contradict it.
_ALTERNATIVES = (
    DURATION_KEYS,
    ("burn_orbits", "phases", "burns_s"),
    ("safety_s", "coast_s"),
    ("at_orbits", "at_s", "at_days"),
    ("sigma", "uniform"),
    ("min_angle_deg", "max_angle_deg"),
)
_STATE_KEYS = ("position_m", "velocity_m_s", "frame")
_ORBIT_KEYS = (("file", "object"), _STATE_KEYS, ("roe_m", *ELEMENT_KEYS, "file_warnings"))


def read_scenario(source: str | PathLike[str], overrides: Overrides = ()) -> Scenario:
    path = _locate(source)
    text = _text(path)
    try:
        table = with_overrides(_table(text), overrides)
        table.setdefault("name", path.stem)
        _anchor_files(table, path.parent)
        return validated(table)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid TOML: {error}") from error
    except ValueError as error:
        raise InputError(f"{source}: {error}") from error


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
    """An orbit file lies beside the scenario, or else is one of the examples' own."""
    for section in table.get("chief"), table.get("deputy"):
        if isinstance(section, dict) and isinstance(name := section.get("file"), str) and name:
            beside = folder / os.path.expanduser(name.strip())
            places = beside, folder / name.replace("\\", "/"), EXAMPLES_DIR / name
            section["file"] = os.path.abspath(next(filter(os.path.isfile, places), beside))


def with_overrides(table: dict[str, Any], overrides: Overrides) -> dict[str, Any]:
    table = _lower_keys(table)
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_parse, overrides)
    for key, value in pairs:
        dotted = re.sub(r"\[(\d+)\]", r".\1", key.strip())  # legs[0], as messages write it
        *sections, last = map(_spelt, dotted.split("."))
        holder: Any = table
        try:
            for part in sections:
                is_list = isinstance(holder, list)
                holder = holder[int(part)] if is_list else holder.setdefault(part, {})
            if isinstance(holder, list):
                holder[int(last)] = _plain(value)
                continue
            for rival in _rivals(last):
                holder.pop(rival, None)
            holder[last] = _plain(value)
        except IndexError as error:
            places = f"its list has {len(holder)}, counted from 0"
            raise InputError(f"cannot set {key}: {places}") from error
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"cannot set {key}: the scenario has no such place") from error
    return dict(table)


def _rivals(key: str) -> list[str]:
    if any(key in group for group in _ORBIT_KEYS):
        return [rival for group in _ORBIT_KEYS if key not in group for rival in group]
    return [rival for group in _ALTERNATIVES if key in group for rival in group]


def _plain(value: Any) -> Any:
    """Paths, tuples and numpy values, as TOML would give them."""
    if isinstance(value, PathLike):
        return os.path.abspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else copy.copy(value)


def _spelt(key: str) -> str:
    """Keys are lower case, but for the unit mN."""
    return key.strip().lower().replace("_mn", "_mN")


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    table = {_spelt(key): _lower_keys(item) for key, item in value.items()}
    if len(table) < len(value):
        raise InputError(f"two of the keys {', '.join(value)} differ only in case; keep one")
    return table


def _parse(override: str) -> tuple[str, Any]:
    key, equals, text = override.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {override}: write it as section.key=value")
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key, text.strip()  # a bare word, whose quotes the shell has taken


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
