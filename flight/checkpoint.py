"""Stores the app's own types exactly: a version, a checksum, then JSON.

The names of these types and of their fields are the format. A new field needs a default, and
a renamed one a row in `_STORED_NAMES`. Any other change needs a new version and a migration.
"""

import dataclasses
import hashlib
import json
from codecs import BOM_UTF8
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from flight import messages, state
from flight.config import Earth, Formation, KnownBurn, Leg, Model, Sky, pointing, schedule, settings
from flight.errors import InputError
from flight.flight_plan import Reason
from flight.kernel import ChiefOrbit, Status
from flight.kernel.calls import Search
from flight.kernel.filter import Estimate
from flight.kernel.layout import BURN
from flight.orbit import Elements

VERSION = 2
_MAGIC = b"unithrust"

_STORED_NAMES = {  # of the types and fields whose name in the format is not that in the code
    "StationKeepingCycle": "Round",
    "station_keeping_cycle": "round",
    "scheduled_s": "laid_s",
    "scheduled_a_m": "laid_a_m",
    "DeltaVAccount": "Spending",
    "delta_v_account": "spending",
    "outlier_estimate": "rival",
    "outlier_count": "rival_count",
}
_CODE_NAMES = {stored: name for name, stored in _STORED_NAMES.items()}

_PLAIN = frozenset((float, int, bool, str, type(None)))
_TYPES: dict[str, Any] = {
    _STORED_NAMES.get(kind.__name__, kind.__name__): kind
    for kind in (
        *(settings.Config, settings.Guidance, settings.Spacecraft, settings.Uncertainty),
        *(messages.Command, messages.Event, messages.EventKind, messages.Firing, messages.Slew),
        *(messages.Measurement, messages.Navigation, messages.Abort, messages.Hold),
        *(messages.Resume, messages.NewTarget, messages.NewWindow, messages.NewEndTime),
        *(schedule.Schedule, schedule.Interval, state.State, state.Mode),
        *(ChiefOrbit, Elements, Status, Leg, Sky, Search),
        *(state.StationKeepingCycle, state.DeltaVAccount),
        *(settings.Operations, Earth, Reason, state.Bias, state.Proposal, state.ApprovedPlan),
        *(messages.Fix, messages.Approve, messages.Reject, messages.SetParameter),
        *(messages.NewLegs, messages.NewEphemeris),
        *(pointing.Pointing, pointing.PointingRule, pointing.IdleAttitude, Model),
        *(Formation, KnownBurn, messages.ChiefBurn, messages.Broadcast, messages.Intent),
        *(state.Neighbour, state.Turns, state.SuspectedBurn),
        *(messages.NewConjunction, messages.UnsafeEllipse),
    )
}


def seal(value: object) -> bytes:
    body = json.dumps(_encode(value), separators=(",", ":")).encode()
    return b"%s %d %s\n%s" % (_MAGIC, VERSION, hashlib.sha256(body).hexdigest().encode(), body)


def checksum(sealed: bytes) -> str:
    """The checksum in the header of an undamaged checkpoint."""
    return sealed.split(maxsplit=3)[2].decode()


def unseal(sealed: bytes) -> object:
    """What a transfer as text adds to a file does not count as damage."""
    header, _, body = sealed.removeprefix(BOM_UTF8).rstrip(b"\r\n").partition(b"\n")
    match header.removesuffix(b"\r").split(b" "):
        case [magic, version, digest] if magic == _MAGIC and version.isdigit():
            if version not in (b"1", b"%d" % VERSION):
                raise InputError(f"its format is version {version.decode()}; upgrade unithrust")
            if digest != hashlib.sha256(body).hexdigest().encode():
                raise InputError("it is damaged: the checksum does not match")
        case _:
            raise InputError("it is damaged, or was not written by unithrust")
    try:
        return _decode(json.loads(body))
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(f"it is damaged: {error}") from error


def _stored(name: str) -> str:
    return _STORED_NAMES.get(name, name)


def _in_code(stored: str) -> str:
    return _CODE_NAMES.get(stored, stored)


@cache
def _field_names(kind: Any) -> list[tuple[str, str]]:
    return [(_stored(field.name), field.name) for field in dataclasses.fields(kind)]


def _encode(value: Any) -> Any:
    """Every JSON object has one key: the type of its value."""
    if type(value) in _PLAIN:
        return value
    kind: type = type(value)
    name = _stored(kind.__name__)
    if isinstance(value, Enum):
        return {name: value.value}
    if isinstance(value, Estimate):
        return {name: {field: _encode(item) for field, item in value.fields().items()}}
    if dataclasses.is_dataclass(value):
        fields = _field_names(kind)
        return {name: {stored: _encode(getattr(value, field)) for stored, field in fields}}
    if isinstance(value, np.ndarray):
        if value.dtype == BURN:
            return {"burns": np.ascontiguousarray(value).view(np.float64).tolist()}
        return value.tolist()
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
        case "array", _:  # version 1 held an estimate's vectors and its covariance so
            return tuple(np.ravel(content).tolist())
        case "burns", _:
            return np.array(content, np.float64).view(BURN)
        case "Estimate", dict():
            return Estimate.from_fields(**{field: _decode(item) for field, item in content.items()})
        case _, dict():
            fields = {_in_code(field): _decode(item) for field, item in content.items()}
            return _built(_TYPES[name], fields)
        case _, list():
            return _built(
                _TYPES[name], dict(zip(_TYPES[name]._fields, _decode(content), strict=True))
            )
    return _TYPES[name](content)


def _built(kind: type, fields: dict[str, Any]) -> Any:
    for name, value in fields.items():
        if not _is_a(_hints(kind)[name], value):
            raise TypeError(f"{kind.__name__}.{name} has the wrong type")
    return kind(**fields)


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _is_a(hint: Any, value: Any) -> bool:
    if hint is float:
        return isinstance(value, float) or (isinstance(value, int) and value.bit_length() < 64)
    origin, inner = get_origin(hint), get_args(hint)
    if aliased := getattr(origin or hint, "__value__", None):  # as NDArray is, from numpy 2.5 on
        return _is_a(aliased, value)
    if origin in (UnionType, Union):
        return any(_is_a(option, value) for option in inner)
    if origin is tuple:
        return isinstance(value, tuple) and all(_is_a(inner[0], item) for item in value)
    if origin is dict:
        return isinstance(value, dict) and all(_is_a(inner[1], item) for item in value.values())
    return isinstance(value, int if hint is bool else origin or hint)
