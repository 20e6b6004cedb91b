"""Changes the table of a scenario: by `--set`, or by a deputy's own keys."""

import copy
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from flight.errors import InputError
from ground_sim.scenario.legs import DURATION_KEYS
from ground_sim.scenario.schema import ELEMENT_KEYS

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


def merged(shared: Any, own: Any) -> Any:
    """A copy of a section, with another's keys in place of its own. A list is replaced whole."""
    if not (isinstance(shared, dict) and isinstance(own, dict)):
        return copy.deepcopy(shared if own is None else own)
    rivals = {rival for key in own for rival in _rivals(key)}
    rivals |= {"roe_m", "altitude_km"} if own.keys() & {"roe_m", "altitude_km"} else set()
    return copy.deepcopy({key: shared[key] for key in shared if key not in rivals} | own)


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
