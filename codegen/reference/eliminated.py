"""The problems with their states eliminated. Over thousands of burns, the tolerances of the
paper's chain of equalities add up to more than the accuracy that is checked."""

import cvxpy as cp
import numpy as np

from codegen.reference.any_orbit import dynamics_of
from codegen.reference.problems import Solution, polytope, solved
from flight.kernel import Request
from flight.vectors import Array


def condensed(request: Request) -> tuple[Array, Array]:
    """Where the state drifts to, and the 6×3 effect on it of full thrust in each slot."""
    dynamics = dynamics_of(request)
    accel_m_s2 = request.max_thrust_n / request.mass_kg
    effects = [
        dynamics.transition(end_s, request.end_s) @ dynamics.psi(start_s, end_s) * accel_m_s2
        for start_s, end_s, _ in request.slots
    ]
    drifted_m = dynamics.transition(request.chief.epoch_s, request.end_s) @ request.roe_m
    if request.drag_m_s2:
        drifted_m += dynamics.psi(request.chief.epoch_s, request.end_s)[:, 1] * request.drag_m_s2
    return drifted_m, np.array(effects)


def condensed_problem(request: Request, n_dir: int = 12) -> Solution | None:
    """That of the request's planner, with its six rows made orthonormal."""
    drifted_m, effects = condensed(request)
    basis, triangle = np.linalg.qr(np.hstack(list(effects)).T)
    goal = np.linalg.solve(triangle.T, request.target_m - drifted_m)
    shares, limits = cp.Variable((len(effects), 3)), request.slots[:, 2]
    if request.planner == "qp":
        normals, heights = polytope(n_dir, request.gamma_first_rad)
        cost, within = cp.sum_squares(shares), shares @ normals.T <= np.outer(limits, heights)
    else:
        lengths_s, sizes = request.slots[:, 1] - request.slots[:, 0], cp.norm(shares, axis=1)
        cost, within = lengths_s / lengths_s.mean() @ sizes, sizes <= limits
    return solved(request, shares, cost, [basis.T @ cp.vec(shares, order="C") == goal, within])
