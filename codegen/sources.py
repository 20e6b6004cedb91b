"""Lays out a kernel's C for one shape. The same shape gives the same bytes.

include/ut_guidance.h    the public header, with the shape written in
src/                     the hand-written kernel
osqp/                    OSQP's generated solver, if the shape has the qp planner
"""

import re
import shutil
from pathlib import Path

from flight.kernel import Shape
from flight.kernel.shape import SOURCE_DIR

HEADER = "ut_guidance.h"
INCLUDE_DIRS = ("include", "src")
OSQP_INCLUDE_DIRS = ("osqp", "osqp/inc/public", "osqp/inc/private")


def write_sources(shape: Shape, folder: Path) -> None:
    optional = {
        "qp.c": "qp" in shape.planners,
        "polytope.c": "qp" in shape.planners,
        "osqp_guard.c": "qp" in shape.planners,
        "fuel.c": "fuel" in shape.planners,
        "approach.c": shape.keep_out,
        "keep_out.c": shape.keep_out,
        "firing.c": shape.min_thrust,
        "rounds.c": shape.keep_out or shape.min_thrust,
        HEADER: False,
    }
    for name in INCLUDE_DIRS:
        (folder / name).mkdir(parents=True)
    for path in SOURCE_DIR.glob("*.[ch]"):
        if optional.get(path.name, True):
            shutil.copyfile(path, folder / "src" / path.name)
    (folder / "include" / HEADER).write_text(_header(shape), newline="\n")
    if "qp" in shape.planners:
        from codegen.pattern import generate_osqp  # OSQP and scipy are slow to import

        generate_osqp(shape, folder / "osqp")


def _header(shape: Shape) -> str:
    macros = {
        "UT_CAPACITY": shape.capacity,
        "UT_N_DIR": shape.n_dir,
        "UT_WITH_QP": "qp" in shape.planners,
        "UT_WITH_FUEL": "fuel" in shape.planners,
        "UT_KEEP_OUT_ROWS": shape.keep_out_rows,
        "UT_WITH_MIN_THRUST": shape.min_thrust,
    }
    text = (SOURCE_DIR / HEADER).read_text()
    for name, value in macros.items():
        text = re.sub(rf"#define {name} \d+", f"#define {name} {value:d}", text)
    return text
