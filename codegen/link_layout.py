"""The link's C layout and its tables for the docs, from `flight.link`.

`python -m codegen.link_layout` prints the tables.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from flight.kernel.layout import KEEP_OUT_SLOT, PASSIVE_REQUEST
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

_LONGER = {
    "slot": ("UT_KEEP_OUT_ROWS", "keep-out", KEEP_OUT_SLOT),
    "request": ("UT_WITH_PASSIVE_SAFETY", "passive safety", PASSIVE_REQUEST),
}


def c_header() -> str:
    lines = [
        "/* Generated from the protocol's definition in unithrust. */",
        "#ifndef LINK_LAYOUT_H",
        "#define LINK_LAYOUT_H",
        '#include "packet.h"',
        '#include "ut_guidance.h"',
        f"#define LINK_VERSION {VERSION}",
        f"#define LINK_CHOOSES {CHOOSES}",
        f"#define LINK_PASSIVE {PASSIVE}",
        *(f"#define LINK_{message.name.upper()} {message.apid:#x}" for message in MESSAGES),
    ]
    for name, dtype in RECORDS.items():
        if name == "interval":  # the start of a slot
            lines += [f"#define LINK_INTERVAL_BYTES {dtype.itemsize}u", _c_fields(name, dtype)]
        elif name in ("timing", "choice"):
            size, *rest = _c_record(name, dtype)
            lines += [size, "#if UT_WITH_CHOSEN_TIMES", '#include "ut_timing.h"', *rest, "#endif"]
        elif name in _LONGER:
            macro, _, longer = _LONGER[name]
            lines += [f"#if {macro}", *_c_record(name, longer)]
            lines += ["#else", *_c_record(name, dtype), "#endif"]
        else:
            lines += _c_record(name, dtype)
    longest = "LINK_REQUEST_BYTES + UT_CAPACITY * LINK_SLOT_BYTES"
    lines.append(
        f"#define LINK_FRAME_BYTES (8u + LINK_TOKEN_BYTES + {longest}"
        " + UT_WITH_CHOSEN_TIMES * LINK_TIMING_BYTES)"
    )
    return "\n".join([*lines, "#endif", ""])


def _c_record(name: str, dtype: np.dtype[Any]) -> list[str]:
    struct = f"link_{name}" if name in LINK_RECORDS else f"ut_{name}"
    members = " ".join(f"uint32_t {field};" for field, _, _ in fields(dtype))
    return [
        *([f"typedef struct {{ {members} }} {struct};"] if name in LINK_RECORDS else []),
        f"#define LINK_{name.upper()}_BYTES {dtype.itemsize}u",
        f"typedef char link_{name}_is_whole[sizeof({struct}) == {dtype.itemsize} ? 1 : -1];",
        *_asserted_places(name, struct, dtype),
        _c_fields(name, dtype),
    ]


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
    longer = {f"{name}, to a kernel with {what}": kind for name, (_, what, kind) in _LONGER.items()}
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
