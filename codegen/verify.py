"""Holds each newly built kernel against the CVXPY reference."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codegen import reference
from codegen.compiler import BuildError
from codegen.random_problems import random_fly_by, random_request
from flight.kernel import AnyOrbit, Kernel, Plan, Request, Shape, Status

_TOLERANCE = 1e-3
_LOCAL_TOLERANCE = 0.1  # two searches for a local optimum need not end at the same one
_FLY_BY_BURNS = 16
_LONGEST_CHAIN = 64  # of burns, in the paper's own form of the problem


class Case(NamedTuple):
    request: Request
    plan: Plan
    reference_m_s: float | None  # CVXPY's ΔV, or None if it finds no plan
    tolerance: float

    @property
    def fault(self) -> str | None:
        """How the plan differs from the reference's."""
        plan, reference_m_s = self.plan, self.reference_m_s
        verdict = Status.INFEASIBLE if reference_m_s is None else Status.OK
        if reference_m_s is None and plan.status is Status.NO_CLEAR_PATH:
            return None
        if plan.status is not verdict:
            return f"status {plan.status}, where CVXPY finds {verdict}"
        if reference_m_s and abs(plan.delta_v_m_s / reference_m_s - 1) > self.tolerance:
            return f"ΔV {plan.delta_v_m_s} m/s, where CVXPY finds {reference_m_s}"
        return None


def compared(kernel: Kernel, request: Request) -> Case:
    """With a keep-out sphere or with a minimum thrust, but not both."""
    n_dir, plan = kernel.shape.n_dir, kernel.plan(request)
    if request.passive_s:
        solution = reference.with_passive_safety(request, starts=2)
    elif request.keep_out_m:
        solution = reference.with_keep_out(request, n_dir)
    elif request.min_thrust_n:
        solution = reference.with_min_thrust(request, n_dir)
    elif len(request.slots) > _LONGEST_CHAIN or request.any_orbit:
        solution = reference.condensed_problem(request, n_dir)
    elif request.planner == "qp":
        solution = reference.problem_2(request, n_dir)
    else:
        solution = reference.fuel_problem(request)
    tolerance = _LOCAL_TOLERANCE if request.keep_out_m or request.min_thrust_n else _TOLERANCE
    return Case(request, plan, solution.delta_v_m_s if solution else None, tolerance)


def verify(kernel: Kernel) -> list[Case]:
    """Solves a few problems with each planner: full, part-full, infeasible and constrained."""
    shape = kernel.shape
    cases = [compared(kernel, r) for planner in shape.planners for r in _requests(shape, planner)]
    for case in cases:
        if case.fault:
            planner = case.request.planner
            raise BuildError(
                f"kernel {shape.name} failed verification: {planner} gives {case.fault}"
            )
    return cases


def _requests(shape: Shape, planner: str) -> list[Request]:
    rng = np.random.default_rng(shape.capacity)
    few = min(shape.capacity, 6)
    sizes = (shape.capacity, 0.9), (few, 0.4), (few, 1.2)
    requests = [
        random_request(rng, burns, planner, share, shape.n_dir, shape.any_orbit)
        for burns, share in sizes
    ]
    if shape.capacity >= _FLY_BY_BURNS:
        fly_by = random_fly_by(np.random.default_rng(0), planner, _FLY_BY_BURNS)
        if shape.any_orbit:
            fly_by = replace(fly_by, chief=AnyOrbit(*fly_by.chief)._replace(ex=0.03, ey=-0.02))
        weak = replace(fly_by, keep_out_m=0.0, min_thrust_n=fly_by.max_thrust_n / 3)
        if shape.passive_safety and planner == "fuel":
            helix_m = 0.0, 0.0, 0.0, 2 * fly_by.keep_out_m, 0.0, 2 * fly_by.keep_out_m
            start_m = 0.0, -10 * fly_by.keep_out_m, 0.0, 0.0, 0.0, 0.0
            requests.append(replace(fly_by, roe_m=start_m, target_m=helix_m, passive_s=2e4))
        requests += [fly_by] * shape.keep_out + [weak] * shape.min_thrust
    return requests
