"""cppcheck and its MISRA C:2012 add-on. The rules' texts are not free, so they go by number."""

import re
from pathlib import Path

from codegen.proof.findings import Finding, Report, analysed, our_sources, unargued
from codegen.sources import INCLUDE_DIRS

DEVIATIONS = {
    ("12.1",): "Formulae rely on C's precedence, as they do on paper",
    ("12.3",): "Related values share a declaration. The comma operator only joins casts to void",
    ("15.5", "15.7", "16.3"): "A check returns at once, and an empty else says nothing",
    ("10.3", "10.4", "10.6", "10.8"): "Counts become doubles, truths are counted, and a status is "
    "an int32_t for the ABI. -Wconversion finds no loss",
    ("9.2", "9.3", "9.4"): "C fills the rest of an initialiser with zeros",
    ("13.3", "13.4", "17.8"): "Appending with ++, one value for several places, and a parameter "
    "as a running value",
    ("14.1", "14.2"): "Loops over time, or with more than one way out. Each states its bound",
    ("11.3", "18.4"): "The caller's doubles hold structs of doubles, and a pointer names a part "
    "of a vector",
    ("11.8",): "cppcheck takes a pointer within a constant struct to point to constants too. "
    "-Wcast-qual finds no qualifier lost",
    ("5.7", "5.9"): "Anonymous types, and static names that are each private to a file",
    ("20.1", "20.10"): "The released structs are declared after those that they use, and one "
    "macro pastes the value of a build option",
    ("2.3", "2.4", "2.5", "8.7"): "The headers' contract, and compile-time checks of sizes",
}


def run_misra(folder: Path) -> Report:
    options = "--quiet", "--addon=misra", "--std=c99", "--platform=unix32"
    sources = [name for name in our_sources(folder) if not name.endswith("osqp_guard.c")]
    includes = (f"-I{name}" for name in INCLUDE_DIRS)
    command = ["cppcheck", *options, "--template={file}:{line}:{id}", *includes, *sources]
    rows = set(re.findall(r"^(\S+):(\d+):(\S+)$", analysed(command, folder, "cppcheck"), re.M))
    allowed = {f"misra-c2012-{rule}" for rules in DEVIATIONS for rule in rules}
    others = [Finding(file, int(line), rule) for file, line, rule in rows if rule not in allowed]
    left = unargued(sorted(others), folder, "cppcheck")
    result = (
        f"{len(rows) - len(others):,} findings are deviations, {len(others) - len(left)} are "
        f"argued in the code, and {len(left)} are open"
    )
    return Report("MISRA C:2012, by cppcheck", result, left)
