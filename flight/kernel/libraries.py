"""Opens the compiled C: a library for each model's navigation, and for each shape of guidance."""

from functools import cache
from pathlib import Path
from typing import Any

from flight.errors import InputError
from flight.kernel.layout import ffi

SHIPPED_DIR = Path(__file__).parent / "lib"

_DOUBLES = ffi.typeof("double[]")


def navigation_library(any_orbit: bool) -> Path:
    return SHIPPED_DIR / f"navigation{'-anyorbit' * any_orbit}.so"


@cache
def navigation(any_orbit: bool = False) -> Any:
    """The conversions between states and elements are the same in both."""
    if not (path := navigation_library(any_orbit)).exists():
        raise InputError("the kernel has not been built: install unithrust with pip")
    return ffi.dlopen(str(path))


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
