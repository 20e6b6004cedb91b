"""Scenarios from dictionaries, and results as a notebook shows them."""

import copy
import pickle
import re
import subprocess
import sys
import tomllib
from datetime import UTC, datetime

import nbformat
import numpy as np
import polars as pl
import pytest
from nbclient import NotebookClient

import ground_sim
from ground_sim import InputError, load_scenario, plan, save, simulate
from ground_sim.scenario.examples import example_names, example_text
from tests.helpers import ROOT

MINIMAL = tomllib.loads(example_text("minimal"))
PAIR = {"deputies": [{"name": "A"}, {"name": "B", "target": {"rtn_m": [0, -5000, 0]}}]}
MOST_CHARACTERS = 2000


@pytest.fixture(scope="module")
def results():
    scenario = load_scenario("inspection", {"name": "<script>$x^$", "epoch": "2026-01-01"})
    return {
        "run": simulate(scenario),
        "plan": plan(load_scenario(MINIMAL)),
        "formation": simulate(load_scenario(MINIMAL, PAIR)),
        "message": ground_sim.assess_conjunction("conjunction.cdm", 10),
        "campaign": ground_sim.run_campaign(load_scenario("rendezvous"), 2, workers=1),
        "sweep": ground_sim.sweep(
            MINIMAL, {"name": ["$_", "<i>"], "deputy.mass_kg": np.arange(90, 100, 5)}, workers=1
        ),
    }


def test_a_dictionary_is_the_same_as_its_file_and_is_left_as_it_was():
    table = copy.deepcopy(MINIMAL)
    table["deputy"] |= {"roe_m": np.array(table["deputy"]["roe_m"]), "mass_kg": np.float32(120)}
    table["target"] = {"ROE_M": tuple(table["target"]["roe_m"]), "tolerance_m": None}
    assert load_scenario(table) == load_scenario("minimal")
    assert [*table["target"]] == ["ROE_M", "tolerance_m"]
    assert load_scenario(table | {"epoch": datetime(2026, 1, 1, tzinfo=UTC)}).epoch.startswith(
        "2026"
    )


@pytest.mark.parametrize("name", ["minimal", "swap", "real-mission", "inspection"])
def test_a_loaded_scenario_is_varied_as_its_file_is(name):
    changes = {"deputy.max_slew_rate_deg_s": 3, "errors": None}
    changes |= {"schedule.burn_orbits": 0.2} if name == "minimal" else {}
    assert load_scenario(load_scenario(name), changes) == load_scenario(name, changes)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (42, "is not a scenario"),
        ({}, "chief is missing"),
        (MINIMAL | {1: 2}, "unknown key"),
        (MINIMAL | {"name": object()}, "use text"),
    ],
)
def test_a_bad_dictionary_is_refused_by_its_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(source)


@pytest.mark.slow
def test_no_repr_is_long(results):
    run, long = results["run"], load_scenario(MINIMAL, {"schedule.burn_orbits": 0.02})
    app = ground_sim.flight_app(long)
    things = [*results.values(), *results["formation"].runs, results["sweep"].rows]
    things += run.burns, run.cycles, run.events, run.legs, run.record, run.mission, run.trajectory
    things += run.mission.config, run.schedule, run.first_solve.plan, run.first_solve.request
    things += app, app.step(plan(long).closed_loop.cycles[0].measurement), app.plan, app.schedule
    things += map(load_scenario, example_names())
    things.append(load_scenario(MINIMAL, {"schedule.no_thrust_s": np.arange(400).reshape(-1, 2)}))
    assert len(app.plan) > 100
    print("the longest repr:", max(len(repr(thing)) for thing in things))
    for thing in things:
        assert max(len(repr(thing)), len(str(thing))) <= MOST_CHARACTERS, type(thing)
    assert run.verdict.message[:80] in repr(run)


@pytest.mark.slow
def test_each_result_shows_its_verdict_a_picture_and_a_table(results):
    for result in results.values():
        cell = result._repr_html_()
        assert "<table>" in cell and "data:image/png;base64,iVBOR" in cell and len(cell) < 500_000
        assert "<script" not in cell and "<i>" not in cell
        assert result.figure().data


def test_tables_have_units_and_are_the_saved_files(results, tmp_path):
    run = results["run"]
    save(run, tmp_path)
    unitless = "leg|firings|box_share|attitude_.|solves|iterations|work|relaxation|events"
    for name in "trajectory", "burns", "cycles", "legs":
        table = run.table(name)
        assert all(
            re.fullmatch(rf".*_(s|m|mN|deg|kg|hours|utc)|{unitless}", c) for c in table.columns
        )
        assert pl.read_csv(tmp_path / f"{name}.csv").shape == table.shape
    for name in "burns", "legs":
        assert run.table(name)["delta_v_m_s"].sum() == pytest.approx(run.delta_v_m_s)
    assert run.table("legs")["min_separation_m"].min() == pytest.approx(run.min_separation_m)
    assert len(results["plan"].table("cycles"))
    assert results["formation"].table("legs")["deputy"].to_list() == ["A", "B"]
    with pytest.raises(InputError, match="use one of trajectory, burns"):
        run.table("burn")


def test_a_result_goes_to_another_process(results):
    assert pickle.loads(pickle.dumps(results["sweep"])).rows == results["sweep"].rows


@pytest.mark.slow
def test_the_shipped_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{sys.exec_prefix}/bin", prepend=":")
    notebook = nbformat.read(ROOT / "docs" / "trade-study.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output["data"]
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if "data" in output
    ]
    assert (
        sum("image/png" in data or "image/png" in data.get("text/html", "") for data in shown) >= 3
    )
    assert any(data["text/plain"].startswith("<Sweep") for data in shown)


@pytest.mark.slow
def test_a_users_program_is_type_checked(tmp_path):
    program = (
        "import ground_sim\nx: str = ground_sim.plan(ground_sim.load_scenario({})).delta_v_m_s\n"
    )
    (tmp_path / "mine.py").write_text(program)
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "mine.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert 'expression has type "float"' in checked.stdout and "Found 1 error" in checked.stdout
