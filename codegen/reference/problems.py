"""The paper's Problem 1 and Problem 2, and the problem of least ΔV."""

import warnings
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from codegen.reference.any_orbit import dynamics_of
from flight.kernel import Request
from flight.vectors import Array


@dataclass(frozen=True)
class Solution:
    thrust_rtn_n: Array  # one row for each slot
    delta_v_m_s: float


class Shooting:
    """The paper's unknowns Y and F, tied by the dynamics over every burn and every coast.

    F is in units of the maximum thrust. Y is in units of `scale_m`, which keeps it near one.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.dynamics = dynamics = dynamics_of(request)
        self.times_s = np.r_[request.chief.epoch_s, request.slots[:, :2].ravel(), request.end_s]
        self.accel_m_s2 = request.max_thrust_n / request.mass_kg
        self.scale_m = self.accel_m_s2 / dynamics.n**2
        arcs = list(zip(self.times_s[:-1], self.times_s[1:], strict=True))
        self.phi = [dynamics.transition(start, end) for start, end in arcs]
        self.psi = [dynamics.psi(start, end) * self.accel_m_s2 for start, end in arcs]
        self.drag = np.array([0, request.drag_m_s2 / self.accel_m_s2, 0])

        self.y = cp.Variable((len(arcs) + 1, 6))
        self.f = cp.Variable((len(arcs), 3))
        self.burns, self.coasts = self.f[1::2], self.f[0::2]
        self.limits = request.slots[:, 2]
        self.lengths_s = request.slots[:, 1] - request.slots[:, 0]

    def flown(self) -> list[cp.Constraint]:
        """y₀ is given, y_{k+1} = Φ_k y_k + Ψ_k f_k, and there is no thrust in a coast."""
        phi: Any = sparse.block_diag(self.phi)
        psi: Any = sparse.block_diag(self.psi) / self.scale_m
        forces = cp.vec(self.f, order="C") + np.tile(self.drag, len(self.psi))
        return [
            self.y[0] == np.array(self.request.roe_m) / self.scale_m,
            cp.vec(self.y[1:], order="C") == phi @ cp.vec(self.y[:-1], order="C") + psi @ forces,
            self.coasts == 0,
        ]

    def arrives(self) -> list[cp.Constraint]:
        return [*self.flown(), self.y[-1] == np.array(self.request.target_m) / self.scale_m]

    def in_sphere(self) -> list[cp.Constraint]:
        return [cp.norm(self.burns, axis=1) <= self.limits]

    def in_polytope(self, n_dir: int) -> list[cp.Constraint]:
        normals, heights = polytope(n_dir, self.request.gamma_first_rad)
        return [self.burns @ normals.T <= np.outer(self.limits, heights)]

    def energy(self) -> cp.Expression:
        """tr(FᵀF)"""
        return cp.sum_squares(self.f)

    def fuel(self) -> cp.Expression:
        """ΔV, in units of a full burn of the mean length."""
        return (self.lengths_s / self.lengths_s.mean()) @ cp.norm(self.burns, axis=1)

    def position(self, time_s: float) -> cp.Expression:
        """Of the deputy in RTN, in metres."""
        arc = min(int(np.searchsorted(self.times_s, time_s, "right")), len(self.phi)) - 1
        start_s = self.times_s[arc]
        forced = self.dynamics.psi(start_s, time_s) * self.accel_m_s2 @ (self.f[arc] + self.drag)
        roe_m = self.dynamics.transition(start_s, time_s) * self.scale_m @ self.y[arc] + forced
        position: cp.Expression = self.dynamics.position_map(np.array([time_s]))[0] @ roe_m
        return position

    def as_planned(self, n_dir: int) -> tuple[cp.Expression, list[cp.Constraint]]:
        """The cost and the thrust set of the request's planner."""
        if self.request.planner == "qp":
            return self.energy(), self.in_polytope(n_dir)
        return self.fuel(), self.in_sphere()

    def solve(self, cost: cp.Expression, constraints: list[cp.Constraint]) -> Solution | None:
        return solved(self.request, self.burns, cost, constraints)


def solved(
    request: Request, shares: cp.Expression, cost: cp.Expression, constraints: list[cp.Constraint]
) -> Solution | None:
    """The optimum, or None if the problem is infeasible."""
    problem = cp.Problem(cp.Minimize(cost), constraints)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of an inaccurate solution; callers compare anyway
        problem.solve(cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return None
    thrusts_n = np.asarray(shares.value) * request.max_thrust_n
    impulse_n_s = (request.slots[:, 1] - request.slots[:, 0]) @ np.linalg.norm(thrusts_n, axis=1)
    return Solution(thrusts_n, float(impulse_n_s) / request.mass_kg)


def polytope(n_dir: int, gamma_first_rad: float) -> tuple[Array, Array]:
    """The faces `normals @ f <= heights`: a polygon in T-N, and rhombuses in R-T and R-N."""
    gamma = gamma_first_rad + 2 * np.pi * np.arange(n_dir) / n_dir
    corner = np.pi / 4 + np.pi / 2 * np.arange(4)
    normals = np.vstack(
        [
            np.c_[0 * gamma, np.cos(gamma), np.sin(gamma)],
            np.c_[np.cos(corner), np.sin(corner), 0 * corner],
            np.c_[np.cos(corner), 0 * corner, np.sin(corner)],
        ]
    )
    return normals, np.r_[np.full(n_dir, np.cos(np.pi / n_dir)), np.full(8, np.cos(np.pi / 4))]


def problem_1(request: Request) -> Solution | None:
    """Least control energy within the thrust sphere."""
    model = Shooting(request)
    return model.solve(model.energy(), model.arrives() + model.in_sphere())


def problem_2(request: Request, n_dir: int = 12) -> Solution | None:
    """Least control energy within the polytope: what the `qp` planner solves."""
    model = Shooting(request)
    return model.solve(model.energy(), model.arrives() + model.in_polytope(n_dir))


def fuel_problem(request: Request) -> Solution | None:
    """Least ΔV within the thrust sphere: what the `fuel` planner solves."""
    model = Shooting(request)
    return model.solve(model.fuel(), model.arrives() + model.in_sphere())


def reach(request: Request, n_dir: int = 12) -> float:
    """How many times the requested change the planner's thrust set can make. Below 1: too few."""
    model = Shooting(request)
    drifted_m = np.array(request.roe_m)
    for phi, psi in zip(model.phi, model.psi, strict=True):
        drifted_m = phi @ drifted_m + psi @ model.drag
    share = cp.Variable()
    end_m = drifted_m + share * (np.array(request.target_m) - drifted_m)
    _, limits = model.as_planned(n_dir)
    model.solve(-share, [*model.flown(), model.y[-1] == end_m / model.scale_m, *limits])
    return float(np.asarray(share.value))
