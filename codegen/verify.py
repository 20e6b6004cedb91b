"""Holds each newly built kernel against the CVXPY reference."""

import numpy as np

from codegen import reference
from codegen.compiler import BuildError
from codegen.samples import random_request
from flight.kernel import Kernel, Plan, Request, Status

DELTA_V_TOLERANCE = 1e-3


def disagreement(request: Request, plan: Plan, n_dir: int) -> str | None:
    """How a plan differs from the reference's, or None."""
    if request.planner == "qp":
        expected = reference.problem_2(request, n_dir)
    else:
        expected = reference.fuel_problem(request)
    verdict = Status.INFEASIBLE if expected is None else Status.OK
    if plan.status is not verdict:
        return f"status {plan.status}, where CVXPY finds {verdict}"
    if expected and abs(plan.delta_v_m_s / expected.delta_v_m_s - 1) > DELTA_V_TOLERANCE:
        return f"ΔV {plan.delta_v_m_s} m/s, where CVXPY finds {expected.delta_v_m_s}"
    return None


def verify(kernel: Kernel) -> list[tuple[Request, Plan]]:
    """Solves a full, a part-full and an infeasible problem with each planner, and returns them."""
    shape = kernel.shape
    rng = np.random.default_rng(shape.capacity)
    few = min(shape.capacity, 6)
    checked = []
    for planner in shape.planners:
        for burns, share in ((shape.capacity, 0.9), (few, 0.4), (few, 1.2)):
            request = random_request(rng, burns, planner, share, shape.n_dir)
            plan = kernel.plan(request)
            if fault := disagreement(request, plan, shape.n_dir):
                raise BuildError(f"kernel {shape.name} failed verification: {planner} gives {fault}")
            checked.append((request, plan))
    return checked
