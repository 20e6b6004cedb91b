"""Frama-C's Eva: no run-time error in our C, for any input."""

import re
from pathlib import Path

from codegen.compiler import BuildError
from codegen.proof.findings import Finding, Report, analysed, our_sources, unargued
from codegen.sources import INCLUDE_DIRS

_DRIVER = Path(__file__).with_name("any_input.c")
_CALLERS_OF_PLAN = "src/released.c", "src/switching_times.c"
_OPTIONS = (
    *("-machdep", "gcc_x86_32"),  # the sizes of the 32-bit boards
    *("-warn-special-float", "none"),  # NaN and infinity are values, which the checks refuse
    *("-eva", "-eva-auto-loop-unroll", "9"),
    *("-eva-no-show-progress", "-eva-msg-key=-initial-state,-final-states"),
)
_LEAST_REACHED = 0.9  # of the statements; less would mean that the analysis broke off


def run_eva(folder: Path) -> Report:
    navigation = (folder / "include" / "ut_navigation.h").exists()
    flags = [*(f"-I{name}" for name in INCLUDE_DIRS), *["-DWITH_NAVIGATION"] * navigation]
    sources = [name for name in our_sources(folder) if not name.endswith("osqp_guard.c")]
    command = ["frama-c", f"-cpp-extra-args={' '.join(flags)}", str(_DRIVER), *sources, *_OPTIONS]
    callers = [f"{name}:-Dut_find_plan=any_plan" for name in _CALLERS_OF_PLAN if name in sources]
    command.append(f"-cpp-extra-args-per-file={','.join(callers)}")
    said = analysed(command, folder, "frama-c-base")
    alarms = {
        Finding(file, int(line), " ".join(text.split()))
        for file, line, text in re.findall(
            r"^\[eva:alarm\] (\S+):(\d+): Warning:([^.]*)", said, re.M
        )
    }
    counts = re.search(r"(\d+) statements reached \(out of (\d+)\)", said)
    if not counts or int(counts[1]) < _LEAST_REACHED * int(counts[2]):
        raise BuildError(f"Eva did not reach the whole kernel:\n{said[-3000:]}")
    left = unargued(sorted(alarms), folder, "Eva")
    argued = f"{len(alarms) - len(left)} alarms are argued in the code, and {len(left)} are open"
    return Report("Run-time errors, by Eva", f"{int(counts[1]):,} statements; {argued}", left)
