import json
import re
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from ground_sim import InputError, load_scenario, plan, save, simulate
from tests.helpers import FUEL, cli, cli_json, flown

WEAK = "deputy.max_thrust_mN=2"


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_run_prints_what_it_saves_and_its_summary_flies_again(tmp_path):
    done = cli("run", "navigation-faults", "--seed", 4, "--json", "--out", tmp_path)
    assert done.stdout == (tmp_path / "summary.json").read_text()
    summary = json.loads(done.stdout)
    assert (summary["format_version"], summary["seed"], summary["status"]) == (1, 4, "ok")
    assert pl.read_csv(tmp_path / "burns.csv")["end_s"].to_list() == [
        b["end_s"] for b in summary["burns"]
    ]
    last = pl.read_csv(tmp_path / "trajectory.csv").row(-1, named=True)
    assert last["dix_m"] - 400 == pytest.approx(summary["terminal_error_m"][4])
    assert simulate(load_scenario(tmp_path / "summary.json"), 4).summary() == summary


def test_a_recording_replays_to_the_same_commands(tmp_path):
    save(flown("reboot"), tmp_path)
    assert cli_json("replay", tmp_path)["differing_s"] == []
    recording = tmp_path / "recording.utr"
    recording.write_bytes(recording.read_bytes().replace(b"0.007", b"0.008", 1))
    assert "checksum" in cli("replay", recording, status=2).stderr


def test_example_lists_and_prints(tmp_path):
    assert "out-of-plane-fuel" in cli("example").stdout
    (tmp_path / "mine.toml").write_text(cli("example", "windows-1").stdout)
    summary = cli_json("plan", tmp_path / "mine.toml", "--set", FUEL)
    assert (
        summary["delta_v_lower_bound_m_s"]
        <= summary["delta_v_m_s"]
        == pytest.approx(0.2546, abs=1e-4)
    )


@pytest.mark.parametrize("planner", ["qp", "fuel"])
@pytest.mark.parametrize("name", ["out-of-plane", "windows-1"])
def test_the_advice_for_an_infeasible_manoeuvre_works_and_is_near_the_least(name, planner):
    sets = [WEAK, f"guidance.planner={planner}"]
    result = plan(load_scenario(name, sets))
    assert result.status == "infeasible"
    remedies = re.findall(r"\((\S+) = (\S+)\)", result.verdict.message)
    assert len(remedies) == 2
    for key, value in remedies:
        assert plan(load_scenario(name, [*sets, f"{key}={value}"])).status == "ok"
        assert (
            plan(load_scenario(name, [*sets, f"{key}={0.95 * float(value)}"])).status
            == "infeasible"
        )


def test_the_advice_for_a_blocked_path_works():
    result = plan(load_scenario("fly-by", ["deputy.max_thrust_mN=1.2"]))
    assert (result.status, result.burns) == ("no_clear_path", ())
    key, value = re.findall(r"\((\S+) = (\S+)\)", result.verdict.message)[-1]
    assert plan(load_scenario("fly-by", [f"{key}={value}"])).min_separation_m >= 200


def test_a_failed_command_leaves_earlier_results_intact(tmp_path):
    save(flown("out-of-plane"), tmp_path)
    before = snapshot(tmp_path)
    error = cli("run", "out-of-plane", "--set", "deputy.mass=1", "--out", tmp_path, status=2).stderr
    assert error.count("\n") == 1
    assert (
        "more thrust"
        in cli("run", "out-of-plane", "--set", WEAK, "--out", tmp_path, status=1).stdout
    )
    save(flown("out-of-plane", "guidance.delta_v_budget_m_s=0.1"), tmp_path)
    assert snapshot(tmp_path) == before
    assert (tmp_path / "not-flown" / "report.html").exists()


def test_a_new_result_leaves_no_stale_file_and_spares_the_users(tmp_path):
    save(flown("rendezvous", "epoch=2026-01-01"), tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    save(plan(load_scenario("rendezvous")), tmp_path)
    assert set(snapshot(tmp_path)) == {
        "burns.csv",
        "trajectory.csv",
        "report.html",
        "summary.json",
        "notes.txt",
    }


def test_a_missed_requirement_is_status_1():
    summary = cli_json("run", "out-of-plane", "--set", "target.tolerance_m=0.01", status=1)
    assert summary["status"] == "missed_target"
    assert flown("out-of-plane", "truth.thrust_scale=0").status == "missed_target"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("run", "rendevous"), "did you mean rendezvous"),
        (("run", "rendezvous", "--seed", -1), "seed = -1"),
        (("plan", "rendezvous", "--out", __file__), "it is a file"),
        (("campaign", "rendezvous", "--runs", 0), "use 1 to"),
        (("sensitivity", "--burns", "0.1,x"), "give numbers"),
        (("sensitivity", "--burns", "300"), "given in orbits"),
    ],
)
def test_bad_arguments_are_status_2(tmp_path, words, cause):
    assert cause in cli(*words, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_the_flight_app_imports_nothing_heavy():
    script = "import sys, flight.app; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "cffi" in loaded
    assert not loaded & {"scipy", "brahe", "osqp", "cvxpy", "pydantic", "codegen", "ground_sim"}


def test_an_orbit_file_of_the_users_is_never_overwritten(tmp_path):
    dated = "epoch=2026-01-01"
    save(flown("rendezvous", dated), tmp_path)
    before = snapshot(tmp_path)
    reading = load_scenario("rendezvous", {"chief.file": tmp_path / "chief.oem"})
    with pytest.raises(InputError, match=r"chief\.oem would be overwritten"):
        save(plan(reading), tmp_path)
    assert snapshot(tmp_path) == before
    (tmp_path / "deputy.oem").write_text("mine")
    with pytest.raises(InputError, match=r"deputy\.oem would be overwritten"):
        save(plan(load_scenario("rendezvous", [dated])), tmp_path)
    save(plan(load_scenario("rendezvous")), tmp_path)
    assert (tmp_path / "deputy.oem").read_text() == "mine"


def test_a_stored_result_flies_again_with_its_own_seed(tmp_path):
    run = simulate(load_scenario("rendezvous"), np.int64(5), case=2)
    assert cli_json("run", save(run, tmp_path) / "summary.json")["burns"] == run.summary()["burns"]


def test_the_advice_for_overlong_burns_is_to_shorten_them():
    result = plan(load_scenario("out-of-plane", ["schedule.burn_orbits=1"]))
    assert "shorter burns (schedule.burn_orbits = 0.2)" in result.verdict.message
