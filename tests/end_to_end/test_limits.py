"""The planner counts on no burn that the hardware's limits forbid."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight import EventKind, Spacecraft, open_schedule
from flight.config.schedule import rows_of
from flight.kernel.plans import Timing
from ground_sim import load_scenario, plan, simulate
from ground_sim.mission.mission import load_mission
from ground_sim.results.hardware import broken_limits
from ground_sim.scenario.overrides import with_overrides
from ground_sim.scenario.validate import validated
from tests.flight.faults import fault, of_kind, with_faults
from tests.helpers import NO_ERRORS, flown, run_of, samples
from tests.missions import drift
from tests.random_missions import random_scenario

BATCH = samples(5, 50)


@pytest.mark.parametrize("batch", range(samples(1, 6)))
def test_every_random_mission_that_plan_accepts_arrives_and_no_burn_is_cut(batch):
    statuses = Counter()
    for seed in range(BATCH * batch, BATCH * (batch + 1)):
        planned, run = plan(scenario := random_scenario(seed)), simulate(scenario)
        assert (run.status == "ok") == (planned.status == "ok"), seed
        assert not of_kind(run, EventKind.FIRING_LIMITED), seed
        assert EventKind.OVERSPENT not in run.counters, seed
        if loop := getattr(planned, "closed_loop", None):  # the open loop promises no more
            assert loop.status == "ok" or not planned.solve.plan.reaches, seed
        statuses[run.status] += 1
    print(dict(statuses))
    assert statuses["ok"] > BATCH / 2


@pytest.mark.parametrize("seed", samples([2, pytest.param(21, marks=pytest.mark.slow)], range(60)))
def test_nor_is_one_cut_with_noise_and_faults(seed):
    faults = [
        {"kind": "missed_burn", "at_orbits": 1.0},
        {"kind": "hold", "at_orbits": 2.3},
        {"kind": "resume", "at_orbits": 2.9},
        {"kind": "new_end_time", "at_orbits": 4.0, "end_orbits": 100.0},
    ]
    changes = {"errors": {"roe_sigma_m": 1.0, "pointing_arcsec": 100.0}, "faults": faults}
    table = with_overrides(random_scenario(seed).model_dump(exclude_none=True), changes)
    run = simulate(validated(table))
    assert not of_kind(run, EventKind.FIRING_LIMITED)
    assert not run.forbidden_thrust_s


def test_a_drift_brakes_within_its_duty():
    keys = {"deputy__max_thrust_mN": 4.0, "deputy__max_duty": 0.22, "target__tolerance_m": 10.0}
    run = run_of(drift(-600e3, 2.4, errors={}, **keys))
    assert run.status == "ok"
    assert not of_kind(run, EventKind.FIRING_LIMITED)
    for solve in (
        run.first_solve,
        *(cycle.solves[-1] for cycle in run.cycles[50::50] if cycle.solves),
    ):
        assert busiest_share(solve.request.slots, run.mission.period_s) <= 0.22 + 1e-6


def busiest_share(slots, period_s):
    starts_s = slots[:, :1]
    open_s = np.minimum(slots[:, 1], starts_s + period_s) - np.maximum(slots[:, 0], starts_s)
    return np.maximum(open_s, 0).sum(axis=1).max() / period_s


@pytest.mark.parametrize("duty", [0.05, 0.15, 0.3, 0.6])
def test_the_kernels_correction_slots_keep_to_the_duty(duty):
    mission = load_mission("out-of-plane-chosen", {"deputy.max_thrust_mN": 5 / duty})
    request = replace(mission.request, slots=rows_of([(0.0, mission.end_s)]))
    timing = Timing(0.03, 0.0, 10.0, 0.0, 0.0, 0.0, 0.0, duty, mission.period_s, 0.0)
    bare, with_corrections = (
        mission.kernel.choose(request, timing._replace(spare_orbits=orbits))[1]
        for orbits in (0.0, 0.1)
    )
    assert len(with_corrections) > len(bare)
    assert busiest_share(np.array(with_corrections), mission.period_s) <= duty


def test_a_later_end_on_given_burns_keeps_to_the_duty():
    later, farther = fault("new_end_time", 1, end_orbits=14), [0, 0, 273, 0, 560, 120]
    sets = "deputy.max_duty=0.4", "deputy.max_thrust_mN=12"
    run = with_faults(later, fault("new_target", 6, roe_m=farther), sets=sets)
    assert (run.status, run.target_m[4]) == ("ok", 560)
    assert busiest_share(run.schedule.slot_rows, run.mission.period_s) <= 0.4 + 1e-6
    assert not broken_limits(run.record.world, run.mission.period_s, run.burns)


def test_slow_wheels_get_the_time_for_each_replans_turns():
    sets = "deputy.max_slew_rate_deg_s=0.3", "errors.roe_sigma_m=5", "target.tolerance_m=20"
    for seed in range(samples(4, 100)):
        run = flown("out-of-plane-chosen", *sets, "deputy.max_thrust_mN=12", seed=seed)
        assert not of_kind(run, EventKind.FIRING_LIMITED), seed


def test_plan_says_when_only_its_linear_model_arrives():
    """The paper's planner keeps a plan that has strayed by less than its threshold."""
    scenario = load_scenario("out-of-plane", [NO_ERRORS, "target.tolerance_m=0.05"])
    result = plan(scenario)
    assert result.solve.plan.reaches
    assert result.status == simulate(scenario).status == "missed_target"
    assert "but the closed loop fails without errors. Ended" in result.verdict.message


@pytest.mark.parametrize("along_m", samples([-7000], range(-9000, -4000, 250)))
def test_plan_and_run_agree_on_a_safe_approach_in_eclipse(along_m):
    keys = {
        **{"epoch": "2025-06-02", "schedule.no_thrust_in_eclipse": True, "errors": {}},
        **{"deputy.roe_m": [0, along_m, 0, 0, 0, 0], "deputy.max_thrust_mN": 15.0},
        **{"schedule.duration_orbits": 7, "dispersions": {}},
    }
    run = simulate(scenario := load_scenario("approach", keys))
    assert run.status == plan(scenario).status
    assert not run.forbidden_thrust_s


@given(st.floats(0.02, 0.9), st.floats(0.001, 0.99), st.floats(1, 20), st.floats(0.2, 5))
def test_the_duty_leaves_the_grid_burns_that_can_fire(duty, share, longest, slew_deg_s):
    period_s = 5700.0
    least_s = max(share * duty * period_s, 1.0)
    limits = {"min_firing_s": least_s, "max_firing_s": longest * least_s, "max_duty": duty}
    craft = Spacecraft(60, 2e-3, np.radians(slew_deg_s), min_thrust_n=2e-3, **limits)
    slots = open_schedule(12 * period_s, period_s, craft).slot_rows
    assert np.diff(slots[:-1, :2]).min() >= least_s - 1e-6
    assert busiest_share(slots, period_s) <= duty + 1e-9


@pytest.mark.parametrize("duty", [0.04, 0.25])
def test_an_on_off_thruster_with_long_firings_and_a_duty_flies(duty):
    keys = {"min_thrust_mN": 4, "min_firing_s": 110, "max_firing_s": 280, "max_duty": duty}
    keys = {f"deputy.{key}": x for key, x in (keys | {"max_thrust_mN": 4, "mass_kg": 90}).items()}
    keys |= {"deputy.roe_m": [0, 3000, 0, 0, 0, 0], "target.roe_m": [0, 1200, 0, 0, 0, 0]}
    keys |= {"target.tolerance_m": 25, "schedule.duration_orbits": 14}
    assert simulate(load_scenario("minimal", keys)).status == "ok"


def test_a_low_duty_does_not_multiply_the_firings_of_station_keeping():
    keys = {"legs.0.duration_days": 3, "truth.gravity_degree": 4, "truth.f107": 180}
    keys |= {"deputy.max_duty": 0.05, "deputy.max_firing_s": 200}
    run = simulate(load_scenario("absolute-keeping", keys))
    assert run.status == "ok"
    assert busiest_count(run) <= 4


def busiest_count(run):
    starts_s = np.array([burn.start_s for burn in run.burns])
    return (starts_s.searchsorted(starts_s + run.mission.period_s) - np.arange(len(starts_s))).max()
