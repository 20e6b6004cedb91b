"""The kernel's structs, constants and functions, as its headers declare them."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from cffi import FFI

INCLUDE_DIR = Path(__file__).parent / "include"


def _code(header: str) -> str:
    text = (INCLUDE_DIR / header).read_text("ascii").replace("\\\n", "")
    return re.sub(r"/\*.*?\*/", "", text, flags=re.S)


def _declarations(code: str, passed_as: str) -> str:
    """For cffi. A pointer to a struct or to doubles becomes one to `passed_as`."""
    code = re.sub(r'^(#.*|extern "C" \{|\})$', "", code, flags=re.M)
    return re.sub(r"(const )?(ut_\w+|double) \*", f"{passed_as} *", code)


_GUIDANCE = _code("ut_guidance.h") + _code("ut_timing.h") + _code("ut_formation.h")
_GUIDE = "".join(_code(f"ut_{name}.h") for name in ("pointing", "conjunction", "search", "guide"))
_MACROS = dict(re.findall(r"^#define (\w+) +(.+)", _GUIDANCE + _GUIDE, re.M))


def _sized(code: str) -> str:
    """With the headers' own sizes of arrays. `guidance_of` gives those of another capacity."""
    return re.sub(r"\[(UT_\w+)\]", lambda size: f"[{_MACROS[size[1]]}]", code)


def _navigation(any_orbit: bool) -> str:
    """Some of its structs depend on the model."""
    either = re.compile(r"#if UT_ANY_ORBIT(.*?)(?:#else(.*?))?#endif", re.S)
    code = either.sub(r"\1" if any_orbit else r"\2", _code("ut_navigation.h"))
    return _declarations(code, "double")


ffi = FFI()
# A struct of navigation holds only doubles, so it passes as an array of them.
ffi.cdef(
    _declarations(_GUIDANCE, "void")
    + _navigation(any_orbit=False)
    + _declarations(_sized(_GUIDE), "void")
    + "double ut_angle_of(double y, double x);"
    + "typedef struct { double cosine, sine; } ut_phase; ut_phase ut_phase_of(double angle_rad);"
    + "void ut_use_planner(void *plan, void *slots);"
)


def constant(name: str, shape: Mapping[str, int] | None = None) -> int:
    """The value of an integer macro. `shape` holds those that the generator sets."""
    if shape and name in shape:
        return int(shape[name])
    arithmetic = re.sub(r"UT_\w+", lambda other: str(constant(other[0], shape)), _MACROS[name])
    return int(eval(arithmetic, {"__builtins__": {}}))


@cache
def _any_orbit_ffi() -> FFI:
    other = FFI()
    other.cdef(_declarations(_GUIDANCE, "void") + _navigation(any_orbit=True))
    return other


@cache
def struct(name: str, any_orbit: bool = False) -> np.dtype[Any]:
    """As a numpy record. None of ours has padding."""
    return _dtype((_any_orbit_ffi() if any_orbit else ffi).typeof(name))


def names(enum: str, prefix: str) -> tuple[str, ...]:
    """Of an enum's values in order, in lower case and without their prefix."""
    elements = sorted(ffi.typeof(f"enum {enum}").elements.items())
    return tuple(name.removeprefix(prefix).lower() for _, name in elements)


def guidance_of(capacity: int) -> np.dtype[Any]:
    """A kernel's `ut_guidance`."""
    whole = struct("ut_guidance")
    parts = ((name, whole[name]) for name in whole.names or ())
    return np.dtype([(name, (p.base, capacity) if p.shape else p) for name, p in parts])


def pointers(*arrays: Any) -> list[Any]:
    return [ffi.from_buffer(array) for array in arrays]


def doubles_in(name: str) -> int:
    return ffi.sizeof(name) // 8


def _dtype(kind: Any) -> np.dtype[Any]:
    if kind.kind == "struct":
        return np.dtype([(name, _dtype(field.type)) for name, field in kind.fields])
    if kind.kind == "array":
        item = _dtype(kind.item)
        return np.dtype((item.base, (kind.length, *item.shape)))
    return np.dtype({"double": "f8", "int32_t": "i4"}[kind.cname])


REQUEST = struct("ut_plan_request")
SLOT = struct("ut_thrust_slot")
BURN = struct("ut_burn")
RESULT = struct("ut_result")
SAMPLE = struct("ut_sample")
TIMING = struct("ut_timing")
CHOICE = struct("ut_choice")
BOUND = struct("ut_bound")
POINTING = struct("ut_pointing")
SETTINGS = struct("ut_settings")
SITUATION = struct("ut_situation")
IN_FORCE = struct("ut_in_force")
SEARCH = struct("ut_search")
REPORT = struct("ut_report")
NEIGHBOUR = struct("ut_neighbour")
KNOWN_BURN = struct("ut_known_burn")
CONJUNCTION = struct("ut_conjunction")

GUESS = np.dtype([("guess_rtn_n", "f8", 3)])


def burns_of(rows: Sequence[Sequence[float]]) -> np.ndarray[Any, np.dtype[np.void]]:
    """From a start, an end and three parts of the thrust in each row."""
    values = np.zeros((len(rows), BURN.itemsize // 8))
    values[:, :5] = np.reshape(rows, (-1, 5))
    return values.view(BURN)[:, 0]


def _request_before(field: str) -> np.dtype[Any]:
    return np.dtype(REQUEST.descr[: (REQUEST.names or ()).index(field)])


# Those of `ut_released.h`, which depend on the shape.
SHORT_REQUEST, PASSIVE_REQUEST = _request_before("passive_s"), _request_before("free")
KEEP_OUT_SLOT = np.dtype(SLOT.descr + GUESS.descr)
FREE = 1e30
