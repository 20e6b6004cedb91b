"""The scenario's keys: the ranges from the schema, and the meanings from the keys' docstrings."""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pydantic import BaseModel

from docs.generate.markdown import own_doc, table
from ground_sim.scenario import conjunctions, faults, operations, pointing, satellites
from ground_sim.scenario.crosslink import Crosslink
from ground_sim.scenario.formation import OWN_SECTIONS, Slots
from ground_sim.scenario.guidance import Guidance, Processor
from ground_sim.scenario.legs import Leg, Target
from ground_sim.scenario.relative_orbits import Helix, ProjectedCircle, RelativeOrbit
from ground_sim.scenario.schedule import Phase, Station, Timing
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.truth import Dispersion, Errors, Truth

SECTIONS: dict[str, type[BaseModel]] = {
    "Top-level keys": Scenario,
    "An orbit": satellites.Satellite,
    "A relative orbit": RelativeOrbit,
    "`projected_circle`": ProjectedCircle,
    "`helix`": Helix,
    "`[chief]`": satellites.Chief,
    "`[[chief.burns]]`": satellites.ChiefBurn,
    "`[deputy]`": satellites.Deputy,
    "`[target]`": Target,
    "`[[legs]]`": Leg,
    "`[schedule]`": Timing,
    "`[[schedule.phases]]`": Phase,
    "`[[schedule.no_thrust_in_contact]]`": Station,
    "`[guidance]`": Guidance,
    "`[[pointing]]`": pointing.Rule,
    "`[idle_attitude]`": pointing.Idle,
    "`[[deputies]]`": Slots,
    "`[crosslink]`": Crosslink,
    "`[[conjunctions]]`": conjunctions.Conjunction,
    "`conjunctions.first` and `second`": conjunctions.TrackedObject,
    "`[processor]`": Processor,
    "`[operations]`": operations.Operations,
    "`[navigation]`": operations.Navigation,
    "`navigation.chief` and `deputy`": operations.Receiver,
    "`navigation.ephemeris`": operations.Ephemeris,
    "`[errors]`": Errors,
    "`[truth]`": Truth,
    "`[dispersions]`": Dispersion,
    "`[[faults]]`": faults.Fault,
}
_SHARED = satellites.Satellite, RelativeOrbit  # these have tables of their own
_DEPUTIES = (
    "Each entry is one deputy of [a formation](formations.md). It takes the keys of `[deputy]`, "
    "which then holds the defaults, and its `name` names its folder. It may have its own "
    f"{', '.join(f'`{name}`' for name in OWN_SECTIONS)}. Its own keys replace the shared ones, and "
    "so does a whole list."
)
_MOST_CHOICES = 6


def blocks() -> Iterator[str]:
    yield "# Scenario keys"
    yield "Each key's unit is in its name. [Describing a mission](scenario.md) introduces them."
    for title, model in SECTIONS.items():
        yield f"## {title}"
        yield from [_DEPUTIES] * (model is Slots)
        yield own_doc(model)
        yield table(("Key", "Values", "Default", "Meaning"), _rows(model))
    yield "## Kinds of fault"
    yield table(("`kind`", "Effect"), ((f"`{k}`", words) for k, words in faults.KINDS.items()))


def meanings(model: type[BaseModel]) -> dict[str, str]:
    """The docstring that follows each key."""
    found = {}
    for base in model.__mro__[::-1]:
        if base.__module__.startswith("ground_sim") and (base is model or base not in _SHARED):
            (definition,) = ast.parse(inspect.getsource(base)).body
            for key, text in pairwise(getattr(definition, "body", ())):
                if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[ast.unparse(key.target)] = ast.literal_eval(text.value)
    return found


def _rows(model: type[BaseModel]) -> Iterator[tuple[str, ...]]:
    schema = model.model_json_schema()
    for key, meaning in meanings(model).items():
        field = schema["properties"][key]
        default = field.get("default")
        given = "" if default in (None, "", []) or isinstance(default, dict) else _text(default)
        given = "required" if key in schema.get("required", ()) else given
        yield f"`{key}`", _values(field), given, meaning


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else f"`{json.dumps(value)}`".replace(".0", "")


def _values(field: dict[str, Any]) -> str:
    if "anyOf" in field:
        kinds = (_values(one) for one in field["anyOf"] if one.get("type") != "null")
        return ", or ".join(kinds)
    if "enum" in field:
        choices = ", ".join(f'`"{word}"`' for word in field["enum"])
        return choices if len(field["enum"]) <= _MOST_CHOICES else "text"
    if field.get("type") == "array":
        least, most = field.get("minItems"), field.get("maxItems")
        if least and least == most:
            return f"{least} values"
        words = f" of {_values(field['items'])}" if "enum" in field["items"] else ""
        return "a list" + (f" of up to {most}" if most else words)
    if field.get("type") in ("number", "integer"):
        return _range(field)
    return {"boolean": "`true`, `false`", "string": "text"}.get(field.get("type", ""), "a table")


def _range(field: dict[str, Any]) -> str:
    ends = (
        ("minimum", "≥"),
        ("exclusiveMinimum", ">"),
        ("maximum", "≤"),
        ("exclusiveMaximum", "<"),
    )
    limits = (f"{sign} {field[key]:g}" for key, sign in ends if key in field)
    return ", ".join(limits).replace("e+0", "e").replace("e-0", "e-") or "a number"
