"""The C functions, from the public headers."""

import re
from collections.abc import Iterator
from pathlib import Path

import flight.kernel
from docs.generate.markdown import one_line

_INCLUDE = Path(flight.kernel.__file__).with_name("include")
_ORDER = "guide", "guidance", "navigation", "timing", "pointing", "formation", "conjunction"
_COMMENT = r"/\*((?:(?!\*/).)*)\*/"
_FUNCTIONS = re.compile(rf"(?:^{_COMMENT}\n)?((?:^\w+ \*?ut_\w+\([^;]*\);\n)+)", re.S | re.M)


def blocks() -> Iterator[str]:
    yield "# The C interface"
    yield (
        "These are the functions of [the bundle](processors.md#the-bundle). Each header is the "
        "whole contract, and gives the unit and the range of every field."
    )
    headers = [_INCLUDE / f"ut_{name}.h" for name in _ORDER]
    for path in [*headers, *sorted({*_INCLUDE.glob("*.h")} - {*headers})]:
        text = path.read_text(encoding="utf-8")
        yield f"## [`{path.name}`](../flight/kernel/include/{path.name})"
        opening = re.findall(_COMMENT, text, re.S)[0]
        yield from map(_prose, re.split(r"\n \*(?=\n)", opening.removeprefix(" unithrust ")))
        if structs := re.findall(r"^} (ut_\w+);", text, re.M):
            yield f"Its structs are {', '.join(f'`{name}`' for name in structs)}."
        for comment, declarations in _FUNCTIONS.findall(text):
            yield f"```c\n{declarations}```"
            yield from [_prose(comment)] if comment else ()


def _prose(comment: str) -> str:
    words = one_line(re.sub(r"\n \*", " ", comment)).replace("*", "\\*")
    return words[0].upper() + words[1:] if "_" not in words.split()[0] else words
