"""What a release has stored still opens, whole.

Each folder holds the files of one release, as it wrote them from its `scenario.toml` with seed 1.
Never write them again: add a folder for a new release.
Figures are compared loosely, since a later release may fly a little better.
"""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import ground_sim
from flight import FlightApp
from flight.checkpoint import unseal
from ground_sim.mission.formation import load_any_mission
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.replay import replay
from tests.helpers import cli, cli_json


@pytest.fixture(params=["1", "2", "3"])
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(request.param), tmp_path / "stored")


@pytest.mark.parametrize("name", ["scenario.toml", "summary.json", "campaign/campaign.json"])
def test_a_stored_scenario_flies_again_and_no_key_is_gone(stored, name):
    then = json.loads((stored / "summary.json").read_text())
    now = ground_sim.simulate(ground_sim.load_scenario(stored / name), seed=1).summary()
    assert now.keys() >= then.keys()
    assert (now["status"], now["faults"]) == ("ok", [pytest.approx(f) for f in then["faults"]])
    assert now["draws"] == {key: pytest.approx(x) for key, x in then["draws"].items()}
    assert now["delta_v_m_s"] == pytest.approx(then["delta_v_m_s"], rel=0.05)


def test_a_stored_campaign_is_extended_and_keeps_its_cases(stored):
    folder = stored / "campaign"
    then = pl.read_parquet(folder / "cases.parquet")
    scenario = ground_sim.load_scenario(stored / "scenario.toml")
    now = ground_sim.run_campaign(scenario, runs=len(then) + 1, seed=1, workers=1, out=folder)
    assert now.runs == len(then) + 1
    assert_frame_equal(now.cases.head(len(then)).select(then.columns), then)


@pytest.mark.parametrize("stored", ["1", "2"], indirect=True)
def test_a_stored_recording_replays_and_names_its_release(stored):
    """Both releases certify the same ΔV, but the planner's iterations have changed since."""
    then = json.loads((stored / "summary.json").read_text())
    now = cli_json("replay", stored, status=1)
    assert (now["cycles"], now["recorded_by"]) == (then["cycles"], then.get("release", "0.1.0"))
    assert now["greatest_difference"]["thrust_mN"] < 0.07  # a hundredth of its thrust
    assert now["cycles_with_other_events"] == 0
    assert "Another release made the recording" in now["message"]


@pytest.mark.slow
def test_a_campaign_says_which_releases_flew_it_and_is_found_under_its_old_name(tmp_path):
    first = Path(__file__).with_name("1")
    folder = shutil.copytree(first / "campaign", tmp_path / "results/campaign-format-1-0123abcd")
    count = len(pl.read_parquet(folder / "cases.parquet"))
    words = "campaign", first / "scenario.toml", "--seed", 1, "--workers", 1, "--runs"
    assert "from another release, 0.1.0" in cli(*words, count, cwd=tmp_path).stdout
    summary = cli_json(*words, count + 1, cwd=tmp_path)
    assert summary["releases"] == {"0.1.0": count, summary["release"]: 1}
    assert f"different releases: {count} from 0.1.0, 1 from" in summary["message"]
    assert [*folder.parent.iterdir()] == [folder]


def test_a_stored_checkpoint_goes_on_as_recorded(stored):
    """It was taken after the fourth cycle."""
    cycles = unseal((stored / "recording.utr").read_bytes())[4]
    kernel = load_mission(stored / "scenario.toml").kernel
    app = FlightApp.restore((stored / "checkpoint").read_bytes(), kernel)
    assert app.counters["telecommand_accepted"] == 1
    assert app.target_m[1] == 360
    assert any(command.firing.on for _, command in cycles[4:])
    for measurement, recorded in cycles[4:]:
        command = app.step(measurement)
        assert command.next_cycle_s == pytest.approx(recorded.next_cycle_s)
        assert command.firing.thrust_rtn_n == pytest.approx(recorded.firing.thrust_rtn_n, abs=1e-4)


THIRD = Path(__file__).with_name("3")


@pytest.mark.parametrize("name", ["formation", "avoidance"])
def test_the_later_kinds_of_mission_fly_again_and_replay(name):
    then = json.loads((THIRD / name / "summary.json").read_text())
    now = ground_sim.simulate(ground_sim.load_scenario(THIRD / name / "summary.json"), 1).summary()
    assert now.keys() >= then.keys() and now["status"] == then["status"] == "ok"
    assert now["delta_v_m_s"] == pytest.approx(then["delta_v_m_s"], rel=0.1)
    replayed = replay(THIRD / name)
    assert len(replayed.cycles) == then.get("deputies", [then])[0]["cycles"]


@pytest.mark.slow
def test_a_stored_sweep_is_resumed_and_keeps_its_rows(tmp_path):
    folder = shutil.copytree(THIRD / "sweep", tmp_path / "sweep")
    then, manifest = (
        json.loads((folder / f"{x}.json").read_text()) for x in ("summary", "campaign")
    )
    pl.read_parquet(folder / "cases.parquet").head(-1).write_parquet(folder / "cases.parquet")
    options = {"least": manifest["least"], "out": folder, "workers": 1}
    now = ground_sim.sweep(folder / "campaign.json", dict(manifest["over"]), **options).summary()
    assert now.keys() >= then.keys() and len(now["rows"]) == len(then["rows"])
    for row, stored_row in zip(now["rows"][:-1], then["rows"], strict=False):
        assert row.items() >= stored_row.items()


@pytest.mark.parametrize("name", ["formation", "avoidance"])
def test_their_checkpoints_go_on_as_recorded(name):
    cycles = unseal((THIRD / name / "recording.utr").read_bytes())[4]
    kernel = load_any_mission(THIRD / f"{name}.toml").members[0].kernel
    app = FlightApp.restore((THIRD / name / "checkpoint").read_bytes(), kernel)
    assert any(command.firing.on for _, command in cycles[4:])
    for measurement, recorded in cycles[4:]:
        firing = app.step(measurement).firing
        assert firing.thrust_rtn_n == pytest.approx(recorded.firing.thrust_rtn_n, abs=1e-4)
