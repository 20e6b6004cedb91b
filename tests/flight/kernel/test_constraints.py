from dataclasses import replace

import numpy as np
import pytest

from codegen import kernel_for, reference
from codegen.random_problems import random_fly_by
from flight.kernel import Shape, Status
from ground_sim.bench.problems import paper_request
from ground_sim.mission.mission import load_mission
from tests.helpers import firings, run_of, samples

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


def test_a_path_that_need_not_pass_the_chief_does_not_go_round_it(planner):
    """The cheapest path without the sphere drifts forward through the chief, and back."""
    sets = {
        "chief.a_km": 6942,
        "chief.i_deg": 59,
        "chief.u_deg": 75,
        "deputy.mass_kg": 50,
        "deputy.roe_m": [0, -1355, 0, 131, 0, 0],
        "target.roe_m": [0, -1450, 0, 0, 0, 0],
        "schedule.duration_orbits": 12,
        "schedule.burn_orbits": 0.3,
        "guidance.keep_out_radius_m": 500,
        "guidance.planner": planner,
    }
    request = load_mission("fly-by", sets).request
    plan = solve(request)
    assert closest_m(request, plan) >= 500
    assert plan.delta_v_m_s <= 1.1 * solve(replace(request, keep_out_m=0.0)).delta_v_m_s


def test_a_tight_flight_stays_on_the_side_that_it_planned(planner):
    sets = {
        "chief.a_km": 7593,
        "chief.i_deg": 81,
        "chief.u_deg": 75,
        "chief.ex": 0.007,
        "deputy.max_thrust_mN": {"qp": 5.0, "fuel": 4.0}[planner],
        "deputy.roe_m": [0, 1369, 33, -198, 152, 0],
        "target.roe_m": [0, -2165, 13, 0, 0, 0],
        "schedule.duration_orbits": 10,
        "schedule.burn_orbits": 0.45,
        "guidance.keep_out_radius_m": 500,
        "guidance.planner": planner,
    }
    mission = load_mission("fly-by", sets)
    run = run_of(mission)
    assert run.min_separation_m >= 500
    assert run.delta_v_m_s <= 1.05 * solve(mission.request).delta_v_m_s


def test_a_small_change_is_gathered_into_firings_that_are_long_enough(planner):
    request = paper_request("rendezvous", planner)
    drift = {"roe_m": (0, 300, 0, 0, 0, 0), "target_m": (0, 0, 0, 0, 0, 0)}
    plan = solve(replace(request, **drift, min_thrust_n=7e-3, min_firing_s=90.0))
    assert plan.flyable
    assert plan.miss_m < 15
