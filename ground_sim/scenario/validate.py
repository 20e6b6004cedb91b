"""Checks a table against the schema, and words the first fault as key, value and fix."""

import json
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from flight.errors import InputError
from ground_sim.scenario.schema import Scenario

_Model = TypeVar("_Model", bound=BaseModel)
_WORDING = {
    "finite_number": "use a finite number",
    "float_type": "use a number, without quotes or units",
    "int_type": "use a whole number",
    "bool_type": "use true or false",
    "string_type": "use text in quotes",
    "list_type": "use a list in square brackets",
    "model_type": "this must be a table of keys",
    "dict_type": "this must be a table of keys",
    "greater_than": "use a value above {gt:g}",
    "greater_than_equal": "use a value of at least {ge:g}",
    "less_than": "use a value below {lt:g}",
    "less_than_equal": "use a value of at most {le:g}",
    "too_short": "give at least {min_length} values",
    "too_long": "give at most {max_length} values",
    "literal_error": "use {expected}",
    "value_error": "{error}",
}


def validated(table: dict[str, Any]) -> Scenario:
    return checked(Scenario, table)


def checked(model: type[_Model], table: dict[str, Any], place: str = "") -> _Model:
    """`place` goes before the key of a fault."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and of the two it is the cause. A value of the
        # wrong type for one side of a union is no fault at all.
        faults = sorted(
            error.errors(),
            key=lambda e: (e["type"] != "extra_forbidden", e["type"].endswith("_type")),
        )
        raise InputError(place + _describe(model, faults[0])) from error


def shown(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else json.dumps(value, default=str)
    return text if len(text) <= 80 else f"{text[:77]}..."


def shown_m(lengths_m: Iterable[float]) -> str:
    """To a tenth of a metre."""
    return shown([round(x, 1) + 0.0 for x in lengths_m])


def _describe(model: type[BaseModel], fault: ErrorDetails) -> str:
    key, section, hint = _follow(model, fault["loc"], fault["type"] == "extra_forbidden")
    if fault["type"] == "missing":
        return f"{key} is missing; add it"
    value = "" if isinstance(fault["input"], dict) else f" = {shown(fault['input'])}"
    if fault["type"] == "extra_forbidden":
        return f"{key}{value}: unknown key; {_nearest(str(fault['loc'][-1]), section)}"
    wording = _WORDING.get(fault["type"])
    advice = wording.format(**fault.get("ctx", {})) if wording else fault["msg"].lower()
    if fault["type"] == "list_type" and isinstance(fault["input"], dict):
        advice = f"this is a list of tables; head each with [[{key}]]"
    subject = f"{key}{value}: " if key else ""
    return f"{subject}{advice}" + (f"; {hint}" if hint else "")


def _follow(
    section: type[BaseModel], location: tuple[int | str, ...], unknown: bool
) -> tuple[str, type[BaseModel], str]:
    """The dotted key, the section that holds it, and its hint. Drops the names of union members."""
    key, hint = "", ""
    for depth, part in enumerate(location):
        if isinstance(part, int):
            key += f"[{part}]"
        elif field := section.model_fields.get(part):
            key, hint = f"{key}.{part}", field.description or ""
            section = _section_in(field.annotation) or section
        elif key == ".dispersions" or (unknown and depth == len(location) - 1):
            key += f".{part if part.isprintable() else json.dumps(part)}"
    return key.lstrip("."), section, hint


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _nearest(key: str, section: type[BaseModel]) -> str:
    if key.startswith(("perigee", "apogee")):
        return "give the chief a_km and ex; a target's altitude_km keeps the eccentricity"
    homes = [
        name
        for name, field in Scenario.model_fields.items()
        if (other := _section_in(field.annotation)) and key in other.model_fields
        if name != "formation"
    ]
    if homes:
        return f"it belongs in [{homes[0]}]"
    keys = ["deputies" if name == "formation" else name for name in section.model_fields]
    close = get_close_matches(key, keys, 1, cutoff=0.5)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(keys)}"
