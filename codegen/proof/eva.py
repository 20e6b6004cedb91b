"""Frama-C's Eva: no run-time error in our C, for any input."""

import re
from pathlib import Path

from codegen.compiler import BuildError
from codegen.proof.findings import Finding, Report, analysed, our_sources, unargued
from codegen.sources import GUIDE_OPTIONS, INCLUDE_DIRS, ONLY_FOR_THE_GUIDE

_BESIDE_THE_GUIDE = (
    "angle sine dynamics known_burns perifocal gauss forcing path problem others terminal hardware"
)
_CALLERS_OF_PLAN = "src/entry.c", "src/released.c", "src/switching_times.c"
_OPTIONS = (
    *("-machdep", "gcc_x86_32"),  # the sizes of the 32-bit boards
    *("-warn-special-float", "none"),  # NaN and infinity are values, which the checks refuse
    *("-eva", "-eva-auto-loop-unroll", "9"),
    *("-eva-no-show-progress", "-eva-msg-key=-initial-state,-final-states"),
)
_LEAST_REACHED = 0.9  # of the statements; less would mean that the analysis broke off


def run_eva(folder: Path) -> list[Report]:
    """`ut_guide` is proven apart from what it calls."""
    guiding = " ".join([ONLY_FOR_THE_GUIDE, *GUIDE_OPTIONS.values()]).split()
    others = [n for n in our_sources(folder) if Path(n).stem not in (*guiding, "osqp_guard")]
    callers = [f"{name}:-Dut_find_plan=any_plan" for name in _CALLERS_OF_PLAN if name in others]
    options = [f"-cpp-extra-args-per-file={','.join(callers)}"]
    reports = [_run("Run-time errors, by Eva", folder, "any_input.c", [*others, *options])]
    if (folder / "src" / "guide.c").exists():
        stems = {*guiding, *_BESIDE_THE_GUIDE.split()} - {"planner"}
        sources = [name for name in our_sources(folder) if Path(name).stem in stems]
        reports.append(_run("The same, in `ut_guide`", folder, "any_guide.c", sources))
    return reports


def _run(title: str, folder: Path, driver: str, words: list[str]) -> Report:
    navigation = (folder / "src" / "filter_update.c").exists()
    flags = [*(f"-I{name}" for name in INCLUDE_DIRS), *["-DWITH_NAVIGATION"] * navigation]
    main = str(Path(__file__).with_name(driver))
    command = ["frama-c", f"-cpp-extra-args={' '.join(flags)}", main, *words, *_OPTIONS]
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
    return Report(title, f"{int(counts[1]):,} statements; {argued}", left)
