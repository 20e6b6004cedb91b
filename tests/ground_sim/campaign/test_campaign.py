import os
import resource
import shlex
import shutil
import signal
import subprocess
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.stats import binomtest

from codegen import reference
from ground_sim import InputError, load_scenario, run_campaign
from ground_sim.campaign import cases
from ground_sim.campaign.monte_carlo import success_lower_bound
from ground_sim.mission.mission import load_mission
from ground_sim.output.reports.campaign import drivers, replay_command
from tests.helpers import (
    FUEL,
    UNITHRUST,
    alive,
    children,
    cli,
    cli_json,
    flown,
    samples,
    wait_until,
)

SETS = ("dispersions.truth.thrust_scale.sigma=0.05", "dispersions.deputy.roe_m.uniform=[-1, 1]")
RUNS = 48
COMMAND = (
    "campaign",
    "rendezvous",
    "--runs",
    RUNS,
    "--seed",
    5,
    "--set",
    SETS[0],
    "--set",
    SETS[1],
)


def stored(folder):
    return pl.read_parquet(folder / "cases.parquet").drop("solve_max_s"), (
        folder / "summary.json"
    ).read_text()


def assert_same(folder, expected):
    (table, summary), (other_table, other_summary) = stored(folder), stored(expected.folder)
    assert table["case"].to_list() == list(range(RUNS))
    assert table.equals(other_table)
    assert summary == other_summary


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return run_campaign(
        load_scenario("rendezvous", SETS),
        RUNS,
        5,
        workers=1,
        out=tmp_path_factory.mktemp("it's one"),
    )


def started(folder, *more):
    process = subprocess.Popen(
        [UNITHRUST, *map(str, (*COMMAND, "--out", folder, *more))],
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    wait_until(lambda: list(folder.glob("parts/*.parquet")), "the first cases")
    return process


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_two_workers_stopped_and_resumed_give_the_same(tmp_path, alone, stop):
    with started(tmp_path, "--workers", 2) as process:
        workers = children(process.pid)
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        assert "Traceback" not in process.communicate()[1]
    assert wait_until(lambda: not any(map(alive, workers)), "the workers to end")
    kept = pl.read_parquet(sorted(tmp_path.glob("parts/*.parquet"))).sort("case")
    assert 0 < len(kept) < RUNS
    (tmp_path / "parts" / "half-written.parquet").write_bytes(b"PAR1")
    cli(*COMMAND, "--out", tmp_path)
    assert_same(tmp_path, alone)
    resumed = pl.read_parquet(tmp_path / "cases.parquet")
    assert resumed.join(kept, "case", "semi").equals(kept)  # the very timings: none was run again


@pytest.mark.slow
def test_a_full_disk_is_named_and_loses_nothing(tmp_path, alone):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    assert "cannot write" in cli(*COMMAND, "--out", tmp_path, status=2, preexec_fn=limit).stderr
    assert list(tmp_path.glob("parts/*.parquet"))
    cli(*COMMAND, "--out", tmp_path)
    assert_same(tmp_path, alone)


@pytest.mark.slow
def test_dask_gives_the_same_though_a_worker_is_killed(tmp_path, alone):
    from distributed import LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**options) as cluster,
        started(tmp_path, "--scheduler", cluster.scheduler_address) as process,
    ):
        assert process.poll() is None
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert process.wait() == 0, process.stderr.read()
    assert_same(tmp_path, alone)


def test_another_scenario_or_seed_is_not_mixed_in(alone):
    before = stored(alone.folder)[1]
    error = cli(*COMMAND, "--set", "deputy.mass_kg=201", "--out", alone.folder, status=2).stderr
    assert "deputy.mass_kg = 200 there and 201 here" in error
    with pytest.raises(InputError, match="seed = 5 there and 6 here"):
        run_campaign(alone.mission.scenario, RUNS, 6, out=alone.folder)
    assert "holds a campaign" in cli("plan", "rendezvous", "--out", alone.folder, status=2).stderr
    assert stored(alone.folder)[1] == before


@pytest.mark.slow
def test_the_replay_command_flies_that_very_case(alone):
    worst = alone.worst.row(0, named=True)
    summary = cli_json(
        *shlex.split(replay_command(alone, worst["case"]))[1:],
        "--target",
        "host",
        status=int(worst["status"] != "ok"),
    )
    assert summary["terminal_error_m"] == worst["terminal_error_m"]
    assert summary["draws"]["truth.thrust_scale"] == worst["draw:truth.thrust_scale"]
    assert worst["terminal_error_norm_m"] == alone.terminal_error_norm_m["max"]


@pytest.mark.slow
def test_the_dispersion_that_matters_leads_the_drivers():
    sets = *SETS, "dispersions.errors.roe_sigma_m.uniform=[0, 30]"
    campaign = run_campaign(load_scenario("rendezvous", sets), RUNS, workers=1)
    assert next(iter(drivers(campaign))) == "errors.roe_sigma_m"


def test_fewer_runs_leave_the_folders_verdict_whole(alone, tmp_path):
    folder = shutil.copytree(alone.folder, tmp_path / "copy")
    assert run_campaign(alone.mission.scenario, 3, np.int64(5), out=folder).runs == 3
    assert_same(folder, alone)


@pytest.mark.slow
def test_crashes_count_as_failures_and_campaigns_compare(tmp_path, alone):
    words = (
        "campaign",
        "rendezvous",
        "--runs",
        3,
        "--set",
        "dispersions.deputy.mass_kg.uniform=[-900, -800]",
    )
    summary = cli_json(*words, status=1, cwd=tmp_path)
    assert (summary["failures"], summary["statuses"]) == (3, {"crashed": 3})
    assert "deputy.mass_kg" in summary["worst_cases"][0]["message"]
    assert "3 runs could not be flown. In case 0, a dispersion is too wide" in summary["message"]
    (folder,) = tmp_path.glob("results/*")
    both = cli_json("compare", alone.folder, folder, "--out", tmp_path / "both")["campaigns"]
    assert [campaign["runs"] for campaign in both] == [RUNS, 3]


@pytest.mark.parametrize(
    ("key", "sigma"),
    [
        ("deputy.roe_m", 5),
        ("deputy.mass_kg", 2),
        ("deputy.max_thrust_mN", 0.1),
        ("truth.thrust_scale", 0.02),
        ("truth.misalignment_deg", 0.5),
        ("chief.a_km", 1),
        ("chief.u_deg", 5),
        ("chief.ex", 1e-4),
        ("chief.i_deg", 1),
        ("errors.roe_sigma_m", 0.1),
        ("errors.pointing_arcsec", 5),
        ("deputy.area_m2", 0.1),
        ("chief.drag_coefficient", 0.2),
    ],
)
def test_each_dispersion_changes_the_truth_and_not_the_app(key, sigma):
    full = (
        ("truth.model=full", "epoch=2026-01-01", "schedule.duration_orbits=4")
        if "area" in key or "drag" in key
        else ()
    )
    nominal = flown("rendezvous", FUEL, *full)
    dispersed = flown("rendezvous", FUEL, *full, f"dispersions.{key}.sigma={sigma}")
    assert np.abs(np.subtract(dispersed.terminal_error_m, nominal.terminal_error_m)).max() > 1e-5
    assert dispersed.mission.config.spacecraft == nominal.mission.config.spacecraft


def test_the_binomial_bound_is_exact():
    assert success_lower_bound(852, 852) >= 0.9973 > success_lower_bound(851, 851)
    expected = binomtest(95, 100, alternative="greater").proportion_ci(0.9).low
    assert success_lower_bound(95, 100) == pytest.approx(expected)


@pytest.mark.slow
def test_the_study_agrees_with_the_paper_and_clarabel(tmp_path):
    grid = samples(("--burns", "0.1,0.3,0.5,0.7", "--coasts", "60,90,240"), ())
    summary = cli_json("sensitivity", *grid, "--out", tmp_path)
    cells = {(cell["burn_orbits"], cell["coast_s"]): cell for cell in summary["cells"]}
    expected = {
        (0.1, 60): 100,
        (0.1, 240): 84,
        (0.3, 90): 100,
        (0.3, 240): 98,
        (0.5, 90): 80,
        (0.7, 90): 23,
    }
    assert {key: cells[key]["feasible"] for key in expected} == pytest.approx(expected, abs=5)
    assert summary["undecided"] <= 0.005 * summary["problems"]
    assert cells[0.3, 60]["fitness"] > 2 * cells[0.1, 60]["fitness"]
    assert cells[0.3, 60]["fitness"] == pytest.approx(cells[0.3, 90]["fitness"], rel=0.05)
    assert cells[0.3, 60]["mean_delta_v_m_s"] > cells[0.1, 60]["mean_delta_v_m_s"]
    assert 0.15 <= summary["recommended"]["burn_orbits"] <= 0.3

    mission, table = load_mission("sensitivity"), pl.read_parquet(tmp_path / "cases.parquet")
    for status in "ok", "infeasible":
        for row in (
            table.filter(status=status).sample(samples(4, 100), seed=0).iter_rows(named=True)
        ):
            schedule = cases.study_schedule(mission, row["burn_orbits"], row["coast_s"])
            slots = np.c_[schedule.slots, np.ones(len(schedule.slots))]
            request = replace(mission.request, roe_m=tuple(row["roe_m"]), slots=slots)
            assert (reference.problem_2(request) is not None) == (status == "ok")
