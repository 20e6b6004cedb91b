"""The kernel's own small form of the fuel problem, as a solver that QOCOGEN generates.

One is generated and compiled for each problem, with QOCOGEN's own flags, and cached.
"""

import contextlib
import hashlib
import io
import statistics
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from cffi import FFI
from scipy import sparse

from codegen.cache import cached
from codegen.compiler import host_command, run_tool
from flight.vectors import Array
from ground_sim.bench.timing import Judge

_SOLVES = 31
_TIMED = """
#include <time.h>
#include "qoco_custom.h"

/* The time of one solve. Loading the data is not counted. */
double timed(double tolerance, int unknowns, double *x, int *iterations)
{
    static Workspace work;
    struct timespec began, ended;
    set_default_settings(&work);
    work.settings.verbose = 0;
    work.settings.abstol = work.settings.reltol = tolerance;
    load_data(&work);
    clock_gettime(CLOCK_MONOTONIC, &began);
    qoco_custom_solve(&work);
    clock_gettime(CLOCK_MONOTONIC, &ended);
    for (int i = 0; i < unknowns; i++) {
        x[i] = work.sol.x[i];
    }
    *iterations = work.sol.iters;
    return ended.tv_sec - began.tv_sec + 1e-9 * (ended.tv_nsec - began.tv_nsec);
}
"""


def _generate(judge: Judge, rows: Array, goal: Array, library: Path) -> None:
    """Each burn has four unknowns in one cone: its size, which is at most one, and its thrust."""
    import qocogen

    burns = len(judge.lengths_s)
    sizes, shares = np.eye(4)[:1], np.eye(4)[1:]
    cost = np.kron(judge.lengths_s / judge.lengths_s.mean(), sizes[0])
    equalities = sparse.csc_matrix(rows @ np.kron(np.eye(burns), shares))
    cones = sparse.csc_matrix(np.vstack([np.kron(np.eye(burns), sizes), -np.eye(4 * burns)]))
    limits = np.r_[np.ones(burns), np.zeros(4 * burns)]
    problem = None, cost, equalities, goal, cones, limits
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stdout(io.StringIO()):
        qocogen.generate_solver(4 * burns, 5 * burns, 6, *problem, burns, burns, [4] * burns, name)
        folder = Path(name, "qoco_custom")
        (folder / "runtest.c").write_text(_TIMED)
        flags = "-O3", "-march=native", "-shared", "-fPIC", "-fno-semantic-interposition"
        run_tool([*host_command(), *flags, *folder.glob("*.c"), "-lm", "-o", library])


def prepare(judge: Judge) -> Callable[[float], tuple[float, int, Array | None]]:
    rows, goal = judge.scaled_rows()
    digest = hashlib.sha256(rows.tobytes() + goal.tobytes() + _TIMED.encode()).hexdigest()[:16]
    path = cached(
        f"qocogen-{version('qocogen')}-{digest}.so", lambda to: _generate(judge, rows, goal, to)
    )
    ffi = FFI()
    ffi.cdef("double timed(double, int, void *, void *);")
    library: Any = ffi.dlopen(str(path))

    def attempt(tolerance: float) -> tuple[float, int, Array | None]:
        outputs: list[Any] = [np.zeros((len(judge.lengths_s), 4)), np.zeros(1, np.intc)]
        arguments = tolerance, outputs[0].size, *map(ffi.from_buffer, outputs)
        seconds = statistics.median(library.timed(*arguments) for _ in range(_SOLVES))
        return seconds, int(outputs[1][0]), outputs[0][:, 1:]

    return attempt
