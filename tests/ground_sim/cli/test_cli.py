import json
import os
import subprocess
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from ground_sim import load_scenario, save, simulate
from tests.helpers import FUEL, UNITHRUST, cli, cli_json, flown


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


def test_example_lists_and_prints(tmp_path):
    assert "out-of-plane-fuel" in cli("example").stdout
    (tmp_path / "mine.toml").write_text(cli("example", "windows-1").stdout)
    summary = cli_json("plan", tmp_path / "mine.toml", "--set", FUEL)
    assert (
        summary["delta_v_lower_bound_m_s"]
        <= summary["delta_v_m_s"]
        == pytest.approx(0.2546, abs=1e-4)
    )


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


def test_a_stored_result_flies_again_with_its_own_seed(tmp_path):
    run = simulate(load_scenario("rendezvous"), np.int64(5), case=2)
    assert cli_json("run", save(run, tmp_path) / "summary.json")["burns"] == run.summary()["burns"]


@pytest.mark.parametrize("words", [("plan", "minimal", "--json"), ("example", "minimal")])
def test_a_full_standard_output_is_an_error_and_no_traceback(words):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([UNITHRUST, *words], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "error: cannot write the output: No space left on device\n"


@pytest.mark.parametrize("words", [("plan", "minimal"), ("example", "minimal")])
def test_a_reader_that_has_gone_is_not_taken_for_a_verdict(words):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([UNITHRUST, *words], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")
