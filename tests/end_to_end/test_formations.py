"""Several deputies, each with its own app, from the scenario to the results."""

import json
import tomllib
from collections import Counter

import numpy as np
import pytest

from ground_sim import load_scenario, plan, run_campaign, simulate
from ground_sim.scenario.examples import example_text
from tests.helpers import cli, cli_json, need_board, samples
from tests.random_formations import (
    closest_by_scipy_m,
    flown,
    line_of,
    random_formation,
    with_a_loss_of_thrust,
)

PLAIN = {"truth": {}, "crosslink": {}}
PLUME = {"axis": [-1, 0, 0], "of": "neighbours", "min_angle_deg": 30, "within_m": 900}


@pytest.mark.slow
def test_four_swap_places_cheaply():
    scenario = load_scenario("swap", PLAIN)
    results = [simulate(scenario, seed) for seed in range(samples(1, 20))]
    costs_m_s = [result.delta_v_m_s for result in results]
    print(f"A median of {np.median(costs_m_s):.3f} m/s, and at most {max(costs_m_s):.3f}")
    assert {result.status for result in results} == {"ok"} and max(costs_m_s) <= 0.35
    assert closest_by_scipy_m(results[0]) == pytest.approx(results[0].min_separation_m, abs=0.5)
    assert results[0].min_separation_m > 100


def test_without_a_sphere_they_meet_and_the_verdict_warns():
    result = flown(line_of(2, guidance={"keep_out_radius_m": 0}))
    assert result.min_separation_m < 100
    assert "no keep-out sphere is set" in result.verdict.message


def test_a_formation_of_one_flies_as_a_single_deputy():
    table = tomllib.loads(example_text("fly-by"))
    alone = flown(table, 3)
    among = flown(table | {"deputy": {}, "deputies": [table["deputy"]]}, 3)
    assert among.runs[0].burns == alone.burns and among.status == alone.status == "ok"


@pytest.mark.slow
def test_random_formations_arrive_and_no_pair_enters_its_sphere():
    statuses, radii = Counter(), []
    for seed in range(samples(2, 200)):
        table = random_formation(seed)
        statuses[(result := flown(table, seed)).status] += 1
        radii.append(closest_by_scipy_m(result) / table["guidance"]["keep_out_radius_m"])
        assert radii[-1] > 1, seed
    print(statuses, f"at least {min(radii):.3f} radii apart")
    assert statuses["ok"] >= 0.98 * statuses.total()


@pytest.mark.slow
def test_no_loss_of_one_deputys_thrust_brings_a_pair_together():
    statuses, radii = Counter(), []
    for seed in range(samples(2, 200)):
        table = with_a_loss_of_thrust(seed)
        result = flown(table, seed)
        (loss,), guidance = table["faults"], table["guidance"]
        until_s = (loss["at_orbits"] + guidance["passive_safety_orbits"]) * result.mission.period_s
        closest_m = closest_by_scipy_m(result, loss["deputy"], until_s)
        radii.append(closest_m / guidance["keep_out_radius_m"])
        assert radii[-1] > 1, seed
        statuses[result.status] += 1
    print(statuses, f"at least {min(radii):.3f} radii apart")


@pytest.mark.slow
def test_passively_safe_formations_seldom_have_an_unsafe_coast():
    statuses = Counter(
        flown(with_a_loss_of_thrust(seed) | {"faults": []}, seed).status
        for seed in range(samples(1, 100))
    )
    print(statuses)
    assert statuses.keys() <= {"ok", "not_passively_safe"}
    assert statuses["ok"] >= 0.95 * statuses.total()


@pytest.mark.slow
def test_to_give_way_is_no_overspending():
    """Here, a deputy whose first plan costs 7 mm/s must spend 0.4 m/s to pass a neighbour."""
    result = flown(with_a_loss_of_thrust(186) | {"faults": []}, 186)
    assert result.status == "ok" and result.deputies["D1"].delta_v_m_s > 0.3


@pytest.mark.slow
def test_a_crowd_reconfigures():
    result = flown(table := random_formation(0, samples(10, 20)))
    radii = closest_by_scipy_m(result) / table["guidance"]["keep_out_radius_m"]
    print(f"{len(result.runs)} deputies, at least {radii:.3f} radii apart")
    assert result.status == "ok" and radii > 1


@pytest.mark.slow
def test_two_that_drift_apart_for_weeks_keep_their_sphere():
    """Flown one at a time, they pass 72 m apart."""
    starts_m = [50, -2000, 80, -60, 40, 30], [-30, 1500, -50, 40, -20, 30]
    targets_m = [0, -125000, 0, 0, 0, 10000], [0, -250000, 0, 0, 0, 0]
    craft = {"mass_kg": 30, "max_thrust_mN": 1.0, "max_slew_rate_deg_s": 1.0, "warm_up_s": 120}
    result = flown(
        {
            "epoch": "2026-03-18T12:00:00Z",
            "chief": {"a_km": 6953.0, "i_deg": 97.7},
            "deputy": craft,
            "deputies": [
                {"roe_m": start_m, "target": {"roe_m": target_m, "tolerance_m": 200}}
                for start_m, target_m in zip(starts_m, targets_m, strict=True)
            ],
            "schedule": {"duration_days": 30, "no_thrust_in_eclipse": True},
            "guidance": {"keep_out_radius_m": 300},
            "errors": {"roe_sigma_m": 3, "pointing_arcsec": 1800},
        }
    )
    assert result.status == "ok" and result.min_separation_m > 300


@pytest.mark.slow
def test_the_verdict_names_the_deputy_at_fault():
    dead = {"kind": "degraded_thruster", "scale": 0, "at_s": 0, "deputy": "B"}
    result = flown(line_of(2, faults=[dead]))
    assert result.at_fault == ["B"] and result.status == "missed_target"
    assert "B: " in result.verdict.message and result.min_separation_m > 100
    assert result.deputies["A"].counters["neighbour_failed"]


def test_the_verdict_names_the_pair_at_fault():
    """Neither hears the other, so neither fires, and one drifts through the other."""
    table = line_of(2, crosslink={"loss": 1.0})
    table["deputies"][0]["roe_m"][0] = -20
    result = flown(table)
    assert result.status == "keep_out_violated" and "A and B" in result.at_fault
    assert result.verdict.message.startswith("A and B pass at")
    assert not result.delta_v_m_s and result.deputies["A"].counters["neighbour_unheard"]


def test_a_long_outage_of_the_crosslink_is_told_and_borne():
    outage = {"kind": "crosslink_outage", "deputy": "B", "at_orbits": 1, "duration_orbits": 4}
    result = flown(line_of(2, faults=[outage]))
    counters = result.deputies["A"].counters
    assert counters["neighbour_silent"] == counters["neighbour_heard"] == 1
    assert result.min_separation_m > 100


def test_a_reboot_at_every_cycle_changes_no_burn():
    reboots = {"kind": "reboot", "at_s": 0, "duration_orbits": 8}
    calm, rebooted = flown(line_of(2)), flown(line_of(2, faults=[reboots]))
    assert [run.burns for run in rebooted.runs] == [run.burns for run in calm.runs]


def test_a_plume_keeps_off_the_other_deputies():
    """Against the truth's own places and thrusts."""
    result = flown(line_of(2, pointing=[PLUME]))
    assert result.status == "ok"
    angles_deg = [run.summary()["pointing"][0]["worst_angle_deg"] for run in result.runs]
    assert min(angles_deg) >= 30


def test_passive_safety_holds_for_either_of_a_pair():
    free = flown(line_of(2))
    safe = flown(line_of(2, guidance={"keep_out_radius_m": 100, "passive_safety_orbits": 2}))
    assert free.after_failure_m < 100 < safe.after_failure_m
    assert "not passively safe" in free.verdict.message and safe.status == "ok"


@pytest.mark.slow
def test_a_plan_is_the_flight_without_errors():
    summary = plan(load_scenario("swap", PLAIN)).summary()
    assert (summary["kind"], summary["status"]) == ("plan", "ok")
    assert summary["delta_v_m_s"] == pytest.approx(
        sum(d["delta_v_m_s"] for d in summary["deputies"])
    )
    assert len(summary["pairs"]) == 6


@pytest.mark.slow
def test_each_deputy_has_its_files_and_the_summary_flies_again(tmp_path):
    two = "--set", "deputies=[{name='A <b>', roe_m=[0,0,0,0,0,0]}]"
    assert "names a folder" in cli("run", "swap", *two, status=2).stderr
    first = cli_json("run", "swap", "--set", "truth={}", "--seed", 2, "--out", tmp_path)
    for name in "ABCD":
        files = {path.name for path in (tmp_path / name).iterdir()}
        assert files >= {"burns.csv", "report.html", "plan.opm", "deputy.oem", "recording.utr"}
    assert cli_json("replay", tmp_path / "C")["status"] == "ok"
    assert cli_json("run", tmp_path / "summary.json")["pairs"] == first["pairs"]
    assert "whole formation" in cli("run", tmp_path / "A" / "summary.json", status=2).stderr


@pytest.mark.slow
def test_a_campaign_has_each_deputys_figures(tmp_path):
    scenario = load_scenario(
        "swap", PLAIN | {"dispersions": {"truth.thrust_scale": {"sigma": 0.02}}}
    )
    campaign = run_campaign(scenario, 2, 5, workers=1, out=tmp_path)
    case = campaign.cases.row(1, named=True)
    assert case["delta_v_m_s"] == simulate(scenario, 5, case=1).delta_v_m_s
    assert case["draw:A: truth.thrust_scale"] != case["draw:B: truth.thrust_scale"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [deputy["name"] for deputy in summary["deputies"]] == [*"ABCD"]


@pytest.mark.slow
def test_each_deputy_is_deployed_by_itself(tmp_path):
    cli("deploy", "swap", "--set", "truth={}", "--out", tmp_path)
    assert len({path.read_bytes() for path in tmp_path.glob("*/configuration.utc")}) == 4
    assert len([*tmp_path.glob("*/*.whl")]) == 4


@pytest.mark.slow
def test_three_served_apps_swap_by_their_packets_alone():
    table = line_of(3, crosslink={"delay_s": [0.5, 10], "loss": 0.1})
    there, here = flown(table, app="host"), flown(table)
    assert there.status == "ok" and there.min_separation_m > 100
    assert [run.burns for run in there.runs] == [run.burns for run in here.runs]
    assert all(run.summary()["app"]["where"] for run in there.runs)


@pytest.mark.slow
def test_each_deputy_plans_on_a_cortex_m7_within_its_bound():
    need_board("cortex-m7")
    table = line_of(2, schedule={"duration_orbits": 4})
    there, here = flown(table, target="cortex-m7"), flown(table)
    assert there.status == "ok"
    assert [run.burns for run in there.runs] == [run.burns for run in here.runs]
    for timing in (run.summary()["timing"] for run in there.runs):
        assert timing["measured"]
        assert timing["worst_cycle_instructions"] <= timing["bound_instructions"]
