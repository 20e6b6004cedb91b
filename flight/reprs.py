"""Short reprs, for objects that may hold thousands of values."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_MOST_CHARACTERS = 1800
_MOST_ITEMS, _FIRST_ITEMS = 12, 3


def short_repr(record: Any) -> str:
    """The `__repr__` of a dataclass. It is the usual one, if that is short."""
    names = (field.name for field in dataclasses.fields(record))
    return call_text(type(record).__name__, ((name, getattr(record, name)) for name in names))


def call_text(name: str, values: Iterable[tuple[str, Any]]) -> str:
    return f"{name}({_joined([f'{key}={_text(value)}' for key, value in values])})"


class Listing(tuple[_Item, ...]):
    """A tuple that shows only its first items."""

    def __repr__(self) -> str:
        return _sequence_text(self)


class ShortList(list[_Item]):
    """The same for a list."""

    def __repr__(self) -> str:
        return _sequence_text(self)


def _text(value: Any) -> str:
    if type(value) in (list, tuple):
        return _sequence_text(value)
    if getattr(value, "size", 0) > _MOST_ITEMS and hasattr(value, "shape"):
        return f"<array of shape {value.shape}>"
    return repr(value)


def _sequence_text(items: Sequence[Any]) -> str:
    parts = [_text(item) for item in items[: _MOST_ITEMS + 1]]
    if len(parts) > _MOST_ITEMS or sum(map(len, parts[_FIRST_ITEMS:])) > _MOST_CHARACTERS / 2:
        parts[_FIRST_ITEMS:] = [f"... {len(items)} in all"]
    text = _joined(parts)
    return f"[{text}]" if isinstance(items, list) else f"({text}{',' * (len(items) == 1)})"


def _joined(parts: list[str]) -> str:
    """The longest are cut until all fit."""
    most = _MOST_CHARACTERS
    while sum(min(len(part), most) + 2 for part in parts) > _MOST_CHARACTERS and most > 8:
        most = most * 9 // 10
    return ", ".join(part if len(part) <= most else f"{part[: most - 3]}..." for part in parts)
