from dataclasses import replace

import numpy as np
import pytest

from codegen import kernel_for, reference
from codegen.random_problems import random_fly_by
from flight.kernel import ChiefOrbit, Plan, Request, Shape, Status, layout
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


@pytest.mark.parametrize("growth_m_s", [0.0, 1e-3])
def test_a_kernel_with_only_the_sphere_keeps_the_covariance_margin(planner, growth_m_s):
    request = replace(paper_request("fly-by", planner), spread_m=60.0, spread_m_s=growth_m_s)
    plan = solve(request)
    assert plan.status is Status.OK
    assert 200 + 0.9 * 60 <= closest_m(request, plan) <= 262
    with_more = kernel_for(Shape.fitting(64, constrained=True, passive_safety=True)).plan(request)
    assert with_more.burns.tobytes() == plan.burns.tobytes()


def test_that_margin_grows_along_the_track_between_the_slots(planner):
    """The deputy waits behind the chief, where only an error along the track could bring it in."""
    request = paper_request("fly-by", planner)
    slots, swing_m = request.slots[::4], (0, -500, 130, 0, 0, 0)
    end_m = kernel_for(Shape(8)).matrices(request.chief, 0, request.end_s)[0] @ swing_m
    request = replace(request, slots=slots, roe_m=swing_m, target_m=tuple(end_m))
    assert solve(request).delta_v_m_s < 1e-6
    growing = replace(request, spread_m_s=100 / np.diff(slots[:, 0]).max())

    def least_m(plan):
        times_s, _, positions_m = reference.fly(growing, firings(plan), 5.0)
        middle = (times_s > slots[0, 0] + 6000) & (times_s < slots[-1, 0] - 6000)
        ages_s = times_s - slots[np.searchsorted(slots[:, 0], times_s, "right") - 1, 0]
        positions_m[:, 1] += growing.spread_m_s * ages_s
        return np.linalg.norm(positions_m[middle], axis=1).min()

    assert solve(growing).status is Status.OK
    assert least_m(solve(request)) < 180 and least_m(solve(growing)) >= 200


def test_the_check_sees_the_sphere_entered_by_a_millimetre_in_a_hundred_metres(planner):
    request = replace(paper_request("fly-by", planner), keep_out_margin_m=0.0)
    kernel, plan = kernel_for(Shape.fitting(64, constrained=True)), solve(request)
    least_m = np.linalg.norm(reference.fly(request, firings(plan), 0.5)[2], axis=1).min()
    assert kernel.check(replace(request, keep_out_m=(1 - 1e-5) * least_m), plan)
    assert not kernel.check(replace(request, keep_out_m=(1 + 1e-5) * least_m), plan)


def test_a_strong_burn_that_ends_near_the_sphere_is_scanned_on_both_sides(planner):
    slots = np.array([[20.0 * k, 20.0 * k + 16, 1] for k in range(10)])
    ends_m = (106, -30, 107, 0, 0, 0), (0, 30, 0, 0, 0, 0)
    request = Request(ChiefOrbit(0, 7e6, 0, 1.7), *ends_m, 200.0, slots, 100.0, 100.0, planner)
    request = replace(request, keep_out_m=10.0, min_thrust_n=100.0)
    plan = solve(request)
    least_m = np.linalg.norm(reference.fly(request, firings(plan), 0.02)[2], axis=1).min()
    assert least_m >= 10 if plan.flyable else plan.status is Status.NO_CLEAR_PATH


@pytest.mark.parametrize("accel_m_s2", [1e-4, 1e-2, 1.0])
def test_the_check_finds_the_closest_approach_round_a_burn_of_any_strength(planner, accel_m_s2):
    """The deputy moves near the chief, and brakes. The truth is a dense sampling."""
    rng, kernel = np.random.default_rng(0), kernel_for(Shape.fitting(64, constrained=True))
    chief, n = ChiefOrbit(0.0, 7e6, 0.0, 1.7), 1.078e-3
    for _ in range(samples(40, 400)):
        (x, y, z), push = rng.normal(0, 30, (2, 3))
        burn_s, push = np.sqrt(50 / accel_m_s2) * rng.uniform(0.2, 3), push / np.linalg.norm(push)
        vx, vy, vz = (rng.normal(0, 0.3, 3) - rng.uniform(0, 1.2) * push) * accel_m_s2 * burn_s / n
        roe_m = 4 * x + 2 * vy, y - 2 * vx, 3 * x + 2 * vy, -vx, vz, -z
        slots, end_s = np.array([[0, burn_s, 1]]), burn_s + 400
        request = Request(chief, roe_m, roe_m, end_s, slots, 2 * accel_m_s2, 1.0, planner)
        burns = np.zeros(1, layout.BURN)
        burns[["end_s", "thrust_rtn_n"]] = burn_s, accel_m_s2 * push
        times_s = np.linspace(0, end_s, 2001)
        for _ in range(3):
            ranges_m = np.linalg.norm(kernel.predict(request, burns, times_s)[1], axis=1)
            near = np.clip(ranges_m.argmin() + np.array([-1, 1]), 0, len(times_s) - 1)
            times_s = np.linspace(*times_s[near], 41)
        final_m = tuple(kernel.predict(request, burns, [end_s])[0][0])
        figures = {"delta_v_m_s": accel_m_s2 * burn_s, "final_roe_m": final_m}
        plan = replace(Plan.failed(Status.OK), burns=burns, **figures)
        for share, passes in (0.9999, True), (1.0001, False):
            sphere = replace(request, target_m=final_m, keep_out_m=share * ranges_m.min())
            assert kernel.check(sphere, plan) == passes
