"""Whole flights with a scheduler, real navigation and the ground in the loop."""

import numpy as np
import pytest

from flight import InputError
from flight.messages import NewLegs
from ground_sim import load_scenario, plan, run_campaign, save, simulate
from ground_sim.mission.mission import load_mission
from tests.helpers import cli_json, flown, many, run_of, samples
from tests.random_missions import lasting, random_approach, random_operations

ROWS = {
    "a step every second": "operations.step_s=1",
    "a step every 9 s": "operations.step_s=9",
    "a step every minute": "operations.step_s=60",
    "the chief's state 10 ms older": "navigation.chief.age_s=0.01",
    "the chief's state 1 s older": "navigation.chief.age_s=1",
    "both 40 s old": "navigation={chief={age_s=40}, deputy={age_s=40}}",
    "both Earth-fixed": "navigation={chief={frame='earth_fixed'}, deputy={frame='earth_fixed'}}",
}


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.slow
def test_the_benchmark_arrives_with_the_papers_noise(row):
    runs = many("out-of-plane-chosen", samples(1, 100), ROWS[row])
    misses_m = [run.terminal_error_norm_m for run in runs]
    delta_v_m_s = np.median([run.delta_v_m_s for run in runs])
    print(row, f"{delta_v_m_s:.4f} m/s;", np.percentile(misses_m, [50, 95, 100]).round(2))
    assert {run.status for run in runs} == {"ok"}
    assert np.percentile(misses_m, 95) < 1 and delta_v_m_s < 0.473


@pytest.mark.slow
def test_random_timing_costs_little_beside_ideal_timing():
    pairs, failed = [], {}
    for seed in range(count := samples(4, 200)):
        table = random_approach(seed)
        orbits = table["schedule"]["duration_orbits"]
        ideal = run_of(lasting(table, orbits), seed)
        real = run_of(lasting(table, orbits, **random_operations(seed)), seed)
        assert real.min_separation_m > table["guidance"]["keep_out_radius_m"] or not ideal.begun
        failed |= (
            {seed: (ideal.status, real.status)} if {ideal.status, real.status} != {"ok"} else {}
        )
        if ideal.begun:
            pairs.append([[run.delta_v_m_s, run.terminal_error_norm_m] for run in (ideal, real)])
    ideal, real = np.median(pairs, axis=0)
    ratios = np.percentile([b[0] / a[0] for a, b in pairs], [50, 95, 100])
    print(f"{len(pairs)} of {count}: ideal {ideal}, real {real}; ΔV ratios {ratios}", failed)
    assert real[0] < 1.02 * ideal[0] and ratios[0] < 1.02
    assert real[1] < 1.25 * ideal[1] or count < 50


@pytest.mark.slow
def test_an_operated_flight_replays_and_its_plan_waits_too(tmp_path):
    run = flown("operated", "operations.step_s=30")
    assert run.status == "ok" and run.mission.warnings == ()
    assert cli_json("replay", save(run, tmp_path))["differing_s"] == []
    assert load_scenario(tmp_path / "summary.json").operations == run.mission.scenario.operations
    assert plan(run.mission.scenario).burns[0].start_s > 5300


@pytest.mark.slow
def test_a_campaign_flies_the_same_cases():
    scenario = load_scenario("operated")
    cases = run_campaign(scenario, 2, seed=3, workers=1).cases
    assert cases["delta_v_m_s"][1] == simulate(scenario, 3, case=1).delta_v_m_s


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("operations.step_s=0.01", "10 Hz to once a minute"),
        ("operations={step_s=1, step_jitter_s=2}", "use at most 1"),
        ("operations.trim_m_s=0.1", "goes with approval_s"),
        ("navigation.deputy.age_s=100", "raise guidance.navigation_age_s"),
        ("navigation.chief.frame=ecef", "earth_fixed"),
        ("faults=[{kind='reject_plan', at_s=0}]", "needs operations.approval_s"),
        ("faults=[{kind='step_gap', at_s=0}]", "needs one of duration"),
        ("faults=[{kind='set_parameter', at_s=0, parameter='x', value=1}]", "not tunable"),
    ],
)
def test_keys_that_cannot_work_are_refused_by_name(setting, cause):
    with pytest.raises(InputError, match=cause):
        load_mission("rendezvous", [setting])


def test_limits_and_keys_without_effect_are_told():
    with pytest.raises(InputError, match="at most 3,000,000 steps"):
        load_mission("whole-mission", ["operations.step_s=0.1"])
    (warning,) = load_mission("rendezvous", ["navigation.chief.age_s=1"]).warnings
    assert warning.startswith("errors.position_sigma_m and velocity_sigma_m_s have no effect")
    with pytest.raises(InputError, match="the operator returned 'approve'"):
        simulate(load_scenario("rendezvous"), operator=lambda _: ["approve"])
    with pytest.raises(InputError, match="give 1 to 100 legs"):
        simulate(load_scenario("rendezvous"), operator=lambda _: [NewLegs([])])
