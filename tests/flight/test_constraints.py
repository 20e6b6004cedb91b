from dataclasses import replace

import numpy as np
import pytest

from codegen import kernel_for, reference
from codegen.samples import random_fly_by
from flight.kernel import Shape, Status
from ground_sim.bench.problems import paper_request
from tests.helpers import firings, samples

pytestmark = pytest.mark.parametrize("planner", ["qp", "fuel"])


def solve(request):
    return kernel_for(Shape.fitting(64, constrained=True)).plan(request)


def closest_m(request, plan):
    return np.linalg.norm(reference.fly(request, firings(plan), 3.0)[2], axis=1).min()


def test_the_fly_by_has_its_reference_cost(planner):
    request = replace(paper_request("fly-by", planner), keep_out_margin_m=0.0)
    plan = solve(request)
    assert plan.delta_v_m_s == pytest.approx({"qp": 0.142, "fuel": 0.109}[planner], rel=0.02)
    assert closest_m(request, plan) >= 200


def test_random_fly_bys_are_clear_and_found(planner):
    rng, solvable, found = np.random.default_rng(8), 0, 0
    for _ in range(samples(6, 200)):
        request = random_fly_by(rng, planner, int(rng.integers(16, samples(24, 64))))
        plan = solve(request)
        if plan.flyable:
            assert closest_m(request, plan) >= request.keep_out_m
        else:
            assert not plan.burns["thrust_rtn_n"].any()
        if reference.with_keep_out(request):
            solvable, found = solvable + 1, found + plan.reaches
    print(f"{planner}: found {found} of {solvable}")
    assert found >= 0.95 * solvable > 0


def test_a_path_straight_through_the_chief(planner):
    """The deputy coasts through the chief, so the free plan has no thrust and no tangent."""
    request, kernel = paper_request("fly-by", planner), kernel_for(Shape(8))
    meeting_s = request.end_s / 2
    u_rad = request.chief.at(meeting_s).u_rad
    meeting_m = 300 * np.array([0, 0, 0, 0, np.cos(u_rad), np.sin(u_rad)]) + [
        100,
        0,
        100 * np.cos(u_rad),
        100 * np.sin(u_rad),
        0,
        0,
    ]
    start_m, end_m = (
        kernel.matrices(request.chief, meeting_s, t)[0] @ meeting_m for t in (0, request.end_s)
    )
    request = replace(request, roe_m=tuple(start_m), target_m=tuple(end_m), keep_out_m=50.0)
    assert np.linalg.norm(kernel.predict(request, None, [meeting_s])[1]) < 1e-6
    plan = solve(request)
    assert plan.status is Status.OK
    assert closest_m(request, plan) >= 50


def test_no_plan_is_given_if_none_is_clear(planner):
    request = replace(paper_request("fly-by", planner), keep_out_m=1400.0)
    plan = solve(request)
    assert plan.status is Status.NO_CLEAR_PATH
    assert not plan.burns["thrust_rtn_n"].any()


@pytest.mark.parametrize("share", [0.35, 1.0])
@pytest.mark.parametrize("name", ["rendezvous", "out-of-plane-fuel", "fly-by"])
def test_every_firing_is_off_or_between_the_limits(planner, name, share):
    request = replace(paper_request(name, planner), min_thrust_n=share * 7e-3, min_firing_s=5.0)
    plan = solve(request)
    fired = firings(plan)[plan.burns["thrust_rtn_n"].any(axis=1)]
    sizes = np.linalg.norm(fired[:, 2:], axis=1) / 7e-3
    assert plan.status is Status.OK
    assert share - 1e-9 <= sizes.min() <= sizes.max() <= 1 + 1e-9
    assert (fired[:, 1] - fired[:, 0]).min() >= 5
    assert reference.fly(request, fired, 500.0)[1][-1] == pytest.approx(request.target_m, abs=0.05)
    assert closest_m(request, plan) >= request.keep_out_m


def test_unused_constraints_change_no_plan(planner):
    request = paper_request("windows-1", planner)
    assert firings(solve(request)) == pytest.approx(
        firings(kernel_for(Shape(32)).plan(request)), abs=1e-9
    )
