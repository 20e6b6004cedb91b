"""What a release has stored still opens, whole.

Each folder holds the files of one format version, as that release wrote them from its
`scenario.toml` with seed 1. Never write them again: add a folder for a new version.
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
from ground_sim.recording import replay
from ground_sim.scenario.load import load_mission


@pytest.fixture(params=["1"])
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(request.param), tmp_path / "stored")


@pytest.mark.parametrize("name", ["scenario.toml", "summary.json", "campaign/campaign.json"])
def test_a_stored_scenario_flies_again_and_no_key_is_gone(stored, name):
    then = json.loads((stored / "summary.json").read_text())
    now = ground_sim.simulate(ground_sim.load_scenario(stored / name), seed=1).summary()
    assert now.keys() >= then.keys()
    assert (now["status"], now["faults"]) == ("ok", [pytest.approx(f) for f in then["faults"]])
    assert now["draws"] == pytest.approx(then["draws"])
    assert now["delta_v_m_s"] == pytest.approx(then["delta_v_m_s"], rel=0.05)


def test_a_stored_campaign_is_extended_and_keeps_its_cases(stored):
    folder = stored / "campaign"
    then = pl.read_parquet(folder / "cases.parquet")
    scenario = ground_sim.load_scenario(stored / "scenario.toml")
    now = ground_sim.run_campaign(scenario, runs=len(then) + 1, seed=1, workers=1, out=folder)
    assert now.runs == len(then) + 1
    assert_frame_equal(now.cases.head(len(then)).select(then.columns), then)


def test_a_stored_recording_replays(stored):
    """Its last bits may differ on another computer, so the commands are compared below."""
    cycles = json.loads((stored / "summary.json").read_text())["cycles"]
    assert replay(stored / "recording.utr")["cycles"] == cycles


def test_a_stored_checkpoint_goes_on_as_recorded(stored):
    """It was taken after the fourth cycle."""
    *_, cycles = unseal((stored / "recording.utr").read_bytes())
    kernel = load_mission(stored / "scenario.toml").kernel
    app = FlightApp.restore((stored / "checkpoint").read_bytes(), kernel)
    assert app.counters["telecommand_accepted"] == 1
    assert app.target_m[1] == 360
    assert any(command.firing.on for _, command in cycles[4:])
    for measurement, recorded in cycles[4:]:
        command = app.step(measurement)
        assert command.next_cycle_s == pytest.approx(recorded.next_cycle_s)
        assert command.firing.thrust_rtn_n == pytest.approx(recorded.firing.thrust_rtn_n, abs=1e-4)
