"""The link's C layout and its tables for the docs, from `flight.link`.

`python -m codegen.link_layout` prints the tables.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from flight.kernel import Shape
from flight.kernel.layout import PASSIVE_REQUEST
from flight.link import app_protocol
from flight.link.protocol import (
    CHOOSES,
    LINK_RECORDS,
    MESSAGES,
    PASSIVE,
    RECORDS,
    VERSION,
    Message,
    fields,
)

_STRUCTS = {"slot": "ut_thrust_slot", "interval": None, "guess": None}  # None: part of another
_OF_CHOSEN_TIMES = "timing", "choice"


def c_header(shape: Shape) -> str:
    lines = [
        "/* Generated from the protocol's definition in unithrust. */",
        "#ifndef LINK_LAYOUT_H",
        "#define LINK_LAYOUT_H",
        '#include "packet.h"',
        f'#include "{"ut_timing.h" if shape.chosen_times else "ut_guidance.h"}"',
        f"#define LINK_VERSION {VERSION}",
        f"#define LINK_CHOOSES {CHOOSES}",
        f"#define LINK_PASSIVE {PASSIVE}",
        *(f"#define LINK_{message.name.upper()} {message.apid:#x}" for message in MESSAGES),
    ]
    for name, dtype in (RECORDS | {"request": shape.request}).items():
        if shape.chosen_times or name not in _OF_CHOSEN_TIMES:
            lines += _c_record(name, dtype)
    longest = ["8u", "LINK_TOKEN_BYTES", "LINK_PLAN_REQUEST_BYTES", f"{shape.slots_bytes}u"]
    longest += ["LINK_TIMING_BYTES"] * shape.chosen_times
    return "\n".join([*lines, f"#define LINK_FRAME_BYTES ({' + '.join(longest)})", "#endif", ""])


def _c_record(name: str, dtype: np.dtype[Any]) -> Iterator[str]:
    struct = f"link_{name}" if name in LINK_RECORDS else _STRUCTS.get(name, f"ut_{name}")
    if name in LINK_RECORDS:
        members = " ".join(f"uint32_t {field};" for field, _, _ in fields(dtype))
        yield f"typedef struct {{ {members} }} {struct};"
    yield f"#define LINK_{name.upper()}_BYTES {dtype.itemsize}u"
    if struct:
        yield f"typedef char link_{name}_is_whole[sizeof({struct}) == {dtype.itemsize} ? 1 : -1];"
        yield from _asserted_places(name, struct, dtype)
    yield _c_fields(name, dtype)


def _c_fields(name: str, dtype: np.dtype[Any]) -> str:
    return f"static const link_field link_{name}_fields[] = {{{_runs(dtype)}{{0, 0, 0}}}};"


def _asserted_places(name: str, struct: str, dtype: np.dtype[Any]) -> Iterator[str]:
    place = 0
    for field, kind, count in fields(dtype):
        check = f"offsetof({struct}, {field}) == {place} ? 1 : -1"
        yield f"typedef char link_{name}_has_its_{field.replace('.', '_')}[{check}];"
        place += kind.itemsize * count


def _runs(dtype: np.dtype[Any]) -> str:
    """Neighbours of one width travel as one array."""
    text, place = "", 0
    for width, run in groupby(fields(dtype), lambda field: field[1].itemsize):
        count = sum(field[2] for field in run)
        text, place = f"{text}{{{place}, {width}, {count}}}, ", place + width * count
    return text


def tables() -> str:
    longer = {"request, to a kernel with passive safety": PASSIVE_REQUEST}
    return _tables(MESSAGES, RECORDS | longer, "one {} for each slot", "target")


def app_tables() -> str:
    return _tables(app_protocol.MESSAGES, app_protocol.RECORDS, "any number of {}", "app")


def _tables(
    messages: Iterable[Message], records: Mapping[str, np.dtype[Any]], many: str, other: str
) -> str:
    lines = ["| Message | APID | Sent by | Records |", "| --- | --- | --- | --- |"]
    for message in messages:
        repeated = f", then {many.format(message.repeated)}" if message.repeated else ""
        sender = "host" if message.to_target else other
        listed = ", ".join(message.records) + repeated
        lines.append(f"| {message.name} | {message.apid:#x} | {sender} | {listed} |")
    lines += ["", "| Record | Bytes | Fields, in order |", "| --- | --- | --- |"]
    for name, dtype in records.items():
        listed = ", ".join(
            f"`{field}` {_type(kind, count)}" for field, kind, count in fields(dtype)
        )
        lines.append(f"| {name} | {dtype.itemsize} | {listed} |")
    return "\n".join(lines)


def _type(kind: np.dtype[Any], count: int) -> str:
    if kind.kind == "S":
        return f"text[{kind.itemsize}]"
    return f"{kind.kind}{8 * kind.itemsize}" + (f"[{count}]" if count > 1 else "")


if __name__ == "__main__":
    print(tables(), app_tables(), sep="\n\n")
