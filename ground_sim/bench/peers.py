"""Other solvers on the same problems. Only the time that each reports for itself is counted."""

import statistics
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import cvxpy as cp
import numpy as np

from codegen.reference.problems import Shooting
from flight.kernel import Shape
from flight.vectors import Array
from ground_sim.bench import cvxpygen_peer, qocogen_peer
from ground_sim.bench.timing import Judge, Timer, Timing

Attempt = Callable[[float], tuple[float, int, Array | None]]  # seconds, iterations, thrusts

_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_MOST_ITERATIONS = 20_000
_SETTINGS = {
    "OSQP": ("eps_abs", "eps_rel"),
    "CLARABEL": ("tol_gap_abs", "tol_gap_rel", "tol_feas"),
    "ECOS": ("abstol", "reltol", "feastol"),
    "QOCO": ("abstol", "reltol"),
}


@dataclass(frozen=True)
class Peer:
    name: str
    planner: str
    module: str
    prepare: Callable[[Judge], Attempt]
    paper_only: bool = False

    @property
    def installed(self) -> bool:
        return find_spec(self.module) is not None

    def timer(self, judge: Judge) -> Timer:
        """At the loosest tolerance that gives an accurate answer, which flatters the peer."""
        attempt = self.prepare(judge)
        for tolerance in _TOLERANCES:
            seconds, iterations, shares = attempt(tolerance)
            if judge.accepts(shares):
                return partial(_time_again, attempt, tolerance, iterations)
            if iterations >= _MOST_ITERATIONS:
                break
        return partial(Timing, seconds, iterations, False)


def _time_again(attempt: Attempt, tolerance: float, iterations: int) -> Timing:
    """Three times in a row, so that the peer's caches are warm too."""
    return Timing(statistics.median(attempt(tolerance)[0] for _ in range(3)), iterations, True)


def _attempt(
    problem: Any, thrusts: Any, solver: str, tolerance: float
) -> tuple[float, int, Array | None]:
    """CVXPY's own work, before and after, is left out."""
    options: dict[str, Any] = dict.fromkeys(_SETTINGS[solver], tolerance)
    if solver == "OSQP":
        options |= {"max_iter": _MOST_ITERATIONS, "polishing": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data, chain, inverse = problem.get_problem_data(
            solver, canon_backend=cp.SCIPY_CANON_BACKEND, solver_opts={}
        )
        raw = chain.solve_via_data(problem, data, warm_start=False, solver_opts=options)
        solution = chain.invert(raw, inverse)
    stats = solution.attr
    seconds = stats["solve_time"] + (stats.get("setup_time") or 0.0)
    if solution.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        # An interior-point solver that gives up has done its work; OSQP at its cap has not.
        undecided = solver == "OSQP" and not solution.status.startswith("infeasible")
        return (
            seconds,
            stats.get("num_iters", 0),
            np.full(thrusts.shape, np.nan) if undecided else None,
        )
    problem.unpack(solution)
    return seconds, stats["num_iters"], np.asarray(thrusts.value)


def _printed(judge: Judge) -> Attempt:
    """Problem 2 as the paper prints it, with states and coasts; but scaled, which helps OSQP."""
    model = Shooting(judge.request)
    constraints = model.arrives() + model.in_polytope(Shape.n_dir)
    return partial(
        _attempt, cp.Problem(cp.Minimize(model.energy()), constraints), model.burns, "OSQP"
    )


def _condensed(solver: str, judge: Judge) -> Attempt:
    """The kernel's own small form of the fuel problem, with its six rows scaled and ready."""
    shares = cp.Variable((len(judge.lengths_s), 3))
    sizes = cp.Variable(len(judge.lengths_s))
    rows, goal = judge.scaled_rows()
    constraints = [
        rows @ cp.vec(shares, order="C") == goal,
        cp.SOC(sizes, shares, axis=1),
        sizes <= 1,
    ]
    cost = cp.Minimize(judge.lengths_s / judge.lengths_s.mean() @ sizes)
    return partial(_attempt, cp.Problem(cost, constraints), shares, solver)


PEERS = (
    Peer("OSQP, as printed", "qp", "osqp", _printed),
    Peer(
        "CVXPYgen",
        "qp",
        "cvxpygen",
        partial(cvxpygen_peer.prepare, _MOST_ITERATIONS),
        paper_only=True,
    ),
    Peer("Clarabel", "fuel", "clarabel", partial(_condensed, "CLARABEL")),
    Peer("ECOS", "fuel", "ecos", partial(_condensed, "ECOS")),
    Peer("QOCO", "fuel", "qoco", partial(_condensed, "QOCO")),
    Peer("QOCOGEN", "fuel", "qocogen", qocogen_peer.prepare, paper_only=True),
)
