"""`python -m codegen.proof [--quick]`: the evidence for each kernel that ships or is shown."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from codegen.boards import load_board
from codegen.proof.evidence import reports
from codegen.proof.findings import Report
from codegen.sources import add_guide, add_navigation, write_sources
from flight import InputError
from flight.kernel import Shape
from flight.kernel.shape import PLANNERS, SHIPPED

# Navigation is the same C for each shape of a model. So is `ut_guide`, but for sizes and two calls.
_WHOLE = Shape(32), *(Shape.choosing(128, neighbours=True, any_orbit=b) for b in (False, True))
_IN_THE_MANUAL = (
    *(Shape(capacity, planners=(name,)) for capacity in (32, 128) for name in PLANNERS),
    *(Shape(128, planners=(name,), keep_out=True, min_thrust=True) for name in PLANNERS),
    Shape(16, planners=("fuel",), keep_out=True, passive_safety=True),
)
SHAPES = tuple(dict.fromkeys((*_WHOLE, *SHIPPED, *_IN_THE_MANUAL)))


def prove(shape: Shape) -> list[Report]:
    with tempfile.TemporaryDirectory() as name:
        write_sources(shape, folder := Path(name))
        if shape in _WHOLE:
            add_navigation(folder)
            add_guide(folder)
        return reports(folder, load_board("cortex-m7").toolchain, analysers=True)


def main(shapes: tuple[Shape, ...]) -> bool:
    """Whether no finding is open."""
    proven = True
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for shape, found in zip(shapes, pool.map(prove, shapes), strict=True):
            print(shape.name)
            for report in found:
                print(f"  {report.title}: {report.result}", *report.open, sep="\n    ", flush=True)
                proven &= not report.open
    return proven


if __name__ == "__main__":
    try:
        sys.exit(not main(SHAPES[: 1 if "--quick" in sys.argv else None]))
    except InputError as error:
        sys.exit(f"error: {error}")
