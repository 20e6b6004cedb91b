"""MC/DC of our C under the seeded inputs, by Clang: `python -m tests.fuzz.mcdc`.

A file that both models share counts once, with the inputs of both. It fails on a miss that no
`MC/DC:` comment in the same function argues.
"""

import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from codegen.compiler import run_tool
from codegen.proof.findings import Finding, unargued
from tests.fuzz import fuzzer

_FLAGS = "-O2", "-fprofile-instr-generate", "-fcoverage-mapping", "-fcoverage-mcdc"
_COUNTS = 1200, 400
_BRANCH = re.compile(r"Branch \((\d+):(\d+)\): \[True: (\S+), False: (\S+)\]")
_CONDITION = re.compile(r"Condition (C\d+) --> \((\d+):(\d+)\)")
_PAIR = re.compile(r"(C\d+)-Pair: (covered|not covered)")


def obligations(listing):
    """Whether each was met: both ways of a branch, and each condition deciding by itself."""
    places = {}
    for line in listing.splitlines():
        if found := _BRANCH.search(line):
            yield (int(found[1]), f"column {found[2]} is never true"), found[3] != "0"
            yield (int(found[1]), f"column {found[2]} is never false"), found[4] != "0"
        elif found := _CONDITION.search(line):
            places[found[1]] = int(found[2]), f"column {found[3]} never decides alone"
        elif found := _PAIR.search(line):
            yield places[found[1]], found[2] == "covered"


def measured(folder, count, shape):
    harness = fuzzer.build(folder, _FLAGS, fuzzer.CLANG, shape=shape)
    os.environ["LLVM_PROFILE_FILE"] = str(folder / "%p.profraw")
    fuzzer.fuzz(harness, 0, count, shape)
    run_tool(["llvm-profdata-19", "merge", *folder.glob("*.profraw"), "-o", "profile"], folder)
    show = "llvm-cov-19", "show", harness, "-instr-profile=profile", "--show-branches=count"
    met = {}
    for path in (
        *folder.glob("src/*.[ch]"),
        folder / "packet.c",
        folder / "firmware.c",
        folder / "guide_call.h",
    ):
        name = path.relative_to(folder).as_posix()
        listing = run_tool([*show, "--show-mcdc", "--show-instantiations=false", path], folder)
        # Given a header without code, it lists every other file, each under its name.
        for place, done in () if listing.startswith("/") else obligations(listing):
            finding = Finding(name, *place)
            met[finding] = met.get(finding, False) or done
    return met


def of_both_models(scratch):
    """Each file is named from `scratch`."""
    folders, met = (scratch / "near-circular", scratch / "any-orbit"), {}
    with ProcessPoolExecutor(2) as pool:
        each = list(pool.map(measured, folders, _COUNTS, fuzzer.SHAPES))
    for folder, own in zip(folders, each, strict=True):
        for finding, done in own.items():
            first, path = folders[0] / finding.file, folder / finding.file
            shared = first.exists() and first.read_text() == path.read_text()
            named = finding._replace(file=f"{(first if shared else path).relative_to(scratch)}")
            met[named] = met.get(named, False) or done
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        met = of_both_models(Path(scratch))
        missed = sorted(finding for finding, done in met.items() if not done)
        left = unargued(missed, Path(scratch), "MC/DC")
    print(f"MC/DC: {len(met) - len(missed):,} of {len(met):,} met, {len(missed)} missed")
    print(f"  {len(left)} not argued", *left, sep="\n    ")
    sys.exit(bool(left) or len(met) < 2000)
