"""Stores the app's own types exactly: a version, a checksum, then JSON.

The names of these types and of their fields are the format. A new field needs a default, and
any other change needs a new version and a migration.
"""

import dataclasses
import hashlib
import json
from enum import Enum
from typing import Any

import numpy as np

from flight import config, messages, schedule, state
from flight.errors import InputError
from flight.filter import Estimate
from flight.kernel import ChiefOrbit, Status
from flight.kernel.layout import BURN
from flight.orbit import Elements

VERSION = 1
_MAGIC = b"unithrust"

_TYPES: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(config.Config, config.Guidance, config.Spacecraft, config.Uncertainty),
        *(messages.Command, messages.Event, messages.EventKind, messages.Firing, messages.Slew),
        *(messages.Measurement, messages.Navigation, messages.Abort, messages.Hold),
        *(messages.Resume, messages.NewTarget, messages.NewWindow, messages.NewEndTime),
        *(schedule.Schedule, schedule.Interval, state.State, state.Mode),
        *(Estimate, ChiefOrbit, Elements, Status),
    )
}


def seal(value: object) -> bytes:
    body = json.dumps(_encode(value), separators=(",", ":")).encode()
    return b"%s %d %s\n%s" % (_MAGIC, VERSION, hashlib.sha256(body).hexdigest().encode(), body)


def unseal(sealed: bytes) -> object:
    header, _, body = sealed.partition(b"\n")
    match header.split(b" "):
        case [magic, version, digest] if magic == _MAGIC and version.isdigit():
            if version != b"%d" % VERSION:
                raise InputError(f"its format is version {version.decode()}; upgrade unithrust")
            if digest != hashlib.sha256(body).hexdigest().encode():
                raise InputError("it is damaged: the checksum does not match")
        case _:
            raise InputError("it is damaged, or was not written by unithrust")
    try:
        return _decode(json.loads(body))
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"it is damaged: {error}") from error


def _encode(value: Any) -> Any:
    """Every JSON object has one key: the type of its value."""
    name = type(value).__name__
    if isinstance(value, Enum):
        return {name: value.value}
    if dataclasses.is_dataclass(value):
        return {name: {f.name: _encode(getattr(value, f.name)) for f in dataclasses.fields(value)}}
    if isinstance(value, np.ndarray):
        if value.dtype == BURN:
            return {"burns": np.ascontiguousarray(value).view(np.float64).tolist()}
        return {"array": value.tolist()}
    if isinstance(value, tuple | list):
        items = [_encode(item) for item in value]
        return {name: items} if name in _TYPES else items
    if isinstance(value, dict):
        return {"dict": value}
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    ((name, content),) = value.items()
    match name, content:
        case "dict", _:
            return content
        case "array", _:
            return np.array(content, np.float64)
        case "burns", _:
            return np.array(content, np.float64).view(BURN)
        case _, dict():
            return _TYPES[name](**{field: _decode(item) for field, item in content.items()})
        case _, list():
            return _TYPES[name](*_decode(content))
    return _TYPES[name](content)
