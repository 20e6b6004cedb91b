"""Opens the compiled C: one library for navigation, and one for each shape of guidance."""

from functools import cache
from pathlib import Path
from typing import Any

from flight.errors import InputError
from flight.kernel.layout import ffi

SHIPPED_DIR = Path(__file__).parent / "lib"
NAVIGATION_LIBRARY = SHIPPED_DIR / "navigation.so"

_DOUBLES = ffi.typeof("double[]")


@cache
def navigation() -> Any:
    if not NAVIGATION_LIBRARY.exists():
        raise InputError("the kernel has not been built: install unithrust with pip")
    return ffi.dlopen(str(NAVIGATION_LIBRARY))


def written(function: Any, *inputs: Any, count: int, start: Any = None) -> Any:
    """Calls a function of navigation, whose last argument is its output: so many doubles, which
    may begin as a copy of `start`."""
    output = ffi.new(_DOUBLES, count)
    if start is not None:
        output[0:count] = start
    if function(*inputs, output):
        raise InputError("the values describe no closed orbit round the Earth, or are out of range")
    return output


def computed(function: Any, *inputs: Any, count: int) -> list[float]:
    return list(written(function, *inputs, count=count))
