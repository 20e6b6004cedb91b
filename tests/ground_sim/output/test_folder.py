import pytest

from ground_sim import InputError, load_scenario, plan, save
from tests.helpers import WEAK, cli, flown


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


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
        "legs.csv",
        "trajectory.csv",
        "report.html",
        "summary.json",
        "notes.txt",
    }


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
