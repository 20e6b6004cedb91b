"""One page of evidence for a folder of C, from the tools themselves."""

from pathlib import Path

from codegen.compiler import BuildError, Compiler
from codegen.proof.eva import run_eva
from codegen.proof.findings import Report
from codegen.proof.misra import DEVIATIONS, run_misra
from codegen.proof.stack import LIBRARY_BYTES, stack_bounds
from flight.kernel import Shape

_ENTRIES = (
    "ut_guide",
    "ut_plan_burns",
    "ut_plan",
    "ut_choose_slots",
    "ut_choose",
    "ut_filter_update",
)
_OUTSIDE = f"""\
Eva takes any bytes as input, in arrays of the promised sizes. Outside that proof are OSQP and
`osqp_guard.c`, the firmware, the compiler and the C library, and burns that overlay the workspace.
It does not show that loops end, nor that a plan is right: `ut_check_burns` holds each plan to that.
An argued alarm is not proven. Search the sources for `Eva:` and judge each.

The stack's bound allows {LIBRARY_BYTES} bytes for a function of the C library, and none for
interrupts. MC/DC and fuzzing need the project's tests: `make prove` runs them on a kernel with
every feature, and `MC/DC:` marks each miss in the sources."""


def reports(folder: Path, compiler: Compiler, *, analysers: bool) -> list[Report]:
    """The analysers take minutes, and must be installed."""
    stack = Report(f"Stack, by {compiler.command[0]}", _stack(folder, compiler))
    if analysers:
        return [stack, *run_eva(folder), run_misra(folder)]
    return [stack, Report("Eva and MISRA", "not run: write the bundle with `--prove`")]


def page(shape: Shape, found: list[Report]) -> str:
    lines = [f"# Evidence for the kernel {shape.name}", "", "| Check | Result |", "| --- | --- |"]
    lines += [f"| {report.title} | {report.result} |" for report in found]
    if left := [finding for report in found for finding in report.open]:
        lines += ["", "Open:", "", *(f"- `{finding}`" for finding in left)]
    lines += ["", _OUTSIDE, "", "| MISRA rules | Why the code deviates |", "| --- | --- |"]
    lines += [f"| {', '.join(rules)} | {reason} |" for rules, reason in DEVIATIONS.items()]
    return "\n".join([*lines, ""])


def _stack(folder: Path, compiler: Compiler) -> str:
    try:
        bounds = stack_bounds(folder, compiler)
    except BuildError as error:
        return f"no bound: {str(error).splitlines()[0]} (it takes GCC 10 or later)"
    entries = (name for name in _ENTRIES if name in bounds)
    return "at most " + "; ".join(f"{bounds[name]:,} bytes for `{name}`" for name in entries)
