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
_ALTERNATIVES: tuple[tuple[str, ...], ...] = (
    DURATION_KEYS,
    ("altitude_km", "a_km", "roe_m"),
    ("burn_orbits", "phases", "burns_s"),
    ("safety_s", "coast_s"),
    ("at_orbits", "at_s", "at_days"),
    ("sigma", "uniform"),
    ("min_angle_deg", "max_angle_deg"),
)
_ORBIT_KEYS = (
    ("file", "object"),
    ("position_m", "velocity_m_s", "frame"),
    ("roe_m", "altitude_km", *ELEMENT_KEYS, "file_warnings"),
    ("rtn_m", "rtn_m_s"),
    ("projected_circle",),
    ("helix",),
)


def with_overrides(given: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
    """The value None removes a key."""
    table: dict[str, Any] = plain(given)
    overrides = [overrides] if isinstance(overrides, str) else overrides or ()
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_parse, overrides)
    for key, value in pairs:
        *sections, last = _parts(key)
        holder: Any = table
        try:
            for part in sections:
                if isinstance(holder, dict) and holder.get(part) is None:
                    _put(holder, part, {})
                holder = holder[int(part) if isinstance(holder, list) else part]
            _put(holder, last, plain(value))
        except IndexError as error:
            places = f"its list has {len(holder)}, counted from 0"
            raise InputError(f"cannot set {key}: {places}") from error
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"cannot set {key}: the scenario has no such place") from error
    return dict(plain(table))


def value_at(table: Mapping[str, Any], key: str) -> Any:
    """None if the table does not give it."""
    value: Any = table
    try:
        for part in _parts(key):
            value = value[int(part) if isinstance(value, list) else part]
    except (LookupError, TypeError, ValueError):
        return None
    return value


def _parts(key: str) -> list[str]:
    dotted = re.sub(r"\[(\d+)\]", r".\1", str(key))  # legs[0], as messages write it
    return [_spelt(part) for part in dotted.split(".")]


def _put(holder: Any, key: str, value: Any) -> None:
    if isinstance(holder, list):
        holder[int(key)] = value
        return
    for rival in _rivals(key) if value is not None else ():
        holder.pop(rival, None)
    holder[key] = value


def merged(shared: Any, own: Any) -> Any:
    """A copy of a section, with another's keys in place of its own. A list is replaced whole."""
    if not (isinstance(shared, dict) and isinstance(own, dict)):
        return copy.deepcopy(shared if own is None else own)
    rivals = {rival for key in own for rival in _rivals(key)}
    return copy.deepcopy({key: shared[key] for key in shared if key not in rivals} | own)


def _rivals(key: str) -> list[str]:
    groups = [group for group in _ALTERNATIVES if key in group]
    if any(key in group for group in _ORBIT_KEYS):
        groups += [group for group in _ORBIT_KEYS if key not in group]
    return [rival for group in groups for rival in group]


def plain(value: Any) -> Any:
    """A copy, as TOML would give it: lists for tuples and arrays, and keys in our spelling."""
    if isinstance(value, PathLike):
        return os.path.abspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if not isinstance(value, Mapping):
        return value
    table = {_spelt(str(key)): plain(item) for key, item in value.items()}
    if len(table) < len(value):
        keys = ", ".join(map(str, value))
        raise InputError(f"two of the keys {keys} differ only in case; keep one")
    return {key: item for key, item in table.items() if item is not None}


def _spelt(key: str) -> str:
    """Keys are lower case, but for the unit mN."""
    return key.strip().lower().replace("_mn", "_mN")


def _parse(override: str) -> tuple[str, Any]:
    key, equals, text = str(override).partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {override}: write it as section.key=value")
    return key, parsed(text)


def parsed(text: str) -> Any:
    """A value on the command line."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        word = text.strip()  # the shell has taken its quotes
        return float(word) if re.fullmatch(r"[-+]?(\.\d+|\d+\.)", word) else word
