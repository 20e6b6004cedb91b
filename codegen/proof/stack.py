"""The stack's bound, from the compiler's own frames and call graph."""

import re
import shutil
import tempfile
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

from codegen.compiler import BuildError, Compiler

LIBRARY_BYTES = 128  # allowed for a leaf of the C library: memcpy, memset, sqrt, or soft floats
_NODE = re.compile(r'node: \{ title: "([^"]+)" label: "[^"]*?(\d+) bytes \(([^)]*)\)')
_EDGE = re.compile(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"')
_ALIAS = re.compile(r".*:(\w+)\.localalias")  # by which a shared library calls its own
_THROUGH_A_POINTER = "__indirect_call"


def stack_bounds(folder: Path, compiler: Compiler) -> dict[str, int]:
    """In bytes, for each function of the C under a folder, with all that it may call."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(shutil.copytree(folder, Path(name, "c")))
        graphing = replace(compiler, flags=(*compiler.flags, "-fcallgraph-info=su"))
        graphing.compile_all(scratch)
        graph = "".join(path.read_text() for path in scratch.rglob("*.ci"))
    frames, calls = {}, defaultdict(set)
    for function, size, kind in _NODE.findall(graph):
        if kind not in ("static", "dynamic,bounded"):
            raise BuildError(f"the frame of {function} has no fixed size")
        frames[function] = int(size)
    for caller, callee in _EDGE.findall(graph):
        calls[caller].add(_ALIAS.sub(r"\1", callee))
    if ours := [
        f for f in frames if _THROUGH_A_POINTER in calls[f] and f.startswith(("ut_", "src/"))
    ]:
        raise BuildError(f"{ours[0]} calls through a pointer, which no bound can follow")
    # OSQP does, but only to the methods of its linear solver.
    calls[_THROUGH_A_POINTER] = {f for f in frames if "_linsys_" in f and f.endswith("qdldl")}
    frames[_THROUGH_A_POINTER] = 0

    @cache
    def deepest(function: str) -> int:
        below = max(map(deepest, calls[function]), default=0)
        return frames.get(function, LIBRARY_BYTES) + below

    try:
        return {function: deepest(function) for function in list(frames)}
    except RecursionError as error:
        raise BuildError("the C is recursive, so its stack has no bound") from error
