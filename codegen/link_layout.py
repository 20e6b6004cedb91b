"""The link's C layout and its tables for the docs, from `flight.link.protocol`.

`python -m codegen.link_layout` prints the tables.
"""

from typing import Any

import numpy as np

from flight.kernel.layout import KEEP_OUT_SLOT
from flight.link.protocol import LINK_RECORDS, MESSAGES, RECORDS, VERSION, fields


def c_header() -> str:
    lines = [
        "/* Generated from the protocol's definition in unithrust. */",
        "#ifndef LINK_LAYOUT_H",
        "#define LINK_LAYOUT_H",
        '#include "packet.h"',
        '#include "ut_guidance.h"',
        f"#define LINK_VERSION {VERSION}",
        *(f"#define LINK_{message.name.upper()} {message.apid:#x}" for message in MESSAGES),
    ]
    for name, dtype in RECORDS.items():
        if name == "slot":
            longer = _c_record(name, KEEP_OUT_SLOT)
            lines += ["#if UT_KEEP_OUT_ROWS", *longer, "#else", *_c_record(name, dtype), "#endif"]
        else:
            lines += _c_record(name, dtype)
    return "\n".join([*lines, "#endif", ""])


def _c_record(name: str, dtype: np.dtype[Any]) -> list[str]:
    struct = f"link_{name}" if name in LINK_RECORDS else f"ut_{name}"
    members = " ".join(f"uint32_t {field};" for field, _, _ in fields(dtype))
    return [
        *([f"typedef struct {{ {members} }} {struct};"] if name in LINK_RECORDS else []),
        f"#define LINK_{name.upper()}_BYTES {dtype.itemsize}u",
        f"typedef char link_{name}_is_whole[sizeof({struct}) == {dtype.itemsize} ? 1 : -1];",
        f"static const link_field link_{name}_fields[] = {{",
        *(f"    {{offsetof({struct}, {f}), {t.itemsize}, {n}}}," for f, t, n in fields(dtype)),
        "    {0, 0, 0}};",
    ]


def tables() -> str:
    lines = ["| Message | APID | Sent by | Records |", "| --- | --- | --- | --- |"]
    for message in MESSAGES:
        repeated = f", then one {message.repeated} for each slot" if message.repeated else ""
        sender = "host" if message.to_target else "target"
        records = ", ".join(message.records) + repeated
        lines.append(f"| {message.name} | {message.apid:#x} | {sender} | {records} |")
    lines += ["", "| Record | Bytes | Fields, in order |", "| --- | --- | --- |"]
    for name, dtype in (RECORDS | {"slot, to a kernel with keep-out": KEEP_OUT_SLOT}).items():
        listed = ", ".join(
            f"`{field}` {kind.kind}{8 * kind.itemsize}" + (f"[{count}]" if count > 1 else "")
            for field, kind, count in fields(dtype)
        )
        lines.append(f"| {name} | {dtype.itemsize} | {listed} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(tables())
