"""The two constraints that are not convex, each as a sequence of convex problems."""

import cvxpy as cp
import numpy as np

from codegen.reference.any_orbit import dynamics_of
from codegen.reference.problems import Shooting, Solution
from flight.kernel import Request
from flight.vectors import Array

_ITERATIONS = 20
_STEP_S = 10.0
_OVERSHOOT = 1.002


def fly(request: Request, firings: Array, step_s: float = _STEP_S) -> tuple[Array, Array, Array]:
    """Dense times, relative elements and positions. A firing is a row: on, off, thrust in RTN."""
    dynamics = dynamics_of(request)
    edges_s = np.r_[request.chief.epoch_s, firings[:, :2].ravel(), request.end_s]
    accels = np.zeros((len(edges_s) - 1, 3)) + np.array([0, request.drag_m_s2, 0])
    accels[1::2] += firings[:, 2:] / request.mass_kg
    times_s, roe_m = [edges_s[0]], [np.array(request.roe_m)]
    for start_s, end_s, accel in zip(edges_s[:-1], edges_s[1:], accels, strict=True):
        count = 1 + int((end_s - start_s) / step_s)
        steps_s = np.linspace(start_s, end_s, count + 1)
        forcing = dynamics.short_psi(steps_s[:-1], steps_s[1] - start_s) @ accel
        for phi, forced in zip(dynamics.transitions(steps_s), forcing, strict=True):
            roe_m.append(phi @ roe_m[-1] + forced)
        times_s.extend(steps_s[1:])
    times, elements = np.array(times_s), np.array(roe_m)
    return times, elements, np.einsum("kij,kj->ki", dynamics.position_map(times), elements)


def with_keep_out(request: Request, n_dir: int = 12) -> Solution | None:
    """The planner's problem with ‖position(t)‖ ≥ radius, or None if no such plan is found.

    Each iteration adds a half-space, tangent to the sphere, at every approach that enters it.
    """
    model = Shooting(request)
    cost, limits = model.as_planned(n_dir)
    radius_m = request.keep_out_m + request.keep_out_margin_m
    rows_s: list[float] = []
    tangents: list[cp.Constraint] = []
    for _ in range(_ITERATIONS):
        solution = model.solve(cost, model.arrives() + limits + tangents)
        if solution is None:
            return None
        times_s, _, positions_m = fly(request, np.c_[request.slots[:, :2], solution.thrust_rtn_n])
        distances_m = np.linalg.norm(positions_m, axis=1)
        if distances_m.min() >= radius_m:
            return solution
        inner = distances_m[1:-1]
        entering = (inner < distances_m[:-2]) & (inner <= distances_m[2:]) & (inner < radius_m)
        rows_s += times_s[1:-1][entering].tolist()
        outward = positions_m / np.maximum(distances_m, 1e-9)[:, None]
        tangents = [
            outward[np.searchsorted(times_s, time_s)] @ model.position(time_s) / radius_m
            >= _OVERSHOOT
            for time_s in rows_s
        ]
    return None


def with_min_thrust(request: Request, n_dir: int = 12) -> Solution | None:
    """The planner's problem with each firing off or between the thrust limits, or None.

    A weak burn keeps its impulse at the least thrust, about the middle of its slot. Each iteration
    aims off by what that misses. The shortest firing is left out.
    """
    model = Shooting(request)
    cost, limits = model.as_planned(n_dir)
    aim_m = np.array(request.target_m)
    middles_s = request.slots[:, :2].mean(axis=1)
    for _ in range(_ITERATIONS):
        solution = model.solve(
            cost, [*model.flown(), model.y[-1] == aim_m / model.scale_m, *limits]
        )
        if solution is None:
            return None
        sizes_n = np.maximum(np.linalg.norm(solution.thrust_rtn_n, axis=1), 1e-30)
        levels_n = np.clip(sizes_n, request.min_thrust_n, request.max_thrust_n)
        halves_s = model.lengths_s * np.minimum(sizes_n / levels_n, 1) / 2
        thrusts_n = solution.thrust_rtn_n * (levels_n / sizes_n)[:, None]
        firings = np.c_[middles_s - halves_s, middles_s + halves_s, thrusts_n]
        miss_m = fly(request, firings, 100.0)[1][-1] - request.target_m
        if np.linalg.norm(miss_m) < 0.05:
            return Solution(thrusts_n, float(2 * halves_s @ levels_n) / request.mass_kg)
        aim_m = aim_m - miss_m
    return None
