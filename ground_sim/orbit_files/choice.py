"""Picks one object from a catalogue."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from flight import InputError


class Label(NamedTuple):
    name: str
    numbers: tuple[str, ...]  # catalogue number, international designator
    line: int


def _plain(text: str) -> str:
    return " ".join(text.upper().split()).lstrip("0")


def choose(labels: Sequence[Label], wanted: str | None) -> list[int]:
    """The indices of the records of the one object that `wanted` names."""
    found = [
        index
        for index, label in enumerate(labels)
        if wanted is None or _plain(wanted) in map(_plain, (label.name, *label.numbers))
    ]
    names = list(dict.fromkeys(_plain(label.name) or label.numbers[0] for label in labels))
    listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
    if not found:
        close = get_close_matches(_plain(wanted or ""), names, 1)
        advice = f"did you mean {close[0]}?" if close else f"it holds {listed}"
        raise InputError(f"there is no object {wanted!r}; {advice}")
    objects = {
        tuple(map(_plain, labels[i].numbers if any(labels[i].numbers) else labels[i][:1])): labels[
            i
        ]
        for i in found
    }
    if len(objects) > 1 and wanted is None:
        raise InputError(
            f"it holds {len(objects)} objects ({listed}); name one with the key object"
        )
    if len(objects) > 1:
        first, second, *_ = objects.values()
        raise InputError(
            f"line {second.line}: {wanted!r} names {second.numbers[0]} here and "
            f"{first.numbers[0]} on line {first.line}; give the number instead"
        )
    return found
