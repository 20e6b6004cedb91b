"""Every combination of the kernel's options, and whether a call raises a floating-point flag."""

import ctypes
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import fields
from functools import cache
from itertools import combinations, product
from pathlib import Path

from codegen.compiler import host_command
from flight import InputError
from flight.kernel import Shape
from flight.kernel.shape import PLANNERS

OPTIONS = [
    field.name for field in fields(Shape) if field.type is bool and field.name != "any_orbit"
]

_FLAGS = """
#include <fenv.h>
int raised(void) {
    const int flags = fetestexcept(FE_INVALID | FE_OVERFLOW | FE_DIVBYZERO);
    feclearexcept(FE_ALL_EXCEPT);
    return flags;
}
"""


def full_shape(capacity, any_orbit=False):
    return Shape(capacity, **dict.fromkeys(OPTIONS, True), any_orbit=any_orbit)


def every_shape(capacity):
    """From the fields of `Shape`, so that a new option is in it."""
    planners = [some for n in range(len(PLANNERS)) for some in combinations(PLANNERS, n + 1)]
    shapes = []
    for some, values in product(planners, product((False, True), repeat=len(OPTIONS))):
        with suppress(InputError):
            shapes.append(Shape(capacity, planners=some, **dict(zip(OPTIONS, values, strict=True))))
    return shapes


@cache
def _raised():
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "flags.so")
        command = [*host_command(), "-shared", "-fPIC", "-xc", "-", "-lm", "-o", library]
        subprocess.run(command, input=_FLAGS, text=True, check=True)
        return ctypes.CDLL(str(library)).raised


def raises_a_flag(kernel, request):
    """Invalid, overflow or division by zero, within the kernel's plan."""
    call, raised = kernel.bare_call(request), _raised()
    raised()
    call()
    return bool(raised())
