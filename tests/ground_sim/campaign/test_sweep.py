"""Sweeps, against the single results."""

import json
import math
import re
import shutil

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground_sim import InputError, load_scenario, plan, run_campaign, save, simulate, sweep
from ground_sim.campaign.grid import Grid
from ground_sim.campaign.sweep import sweep_task
from ground_sim.campaign.sweep_rows import digest
from ground_sim.scenario.examples import EXAMPLES_DIR
from tests.helpers import cli, cli_json, samples

THRUST, ORBITS = "deputy.max_thrust_mN", "schedule.duration_orbits"


def rows_of(source, over=(), least=None, run=False, seed=None, sets=()):
    """In this process, without workers."""
    task = sweep_task(source, sets, over, least, run, seed)
    return [task.grid.values(k) | task(k) for k in range(task.grid.count)]


def test_the_command_gives_the_single_plans_and_resumes(tmp_path):
    thrusts, orbits = samples(("0.5,5", "6:10:4"), ("1:10:1", "3:12:1"))
    words = "sweep", "minimal", "--over", f"{THRUST}={thrusts}", "--over", f"{ORBITS}={orbits}"
    summary = cli_json(*words, "--out", tmp_path, status=1)
    assert len(summary["rows"]) == samples(4, 100) and summary["statuses"].keys() == {
        "ok",
        "infeasible",
    }
    for row in summary["rows"]:
        single = plan(
            load_scenario("minimal", {key: row[key] for key in summary["keys"]})
        ).summary()
        for key in "status", "delta_v_m_s", "propellant_kg", "firings", "miss_m":
            assert row[key] == single[key]
        assert single["message"].startswith(row["message"])
    print(summary["statuses"], "equal their single plans")
    assert pl.read_csv(tmp_path / "rows.csv")["delta_v_m_s"].to_list() == [
        row["delta_v_m_s"] for row in summary["rows"]
    ]
    stored = pl.read_parquet(tmp_path / "cases.parquet")
    stored.head(-1).with_columns(message=pl.lit("kept")).write_parquet(tmp_path / "cases.parquet")
    again = cli_json(*words, "--out", tmp_path, status=1)["rows"]
    assert again[0]["message"] == "kept" and again[-1] == summary["rows"][-1]
    with pytest.raises(InputError, match="holds another sweep"):
        sweep("minimal", {THRUST: [4, 5]}, out=tmp_path, workers=1)
    last = {key: again[-1][key] for key in summary["keys"]}
    assert (
        plan(load_scenario(tmp_path / "campaign.json", last)).delta_v_m_s
        == again[-1]["delta_v_m_s"]
    )


def test_runs_have_the_errors_of_their_seed():
    for row in rows_of("rendezvous", {"guidance.planner": ["qp", "fuel"]}, run=True, seed=3):
        run = simulate(
            load_scenario("rendezvous", {"guidance.planner": row["guidance.planner"]}), 3
        )
        assert (row["delta_v_m_s"], row["miss_m"]) == (run.delta_v_m_s, run.terminal_error_norm_m)


def test_the_seed_is_swept_like_a_key():
    rows = rows_of("rendezvous", ["seed=1:2:1"], run=True)
    runs = [simulate(load_scenario("rendezvous"), seed) for seed in (1, 2)]
    assert [row["miss_m"] for row in rows] == [run.terminal_error_norm_m for run in runs]


def test_a_row_that_is_refused_says_why_and_stops_no_other():
    refused, flown = rows_of("minimal", {THRUST: [-1, 5]})
    assert (refused["status"], flown["status"]) == ("bad_input", "ok")
    assert "use a value of at least" in refused["message"] and "delta_v_m_s" not in refused


@pytest.mark.parametrize(("least", "key"), [("thrust", THRUST), ("duration", ORBITS)])
def test_the_least_value_flies_and_a_little_less_does_not(least, key):
    (row,) = rows_of("minimal", least=least)
    found, less = (plan(load_scenario("minimal", {key: x * row["least"]})) for x in (1, 0.985))
    assert (found.status, less.status) == ("ok", "infeasible")
    assert row["delta_v_m_s"] == found.delta_v_m_s and "leaves no margin" in row["message"]


@pytest.mark.slow
def test_the_weakest_thruster_for_a_change_of_plane_is_that_of_theory():
    """Thrust that is always on changes δi by 4 f / n² in an orbit."""
    keys = {"deputy.roe_m": [0, -900, 0, 0, 0, 0], "target.roe_m": [0, -900, 0, 0, 0, 400]}
    (row,) = rows_of("minimal", least="thrust", sets=keys | {"deputy.max_slew_rate_deg_s": 90})
    n = math.tau / plan(load_scenario("minimal")).mission.period_s
    assert 1 <= row["least"] / (1e3 * 120 * 400 * n * n / (4 * 10)) < 1.05


@pytest.mark.slow
def test_it_says_where_other_switching_times_might_fly():
    """With a duty and eclipses, the app gives up before these burns do."""
    keys = {
        "epoch": "2026-05-04T06:00:00Z",
        "chief": {"a_km": 6918.137, "i_deg": 97.55},
        "deputy": {"roe_m": [0, -600, 0, 0, 0, 0], "mass_kg": 14, "max_thrust_mN": 0.9},
        "deputy.max_duty": 0.6,
        "deputy.max_slew_rate_deg_s": 0.5,
        "target.roe_m": [0, -600, 0, 0, 0, 400],
        "schedule": {"duration_days": 0.2, "no_thrust_in_eclipse": True},
    }
    burns_s = [[190, 2135], [4048, 5528], [5923, 7860], [9772, 11257], [11648, 13588]]
    given = {
        "schedule.duration_days": 0.16,
        "schedule.burns_s": burns_s,
        "guidance.planner": "fuel",
    }
    assert plan(load_scenario("minimal", keys | given)).status == "ok"
    (row,) = rows_of("minimal", least="duration", sets=keys)
    bound = float(re.search(r"No steering reaches the target at ([\d.]+);", row["message"])[1])
    assert 0.14 < bound < 0.16 and "that is no proof" in row["message"]
    assert (
        "no steering at this thrust"
        in plan(load_scenario("minimal", {THRUST: 0.1})).verdict.message
    )


def test_an_on_off_thruster_stays_one():
    task = sweep_task("minimal", {"deputy.min_thrust_mN": 5}, (), "thrust", False, None)
    assert task.least == f"{THRUST},deputy.min_thrust_mN"
    assert task.grid.table_of({task.least: 3})["deputy"]["min_thrust_mN"] == 3


def test_a_search_that_finds_no_least_value_gives_none():
    (row,) = rows_of("minimal", least="deputy.mass_kg")
    assert (row["status"], row["least"]) == ("no_least_value", None) and "delta_v_m_s" not in row


@given(st.integers(-50, 50), st.integers(1, 30), st.integers(0, 40))
def test_a_range_has_both_its_ends_and_no_rounding(first, step, count):
    text = f"x={first / 10}:{(first + count * step) / 10}:{step / 10}"
    assert Grid.of({}, [text]).axes["x"] == [(first + k * step) / 10 for k in range(count + 1)]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("qp, fuel,", ["qp", "fuel"]),
        ("[0,1,2],[3,4,5]", [[0, 1, 2], [3, 4, 5]]),
        ("{radial_m=1,normal_m=2}", [{"radial_m": 1, "normal_m": 2}]),
        ("2026-03-18T12:00:00Z,2026-06-01", ["2026-03-18T12:00:00+00:00", "2026-06-01"]),
        ("true,false", [True, False]),
        (".5,1.,2", [0.5, 1.0, 2]),
    ],
)
def test_values_are_read_as_they_are_typed(text, values):
    assert Grid.of({}, [f"x={text}"]).axes["x"] == values


@pytest.mark.parametrize(
    ("source", "over", "options", "cause"),
    [
        ("minimal", [], {}, "give a key to sweep over"),
        ("minimal", ["deputy.max_thrust=1,2"], {}, "did you mean max_thrust_mN"),
        ("minimal", [THRUST], {}, "KEY=A,B,C"),
        ("minimal", [f"{THRUST}=1:5"], {}, "FIRST:LAST:STEP"),
        ("minimal", [f"{THRUST}=5:1:1"], {}, "the step must lead"),
        ("minimal", [f"{THRUST}=1:1e30:1"], {}, "1 to 10,000 values"),
        ("minimal", {THRUST: range(1, 200), ORBITS: range(1, 200)}, {}, "39,601 rows"),
        ("minimal", {THRUST: [math.nan]}, {}, "finite numbers"),
        ("minimal", {THRUST: 5}, {}, "a list or a range"),
        ("minimal", {THRUST: [5, 5]}, {}, "a value twice"),
        ("minimal", {ORBITS: [5, 6], "schedule.duration_s": [9e4]}, {}, "give the same scenario"),
        ("minimal", {THRUST: [5]}, {"seed": 1}, "a plan has no random errors"),
        ("minimal", {THRUST: [4, 5]}, {"least": "thrust"}, "the sweep changes"),
        ("minimal", [], {"least": "speed"}, "use thrust, duration, or a key"),
        ("whole-mission", [], {"least": "duration"}, "give one of legs.0.duration_days, legs.1"),
    ],
)
def test_what_no_row_could_fly_is_refused_at_once(source, over, options, cause):
    with pytest.raises(InputError, match=cause):
        rows_of(source, over, **options)


def test_a_worker_with_another_copy_of_a_file_is_refused(tmp_path):
    file = shutil.copy(EXAMPLES_DIR / "synthetic-pair.tle", tmp_path)
    task = sweep_task("real-mission", {"chief.file": file}, {THRUST: [7]}, None, False, None)
    assert task.files[file] == digest(file)
    (tmp_path / "synthetic-pair.tle").write_text("newer")
    with pytest.raises(OSError, match="its copy of"):
        task(0)


@pytest.mark.slow
def test_a_formation_is_swept_and_printed(tmp_path):
    deputies = '[{name="A"}, {name="B", target={roe_m=[0,900,0,0,0,0]}, roe_m=[0,500,0,0,0,0]}]'
    words = "minimal", "--set", f"deputies={deputies}", "--over", "deputies.1.mass_kg=50,100"
    printed = cli("sweep", *words, "--least", "duration", cwd=tmp_path).stdout
    assert "2 of 2 rows are ok" in printed and ORBITS in printed
    assert len([*tmp_path.glob("results/sweep-*/report.html")]) == 1


@pytest.mark.slow
def test_an_infeasible_plan_has_no_delta_v_anywhere(tmp_path):
    weak = load_scenario("minimal", {THRUST: 0.1})
    pair = load_scenario(
        weak, {"deputies": [{}, {"roe_m": [0, 900, 0, 0, 0, 0], "max_thrust_mN": 9}]}
    )
    for k, result in enumerate([plan(weak), simulate(weak), plan(pair)]):
        folder = save(result, tmp_path / str(k))
        summary = json.loads((folder / "summary.json").read_text())
        assert (result.status, result.has_plan) == ("infeasible", False)
        assert math.isnan(result.delta_v_m_s) and "m/s" not in repr(result)
        assert summary["delta_v_m_s"] is summary["propellant_kg"] is None
        assert result.table("legs")["delta_v_m_s"][0] is None
        assert "nan" not in result._repr_html_().split("base64")[0]
    later = plan(
        load_scenario("minimal", {"legs": [{"roe_m": [0, 9e3, 0, 0, 0, 0], "duration_s": 900}]})
    )
    assert (later.status, later.summary()["delta_v_m_s"]) == ("missed_target", None)
    assert "nan" not in repr(later) and save(later, tmp_path / "later")
    assert plan(weak).table("burns")["delta_v_m_s"].is_null().all()
    assert run_campaign(weak, 1, workers=1).delta_v_m_s["p50"] is None
