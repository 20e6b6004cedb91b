"""Chosen switching times, against the lower bound on ΔV, a grid, and published optima."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from codegen import reference
from flight import EventKind
from flight.config.schedule import rows_of
from flight.kernel import Status
from flight.kernel.plans import Choice
from ground_sim import plan
from ground_sim.mission.mission import load_mission
from ground_sim.results.plan import PlanResult
from ground_sim.simulation.open_loop import plan_once
from tests.flight.faults import fault, with_faults
from tests.helpers import FUEL, NO_ERRORS, flown, run_of, samples

CHOSEN = "out-of-plane-chosen"


def without_burn_lengths(name, *sets):
    scenario = load_mission(name, [FUEL, *sets]).scenario
    timing = scenario.schedule.model_copy(update={"burn_orbits": None, "phases": None})
    return scenario.model_copy(update={"schedule": timing})


@pytest.mark.parametrize(
    ("name", "bound_m_s", "allowed"),
    [
        ("out-of-plane", 0.4606, 1.01),
        ("rendezvous", 0.2423, 1.01),
        ("windows-1", 0.2374, 1.015),
        ("windows-2", 0.2488, 1.015),
    ],
)
def test_the_papers_cases_come_near_their_lower_bounds(name, bound_m_s, allowed):
    result = plan(without_burn_lengths(name))
    print(f"{result.delta_v_m_s:.4f} of {result.delta_v_limit_m_s:.4f}, {len(result.burns)} burns")
    assert (result.status, result.record.on_the_grid) == ("ok", False)
    assert result.delta_v_limit_m_s == pytest.approx(bound_m_s, rel=2e-3)
    assert 1 <= result.delta_v_m_s / result.delta_v_limit_m_s <= allowed


def random_manoeuvre(rng, rate_deg_s):
    sizes_m = rng.choice([0.2, 1.0]) * np.array([30, 3000, 300, 300, 300, 300])
    start_m, target_m = rng.uniform(-1, 1, (2, 6)) * sizes_m
    return {
        "chief.a_km": rng.uniform(6750, 7500),
        "chief.i_deg": rng.uniform(10, 170),
        "chief.u_deg": rng.uniform(0, 360),
        "deputy.max_thrust_mN": rng.uniform(3, 15),
        "deputy.max_slew_rate_deg_s": rate_deg_s,
        "deputy.roe_m": start_m.tolist(),
        "target.roe_m": target_m.tolist(),
        "schedule.duration_orbits": rng.uniform(3, 12),
    }


@pytest.mark.parametrize("rate_deg_s", [2.0, 0.5])
def test_no_random_manoeuvre_is_refused_or_costlier_than_on_a_grid(rate_deg_s):
    rng, ratios = np.random.default_rng(13), []
    while len(ratios) < samples(12, 200):
        keys = random_manoeuvre(rng, rate_deg_s)
        grid = load_mission("minimal", keys | {"schedule.burn_orbits": 0.1}).planned().plan
        if grid.status is Status.OK:
            result = PlanResult(plan_once(load_mission("minimal", keys)))
            assert result.status == "ok", keys
            assert result.delta_v_limit_m_s <= result.delta_v_m_s <= grid.delta_v_m_s + 1e-9
            ratios.append(result.delta_v_m_s / result.delta_v_limit_m_s)
    print(f"over the limit: {np.percentile(ratios, [50, 95, 100]).round(4)}")
    assert np.median(ratios) <= 1.01


@pytest.mark.parametrize("seed", range(samples(2, 20)))
def test_the_lower_bound_is_just_below_cvxpy_on_a_fine_grid(seed):
    keys = random_manoeuvre(np.random.default_rng(seed), 2.0)
    mission = load_mission("minimal", keys | {"deputy.max_thrust_mN": 30.0})
    edges_s = np.linspace(0, mission.request.end_s, 400)
    fine = replace(mission.request, slots=rows_of(np.c_[edges_s[:-1], edges_s[1:]]))
    least_m_s = reference.condensed_problem(fine, 12).delta_v_m_s
    assert 0.99 * least_m_s <= PlanResult(plan_once(mission)).delta_v_limit_m_s <= least_m_s


def test_each_coast_lasts_as_long_as_its_own_turn():
    burns = plan(without_burn_lengths("rendezvous", "deputy.max_slew_rate_deg_s=0.5")).burns
    gaps_s, turns_deg = [], []
    for before, after in pairwise(burns):
        a, b = (np.array(x.thrust_rtn_n) / math.hypot(*x.thrust_rtn_n) for x in (before, after))
        gaps_s.append(after.start_s - before.end_s)
        turns_deg.append(np.degrees(np.arccos(np.clip(a @ b, -1, 1))))
    assert (np.array(gaps_s) >= 10 + np.array(turns_deg) / 0.5 - 1e-3).all()
    assert min(gaps_s) < 180 / 0.5 / 2


def test_a_failed_choice_falls_back_on_a_grid_and_says_so():
    mission = load_mission(CHOSEN)

    class Undecided:
        plan = mission.kernel.plan

        def choose(self, _request, _timing):
            return Choice(Status.ITERATION_LIMIT)

    run = run_of(mission, planner=Undecided())
    assert (run.status, run.counters[EventKind.GRID_FALLBACK]) == ("ok", 1)
    assert "grid" in run.verdict.message


def test_a_missed_burn_has_the_times_chosen_again():
    run = with_faults(fault("missed_burn", 2), name=CHOSEN)
    assert (run.status, run.counters[EventKind.BURN_ANOMALY]) == ("ok", 1)
    assert run.counters[EventKind.TIMES_CHOSEN] > 1


def test_a_reboot_at_every_cycle_changes_no_chosen_time():
    rebooted = with_faults(fault("reboot", 0, duration_orbits=20), name="real-hardware")
    assert rebooted.burns == with_faults(name="real-hardware").burns


def test_chosen_times_keep_out_of_the_sphere():
    result = plan(without_burn_lengths("fly-by"))
    assert result.status == "ok"
    assert result.min_separation_m >= 200


@pytest.mark.parametrize("orbits", [0.0, 1.0])
def test_chosen_times_keep_the_correction_reserve(orbits):
    timing = "schedule={duration_orbits = 7}"
    run = flown("rendezvous", FUEL, timing, NO_ERRORS, f"guidance.correction_orbits={orbits}")
    late = [burn for burn in run.burns if burn.start_s > 6 * run.mission.period_s]
    most_n = max((np.linalg.norm(burn.thrust_rtn_n) for burn in late), default=0.0)
    assert run.status == "ok"
    assert (most_n < 0.6 * run.mission.request.max_thrust_n) == (orbits > 0)
