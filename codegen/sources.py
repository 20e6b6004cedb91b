"""Lays out a kernel's C for one shape. The same shape gives the same bytes.

include/    the public headers, with the shape written in
src/        the hand-written kernel, with its three groups in one folder
osqp/       OSQP's generated solver, if the shape has the qp planner
"""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import flight.kernel
from flight.kernel import Shape

KERNEL_DIR = Path(flight.kernel.__file__).parent
INCLUDE_DIRS = ("include", "src")
OSQP_INCLUDE_DIRS = ("osqp", "osqp/inc/public", "osqp/inc/private")

_GUIDANCE_HEADER, _NAVIGATION_HEADER = "ut_guidance.h", "ut_navigation.h"
_TIMING_HEADER = "ut_timing.h"
_TIMING = "primer.c", "primer.h", "slot_layout.c", "slot_layout.h", "switching_times.c", "limit.c"
_PASSIVE = (
    "failure_paths",
    "convex_starts",
    "stage_rows",
    "stage_sweep",
    "stage_newton",
    "stage_search",
)
_ARCTANGENT = "angle.c", "angle.h"  # of the numerics, only navigation and chosen times need these


def write_sources(shape: Shape, folder: Path) -> None:
    """Those of guidance."""
    optional = {
        "qp_planner.c": "qp" in shape.planners,
        "thrust_polytope.c": "qp" in shape.planners,
        "osqp_guard.c": "qp" in shape.planners,
        "osqp_guard.h": "qp" in shape.planners,
        "fuel_planner.c": "fuel" in shape.planners,
        "closest_approach.c": shape.keep_out,
        "keep_out.c": shape.keep_out,
        **{f"{name}.{kind}": shape.passive_safety for name in _PASSIVE for kind in "ch"},
        "min_thrust.c": shape.min_thrust,
        "firing_set.c": shape.min_thrust and "fuel" in shape.planners,
        **dict.fromkeys(_TIMING, shape.chosen_times),
        "constraint_search.c": shape.keep_out or shape.min_thrust,
    }
    write_numerics(shape, folder)
    _copy((path for path in _group("guidance") if optional.get(path.name, True)), folder)
    if shape.chosen_times:
        _add_header(_TIMING_HEADER, folder)
        _copy((path for path in _group("numerics") if path.name in _ARCTANGENT), folder)
    if "qp" in shape.planners:
        from codegen.osqp_pattern import generate_osqp  # OSQP and scipy are slow to import

        generate_osqp(shape, folder / "osqp")


def write_numerics(shape: Shape, folder: Path) -> None:
    """What guidance and navigation both need."""
    for name in INCLUDE_DIRS:
        (folder / name).mkdir(parents=True)
    _copy((path for path in _group("numerics") if path.name not in _ARCTANGENT), folder)
    (folder / "include" / _GUIDANCE_HEADER).write_text(_header(shape), newline="\n")


def add_navigation(folder: Path) -> list[Path]:
    """To a folder that has the numerics. Returns the files that it adds to `src`."""
    _add_header(_NAVIGATION_HEADER, folder)
    lacking = (path for path in _group("numerics") if not (folder / "src" / path.name).exists())
    return _copy([*_group("navigation"), *lacking], folder)


def _add_header(name: str, folder: Path) -> None:
    shutil.copyfile(KERNEL_DIR / "include" / name, folder / "include" / name)


def _group(name: str) -> list[Path]:
    return sorted((KERNEL_DIR / "src" / name).glob("*.[ch]"))


def _copy(paths: Iterable[Path], folder: Path) -> list[Path]:
    return [shutil.copyfile(path, folder / "src" / path.name) for path in paths]


def _header(shape: Shape) -> str:
    macros = {
        "UT_CAPACITY": shape.capacity,
        "UT_N_DIR": shape.n_dir,
        "UT_WITH_QP": "qp" in shape.planners,
        "UT_WITH_FUEL": "fuel" in shape.planners,
        "UT_KEEP_OUT_ROWS": shape.keep_out_rows,
        "UT_WITH_MIN_THRUST": shape.min_thrust,
        "UT_WITH_PASSIVE_SAFETY": shape.passive_safety,
        "UT_WITH_CHOSEN_TIMES": shape.chosen_times,
    }
    text = (KERNEL_DIR / "include" / _GUIDANCE_HEADER).read_text()
    for name, value in macros.items():
        text = re.sub(rf"#define {name} \d+", f"#define {name} {value:d}", text)
    return text
