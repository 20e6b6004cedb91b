"""Problem 2 as a CVXPYgen solver, with the matrices as its parameters.

One is generated and compiled for each number of burns, and cached.
"""

import importlib
import os
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np

from codegen.cache import cached
from codegen.compiler import run_tool
from codegen.reference.problems import Shooting, polytope
from flight.kernel import Shape
from flight.vectors import Array
from ground_sim.bench.timing import Judge

# The entries of Φ and Ψ that are not always zero.
_PHI = (
    (0, 0),
    (1, 0),
    (1, 1),
    (1, 4),
    (2, 2),
    (2, 3),
    (3, 2),
    (3, 3),
    (4, 4),
    (5, 0),
    (5, 4),
    (5, 5),
)
_PSI = ((0, 1), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (3, 0), (3, 1), (4, 2), (5, 1), (5, 2))


def _problem(burns: int) -> Any:
    arcs = 2 * burns + 1
    y, f = cp.Variable((arcs + 1, 6), name="y"), cp.Variable((arcs, 3), name="f")
    phi, psi = (
        cp.Parameter((arcs, len(_PHI)), name="phi"),
        cp.Parameter((arcs, len(_PSI)), name="psi"),
    )
    normals, heights = polytope(Shape.n_dir, 0.0)
    constraints = [
        y[0] == cp.Parameter(6, name="first"),
        y[-1] == cp.Parameter(6, name="last"),
        f[0::2] == 0,
        f[1::2] @ normals.T <= np.tile(heights, (burns, 1)),
    ]
    for row in range(6):
        terms = [cp.multiply(phi[:, k], y[:-1, j]) for k, (i, j) in enumerate(_PHI) if i == row]
        terms += [cp.multiply(psi[:, k], f[:, j]) for k, (i, j) in enumerate(_PSI) if i == row]
        constraints.append(y[1:, row] == sum(terms))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(f)), constraints)
    for parameter in problem.parameters():
        parameter.value = np.ones(parameter.shape)
    return problem


def prepare(
    most_iterations: int, judge: Judge
) -> Callable[[float], tuple[float, int, Array | None]]:
    request, model = judge.request, Shooting(judge.request)
    burns = len(request.slots)
    name = f"cvxpygen_{version('cvxpygen').replace('.', '_')}_{burns}"

    def build(folder: Path) -> None:
        run_tool([sys.executable, "-m", __name__, str(burns), name], folder.parent)

    sys.path.append(str(cached(name, build).parent))
    solve = importlib.import_module(f"{name}.cpg_solver").cpg_solve
    problem = _problem(burns)
    values = {
        "phi": np.array(model.phi)[:, *np.transpose(_PHI)],
        "psi": np.array(model.psi)[:, *np.transpose(_PSI)] / model.scale_m,
        "first": np.array(request.roe_m) / model.scale_m,
        "last": np.array(request.target_m) / model.scale_m,
    }
    for key, value in values.items():
        problem.param_dict[key].value = value

    def attempt(tolerance: float) -> tuple[float, int, Array | None]:
        solve(
            problem,
            eps_abs=tolerance,
            eps_rel=tolerance,
            max_iter=most_iterations,
            warm_start=False,
        )
        stats = problem.solver_stats.extra_stats
        return stats["time"], stats["iter"], problem.var_dict["f"].value[1::2]

    return attempt


if __name__ == "__main__":  # a process of its own, because CVXPYgen prints and changes folder
    from cvxpygen import cpg

    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    cpg.generate_code(_problem(int(sys.argv[1])), sys.argv[2], "OSQP", prefix=f"n{sys.argv[1]}")
