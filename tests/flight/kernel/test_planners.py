from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codegen import kernel_for, reference
from codegen.library import compile_library, host_compiler
from codegen.random_problems import random_request, random_schedule
from codegen.reference import condensed
from codegen.reference.dynamics import Dynamics
from flight.kernel import ChiefOrbit, Kernel, Shape, Status
from ground_sim.bench.problems import paper_request
from tests.helpers import firings, samples

PLANNERS = pytest.mark.parametrize("planner", ["qp", "fuel"])


def solve(request):
    return kernel_for(Shape.fitting(len(request.slots))).plan(request)


def flown_miss_m(request, plan):
    drifted_m, effects = condensed(request)
    shares = plan.burns["thrust_rtn_n"] / request.max_thrust_n
    return np.linalg.norm(drifted_m + np.einsum("kij,kj->i", effects, shares) - request.target_m)


def sizes(rng, count):
    return [
        1,
        2,
        3,
        512,
        *np.rint(2 ** rng.uniform(0, samples(6, 9), count - 4)).astype(int).tolist(),
    ]


@given(
    st.floats(6.6e6, 4.3e7),
    st.floats(-7, 7),
    st.floats(0, np.pi),
    st.floats(0, 1e5),
    st.floats(0, 2e4),
)
def test_closed_forms_agree_with_quadrature(a_m, u_rad, i_rad, start_s, span_s):
    chief = ChiefOrbit(-50.0, a_m, u_rad, i_rad)
    phi, psi = kernel_for(Shape(8)).matrices(chief, start_s, start_s + span_s)
    dynamics = Dynamics(chief)
    assert phi == pytest.approx(dynamics.phi(span_s), abs=1e-9)
    expected = dynamics.psi(start_s, start_s + span_s)
    assert psi == pytest.approx(expected, abs=1e-9 * np.abs(expected).max() + 1e-6)


@pytest.mark.parametrize(
    ("name", "qp_m_s", "fuel_m_s"),
    [
        ("rendezvous", 0.327, 0.2502),
        ("windows-1", 0.286, 0.2546),
        ("windows-2", 0.303, 0.2622),
        ("out-of-plane", 0.65, 0.5453),
    ],
)
def test_the_papers_cases_cost_what_is_published(name, qp_m_s, fuel_m_s):
    assert solve(paper_request(name, "qp")).delta_v_m_s == pytest.approx(qp_m_s, rel=0.01)
    assert solve(paper_request(name, "fuel")).delta_v_m_s == pytest.approx(fuel_m_s, rel=0.005)


def test_qp_agrees_with_problem_2():
    rng, worst = np.random.default_rng(2), np.zeros(2)
    for burns in sizes(rng, samples(40, 300)):
        share = rng.choice(
            [rng.uniform(0, 0.99), 0.99, 1.01, rng.uniform(1.01, 3)], p=[0.5, 0.2, 0.15, 0.15]
        )
        request = random_request(rng, burns, "qp", share)
        plan, expected = solve(request), reference.problem_2(request)
        assert plan.status is (Status.OK if expected else Status.INFEASIBLE), (burns, share)
        if expected:
            errors = abs(plan.delta_v_m_s / expected.delta_v_m_s - 1), flown_miss_m(request, plan)
            worst = np.maximum(worst, errors)
    print(f"qp: ΔV within {worst[0]:.1e}, miss {worst[1]:.1e} m")
    assert (worst < [1e-3, 0.05]).all()


def test_fuel_agrees_with_clarabel_and_bounds_it():
    rng, worst = np.random.default_rng(3), np.zeros(3)
    for burns in sizes(rng, samples(40, 1000)):
        request = random_request(rng, burns, "fuel", rng.choice([rng.uniform(0.001, 0.99), 0.99]))
        if burns > 3 and rng.random() < 0.2:  # a change of one element alone
            change_m = 10.0 * np.eye(6)[rng.choice([1, 1, 0, 2, 4])]
            request = replace(request, target_m=tuple(condensed(request)[0] + change_m))
            scale = min(1.0, 0.9 * reference.reach(request))
            request = replace(request, target_m=tuple(request.target_m - (1 - scale) * change_m))
        plan, optimum_m_s = solve(request), reference.fuel_problem(request).delta_v_m_s
        assert plan.status is Status.OK
        assert plan.lower_bound_m_s <= optimum_m_s * (1 + 1e-6)  # Clarabel's own tolerance
        errors = (
            abs(plan.delta_v_m_s / optimum_m_s - 1),
            flown_miss_m(request, plan),
            plan.iterations,
        )
        worst = np.maximum(worst, errors)
    print(f"fuel: ΔV within {worst[0]:.1e}, miss {worst[1]:.1e} m, {worst[2]:.0f} iterations")
    assert (worst < [1e-3, 0.05, 1000]).all()


@PLANNERS
@pytest.mark.parametrize("burns", [1, 2, 40])
def test_no_change_costs_nothing(planner, burns):
    request = random_schedule(np.random.default_rng(burns), burns, planner)
    plan = solve(replace(request, target_m=tuple(condensed(request)[0])))
    assert plan.status is Status.OK
    assert plan.delta_v_m_s < 1e-8


@PLANNERS
def test_an_infeasible_plan_ends_at_the_closest_state(planner):
    rng = np.random.default_rng(4)
    for _ in range(samples(8, 150)):
        request = random_request(
            rng, int(2 ** rng.uniform(1, 7)), planner, rng.choice([1.02, 1.3, 4])
        )
        drifted_m, effects = condensed(request)
        shares, goal_m = cp.Variable((len(effects), 3)), request.target_m - drifted_m
        normals, heights = reference.polytope(12, 0.0)
        limits = (
            shares @ normals.T - heights[None] if planner == "qp" else cp.norm(shares, axis=1) - 1
        )
        miss = (np.hstack(list(effects)) @ cp.vec(shares, order="C") - goal_m) / np.linalg.norm(
            goal_m
        )
        least = cp.Problem(cp.Minimize(cp.norm(miss)), [limits <= 0]).solve(
            "CLARABEL", canon_backend="SCIPY"
        )
        plan = solve(request)
        assert plan.status is Status.INFEASIBLE
        assert plan.miss_m == pytest.approx(least * np.linalg.norm(goal_m), rel=0.02, abs=0.05)


@PLANNERS
def test_running_out_of_iterations_is_not_infeasible(planner):
    plan = solve(replace(paper_request("windows-1", planner), max_iterations=2))
    assert (plan.status, plan.iterations) == (Status.ITERATION_LIMIT, 2)
    assert not plan.burns["thrust_rtn_n"].any()


@PLANNERS
def test_a_plan_has_the_same_bits_whatever_came_before(planner):
    kernel, rng = kernel_for(Shape(32)), np.random.default_rng(5)
    request = paper_request("windows-2", planner)
    expected = kernel.plan(request).burns.tobytes()
    for turn in range(samples(30, 300)):
        other = random_request(rng, int(rng.integers(1, 33)), "qp", rng.choice([0.5, 0.999, 1.5]))
        oddities = [{"roe_m": (np.nan,) * 6}, {"mass_kg": np.inf}, {"run_to_cap": True}, {}, {}]
        status = kernel.plan(replace(other, **oddities[turn % 5])).status
        assert (status is Status.BAD_REQUEST) == (turn % 5 < 2)
        assert kernel.plan(request).burns.tobytes() == expected


def test_threads_do_not_mix_their_plans():
    requests = [paper_request(name, "qp") for name in ("windows-1", "windows-2")] * 100
    with ThreadPoolExecutor(4) as pool:
        plans = list(pool.map(solve, requests))
    assert len({plan.burns.tobytes() for plan in plans}) == 2


@pytest.mark.slow
def test_osqp_alone_reaches_the_same_optimum(tmp_path):
    compile_library(
        Shape(32), tmp_path / "alone.so", host_compiler("-O0", "-DUT_QP_NEWTON_ITERATIONS=1")
    )
    request = paper_request("windows-1", "qp")
    plan = Kernel(tmp_path / "alone.so", Shape(32)).plan(request)
    assert plan.status is Status.OK
    assert plan.osqp_iterations > 10
    assert plan.delta_v_m_s == pytest.approx(reference.problem_2(request).delta_v_m_s, rel=1e-4)


@PLANNERS
@pytest.mark.parametrize(
    ("field", "factor"),
    [("thrust_rtn_n", np.nan), ("thrust_rtn_n", 0.99), ("thrust_rtn_n", 9), ("end_s", 1.001)],
)
def test_the_check_refuses_a_damaged_plan(planner, field, factor):
    kernel, request = kernel_for(Shape(32)), paper_request("rendezvous", planner)
    plan = kernel.plan(request)
    assert kernel.check(request, plan)
    assert not kernel.check(request, replace(plan, delta_v_m_s=plan.delta_v_m_s * factor))
    assert not kernel.check(request, replace(plan, miss_m=1.0))
    plan.burns[field][np.abs(firings(plan)[:, 2:]).sum(axis=1).argmax()] *= factor
    assert not kernel.check(request, plan)


def test_drag_is_planned_for():
    request = replace(paper_request("rendezvous", "fuel"), drag_m_s2=-3e-7)
    assert reference.fly(request, firings(solve(request)), 500.0)[1][-1] == pytest.approx(
        [0] * 6, abs=0.01
    )


def test_the_sphere_of_problem_1_costs_about_what_the_polytope_does():
    request = paper_request("windows-1", "qp")
    exact = reference.problem_1(request)
    assert np.linalg.norm(exact.thrust_rtn_n, axis=1).max() <= request.max_thrust_n * (1 + 1e-6)
    assert exact.delta_v_m_s == pytest.approx(solve(request).delta_v_m_s, rel=0.01)


@pytest.mark.parametrize(
    ("field", "most"),
    [
        *(("gamma_first_rad", 1e3), ("miss_weight", 1e3), ("max_thrust_n", 1e4)),
        *(("keep_out_margin_m", 1e6), ("min_firing_s", 1e6), ("passive_s", 1e6)),
        *(("safe_from_s", 1e10), ("spread_m", 1e6), ("spread_m_s", 1e3), ("spread_m_s2", 1.0)),
    ],
)
def test_each_field_is_refused_just_past_the_range_in_the_header(field, most):
    kernel = kernel_for(Shape.fitting(8))
    request = random_request(np.random.default_rng(0), 4, "fuel", 0.5)
    within, past = (kernel.plan(request.changed(**{field: x})) for x in (most, 1.001 * most))
    assert past.status is Status.BAD_REQUEST is not within.status
