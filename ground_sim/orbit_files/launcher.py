"""A launcher's separation states in YAML, as SpaceX gives them to its rideshare payloads."""

import re
from typing import Any

import numpy as np
import yaml

from flight.errors import InputError
from ground_sim.astro.times import parse_epoch
from ground_sim.orbit_files.ccsds_keywords import number
from ground_sim.orbit_files.ccsds_syntax import Entry
from ground_sim.orbit_files.identity import Identity, choose
from ground_sim.orbit_files.orbits import Frame, Orbit, StateVector, refuse_nameless

LIMIT_KB = 500
_BALLISTIC = "ballistic_coef_kg_per_m2"
_WITH_A_WEEKDAY = re.compile(r"-[A-Za-z]{3,9}-(\d\d)-(\d\d)-")  # 2026-03-18-Wed-12-00-00


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t-]*r_ecef_m\s*:", text, re.I | re.M))


def read(text: str, wanted: str | None) -> list[Orbit]:
    if len(text) > 1000 * LIMIT_KB:
        raise InputError(f"this launcher's file is larger than the limit of {LIMIT_KB} kB")
    try:
        root = yaml.compose(text, yaml.BaseLoader)  # nodes alone: nothing in it is run
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise InputError(f"{place}this is not valid YAML: {problem or 'it is damaged'}") from error
    listed = _keys(root).get("deployments", root)
    nodes = listed.value if isinstance(listed, yaml.SequenceNode) else [listed]
    names = [Identity.of(_entry(node, "name").value) for node in nodes]
    records = [_state_vector(nodes[k], names[k]) for k in choose(names, wanted)] if nodes else []
    if not records:
        raise InputError("this launcher's file has no deployments")
    refuse_nameless(records)
    return records


def _state_vector(node: Any, identity: Identity) -> Orbit:
    date = _entry(node, "date")
    try:
        epoch = parse_epoch(_WITH_A_WEEKDAY.sub(r"T\1:\2:", date.value))
    except InputError as error:
        raise date.fault(error) from error
    state = []
    for vector in _entry(node, "r_ecef_m"), _entry(node, "v_ecef_m_per_s"):
        if len(words := vector.value.split()) != 3:
            raise vector.fault("give three numbers")
        state += [number(word, vector) for word in words]
    unused = f"its {_BALLISTIC} is not used; give mass_kg, area_m2 and drag_coefficient"
    warnings = [unused] * (_BALLISTIC in _keys(node))
    return StateVector(identity, epoch, Frame("ITRF"), np.array(state), warnings=warnings)


def _keys(node: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name = key.value.lower() if isinstance(key, yaml.ScalarNode) else ""
        if found.setdefault(name, value) is not value:
            raise InputError(f"line {key.start_mark.line + 1}: {name} is given twice; keep one")
    return found


def _entry(node: Any, key: str) -> Entry:
    """A list's items are joined by spaces."""
    if (given := _keys(node).get(key)) is None:
        line = node.start_mark.line + 1 if node else 1
        raise InputError(f"line {line}: the launcher's deployment that starts here lacks {key}")
    items = given.value if isinstance(given, yaml.SequenceNode) else [given]
    words = (item.value if isinstance(item, yaml.ScalarNode) else "?" for item in items)
    return Entry(key, " ".join(words), "", given.start_mark.line + 1)
