"""One solver's time on one problem, and whether its answer is good enough to count."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from codegen import kernel_for, reference
from codegen.reference import condensed
from flight.kernel import Request, Shape, Status
from flight.vectors import Array

DELTA_V_SHARE, MISS_M, THRUST_SHARE = 1e-3, 0.05, 1e-3
_KERNEL_S = 0.01


@dataclass(frozen=True)
class Timing:
    seconds: float
    iterations: int
    accurate: bool


Timer = Callable[[], Timing]


class Judge:
    """Holds every solver to the same accuracy, against a tight solution by Clarabel."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.drifted_m, self.effects = condensed(request)
        self.lengths_s = request.slots[:, 1] - request.slots[:, 0]
        solve = reference.problem_2 if request.planner == "qp" else reference.fuel_problem
        self._optimum = solve(request)

    def scaled_rows(self) -> tuple[Array, Array]:
        """The six rows of the terminal constraint, each of length one, and their goal."""
        rows = np.hstack(list(self.effects))
        scales = np.linalg.norm(rows, axis=1)
        return rows / scales[:, None], (self.request.target_m - self.drifted_m) / scales

    def accepts(self, shares: Array | None) -> bool:
        """Takes thrusts in units of the maximum, or None for the verdict "infeasible"."""
        if shares is None or self._optimum is None:
            return shares is None and self._optimum is None
        request, sizes = self.request, np.linalg.norm(shares, axis=1)
        delta_v_m_s = self.lengths_s @ sizes * request.max_thrust_n / request.mass_kg
        miss_m = self.drifted_m + np.einsum("kij,kj->i", self.effects, shares) - request.target_m
        normals, heights = reference.polytope(Shape.n_dir, request.gamma_first_rad)
        excess = shares @ normals.T - heights if request.planner == "qp" else sizes - 1
        return bool(
            abs(delta_v_m_s / self._optimum.delta_v_m_s - 1) <= DELTA_V_SHARE
            and np.linalg.norm(miss_m) <= MISS_M
            and excess.max() <= THRUST_SHARE
        )


def kernel_timer(request: Request, judge: Judge | None) -> Timer:
    """The median of many calls of `ut_plan_burns`: assembly, solve, prediction and check. Without a
    judge, an answer counts if the kernel decided it, and so checked it."""
    kernel = kernel_for(Shape.fitting(len(request.slots)))
    plan, call = kernel.plan(request), kernel.bare_call(request)
    shares = plan.burns["thrust_rtn_n"] / request.max_thrust_n if plan.status is Status.OK else None
    accurate = plan.flyable and (judge is None or judge.accepts(shares))
    return lambda: Timing(_median_s(call), plan.iterations, accurate)


def side_by_side(timers: dict[str, Timer], rounds: int) -> dict[str, Timing]:
    """The solvers take turns, so that a machine whose speed drifts slows them all alike."""
    taken = [{name: timer() for name, timer in timers.items()} for _ in range(rounds)]
    return {
        name: replace(timing, seconds=statistics.median(each[name].seconds for each in taken))
        for name, timing in taken[0].items()
    }


def _median_s(call: Callable[[], object]) -> float:
    times_s: list[float] = []
    stop_s = time.perf_counter() + _KERNEL_S
    while len(times_s) < 3 or time.perf_counter() < stop_s:
        began_s = time.perf_counter()
        call()
        times_s.append(time.perf_counter() - began_s)
    return statistics.median(times_s)
