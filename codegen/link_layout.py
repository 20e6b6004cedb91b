"""The link's C layout and its tables for the docs, from `flight.link`.

`python -m codegen.link_layout` prints the tables.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from flight.config.formation import MOST_DEPUTIES, MOST_KNOWN_BURNS
from flight.kernel import Shape
from flight.kernel.layout import PASSIVE_REQUEST, constant
from flight.link import app_messages, app_records
from flight.link.protocol import (
    ANY_ORBIT,
    CHOOSES,
    GUIDE,
    GUIDE_BYTES,
    GUIDE_RECORDS,
    LINK_RECORDS,
    MESSAGES,
    MOST_DATA_BYTES,
    NEIGHBOURS,
    PASSIVE,
    POINTS,
    RECORDS,
    VERSION,
    Message,
    fields,
    most_entries,
)

_STRUCTS = {  # None: part of another
    "slot": "ut_thrust_slot",
    **dict.fromkeys(("interval", "guess", "firing", "thrusts")),
}
_AS_IN_THE_HEADER = "settings", "situation", "in_force", "search", "report", "neighbour", "pointing"
_FRAMING_BYTES = 8
_OF_CHOSEN_TIMES = "timing", "choice"


def c_options(guides: bool) -> str:
    return f"#define LINK_GUIDES {guides:d} /* whether it has ut_guide, or only the planners */\n"


def c_header(shape: Shape, guides: bool) -> str:
    kernel = "ut_guide.h" if guides else "ut_timing.h" if shape.chosen_times else "ut_guidance.h"
    lines = [
        "/* Generated from the protocol's definition in unithrust. */",
        "#ifndef LINK_LAYOUT_H",
        "#define LINK_LAYOUT_H",
        '#include "packet.h"',
        f'#include "{kernel}"',
        f"#define LINK_VERSION {VERSION}",
        f"#define LINK_CHOOSES {CHOOSES}",
        f"#define LINK_POINTS {POINTS}",
        f"#define LINK_ANY_ORBIT {ANY_ORBIT}",
        f"#define LINK_NEIGHBOURS {NEIGHBOURS}",
        f"#define LINK_MOST_NEIGHBOURS {_most_neighbours(shape)}u",
        f"#define LINK_MOST_CONJUNCTIONS {_most_conjunctions(shape)}u",
        f"#define LINK_PASSIVE {PASSIVE}",
        f"#define LINK_GUIDE_BYTES {GUIDE_BYTES * guides}u",
        *(f"#define LINK_{message.name.upper()} {message.apid:#x}" for message in MESSAGES),
        *(f"#define LINK_MOST_{k.upper()} {n}u" for k, n in most_entries(shape.capacity).items()),
    ]
    left_out = *_OF_CHOSEN_TIMES * (not shape.chosen_times), *(() if guides else GUIDE_RECORDS)
    for name, dtype in (RECORDS | {"request": shape.request}).items():
        if name not in left_out:
            lines += _c_record(name, dtype)
    return "\n".join([*lines, f"#define LINK_FRAME_BYTES {_longest(shape, guides)}u", "#endif", ""])


def _most_neighbours(shape: Shape) -> int:
    return (MOST_DEPUTIES - 1) * shape.neighbours


def _most_conjunctions(shape: Shape) -> int:
    return constant("UT_MOST_CONJUNCTIONS") * shape.avoids


def _longest(shape: Shape, guides: bool) -> int:
    """Of the packets that a target may be sent."""
    sizes = {name: dtype.itemsize for name, dtype in RECORDS.items()}
    data = sizes["plan_request"] + shape.slots_bytes + sizes["timing"] * shape.chosen_times
    if guides:
        most = most_entries(shape.capacity)
        data = sum(sizes[name] for name in GUIDE.records) + most["stations"] * sizes["station"]
        data += (most["windows"] + most["fired"] + shape.capacity) * sizes["interval"]
        data += shape.capacity * (sizes["firing"] + sizes["thrusts"]) + sizes["pointing"]
        data += (_most_neighbours(shape) + 1) * MOST_KNOWN_BURNS * sizes["known_burn"]
        data += _most_neighbours(shape) * sizes["neighbour"]
        data += _most_conjunctions(shape) * sizes["conjunction"]
    return _FRAMING_BYTES + min(sizes["token"] + data, MOST_DATA_BYTES)


def _c_record(name: str, dtype: np.dtype[Any]) -> Iterator[str]:
    struct = f"link_{name}" if name in LINK_RECORDS else _STRUCTS.get(name, f"ut_{name}")
    if name in LINK_RECORDS:
        members = " ".join(f"uint32_t {field};" for field, _, _ in fields(dtype))
        yield f"typedef struct {{ {members} }} {struct};"
    yield f"#define LINK_{name.upper()}_BYTES {dtype.itemsize}u"
    if struct:
        size = f"offsetof({struct}, pointing)" if name == "settings" else f"sizeof({struct})"
        yield f"typedef char link_{name}_is_whole[{size} == {dtype.itemsize} ? 1 : -1];"
        yield from _asserted_places(name, struct, dtype)
    yield _c_fields(name, dtype)


def _c_fields(name: str, dtype: np.dtype[Any]) -> str:
    return f"static const link_field link_{name}_fields[] = {{{_runs(dtype)}{{0, 0, 0}}}};"


def _asserted_places(name: str, struct: str, dtype: np.dtype[Any]) -> Iterator[str]:
    place = 0
    for field, kind, count in fields(dtype):
        check = f"offsetof({struct}, {field}) == {place} ? 1 : -1"
        yield f"typedef char link_{name}_has_its_{_as_a_name(field)}[{check}];"
        place += kind.itemsize * count


def _as_a_name(field: str) -> str:
    return re.sub(r"\W", "_", field)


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
    return _tables(app_messages.MESSAGES, app_records.RECORDS, "any number of {}", "app")


def _tables(
    messages: Iterable[Message], records: Mapping[str, np.dtype[Any]], many: str, other: str
) -> str:
    lines = ["| Message | APID | Sent by | Records |", "| --- | --- | --- | --- |"]
    for message in messages:
        repeated = f", then {many.format(message.repeated)}" if message.repeated else ""
        sender = "host" if message.to_target else other
        listed = ", ".join(message.records) + repeated
        if code := getattr(message, "code", None):
            listed = listed.replace(message.records[1], f"{message.records[1]} ({code})", 1)
        lines.append(f"| {message.name} | {message.apid:#x} | {sender} | {listed} |")
    lines += ["", "| Record | Bytes | Fields, in order |", "| --- | --- | --- |"]
    for name, dtype in records.items():
        listed = ", ".join(f"`{field}` {_type(kind, n)}" for field, kind, n in fields(dtype))
        if name in _AS_IN_THE_HEADER:
            listed = f"Those of `ut_{name}`" + ", but for its `pointing`" * (name == "settings")
        lines.append(f"| {name} | {dtype.itemsize} | {listed} |")
    return "\n".join(lines)


def _type(kind: np.dtype[Any], count: int) -> str:
    if kind.kind == "S":
        return f"text[{kind.itemsize}]"
    return f"{kind.kind}{8 * kind.itemsize}" + (f"[{count}]" if count > 1 else "")


if __name__ == "__main__":
    print(tables(), app_tables(), sep="\n\n")
