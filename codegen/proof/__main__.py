"""`python -m codegen.proof [--quick]`: the evidence for kernels that hold all our C."""

import sys
import tempfile
from pathlib import Path

from codegen.boards import load_board
from codegen.proof.evidence import reports
from codegen.sources import add_navigation, write_sources
from flight import InputError
from flight.kernel import Shape

SHAPES = (
    Shape(32),
    Shape(16, planners=("fuel",), chosen_times=True),
    Shape(16, keep_out=True, min_thrust=True, passive_safety=True),
)


def prove(shape: Shape) -> bool:
    with tempfile.TemporaryDirectory() as name:
        write_sources(shape, folder := Path(name))
        if shape == SHAPES[0]:
            add_navigation(folder)
        found = reports(folder, load_board("cortex-m7").toolchain, analysers=True)
    print(shape.name)
    for report in found:
        print(f"  {report.title}: {report.result}", *report.open, sep="\n    ", flush=True)
    return not any(report.open for report in found)


if __name__ == "__main__":
    try:
        proven = [prove(shape) for shape in SHAPES[: 1 if "--quick" in sys.argv else None]]
    except InputError as error:
        sys.exit(f"error: {error}")
    sys.exit(not all(proven))
