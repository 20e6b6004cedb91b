"""Missions under pointing rules, judged from their exported attitudes with ERFA's Sun and Moon."""

import json
import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.spatial.transform import Rotation

from flight import EventKind, InputError
from ground_sim import load_scenario, plan, run_campaign, save, simulate
from ground_sim.mission.mission import Mission, load_mission
from tests.counting import Recorder
from tests.helpers import assert_same_bits, flown, many, need_board, run_of, samples
from tests.pointing import least_m_s, pointed_scenario, slacks_deg

EXAMPLE, EPOCH = "sun-and-tracker", "epoch=2026-03-18T12:00:00Z"
RULES = (
    'pointing=[{name="array", axis=[0,1,0], of="sun", max_angle_deg=60},'
    '{name="tracker", axis=[0,0,1], of="earth", min_angle_deg=80}]'
)
NADIR = 'idle_attitude={axis=[0,0,1], of="earth", normal_axis=[0,1,0]}'
SUNWARD = 'idle_attitude={axis=[0,1,0], of="sun"}'
WHEELS = "deputy.max_slew_acceleration_deg_s2=0.02", "deputy.settling_s=20"


@pytest.fixture(scope="module")
def example():
    return flown(EXAMPLE)


def rotation(quaternions):
    return Rotation.from_quat(np.roll(quaternions, -1, axis=-1))


def test_the_example_is_near_its_least_delta_v(example):
    runs = samples([example], None) or many(EXAMPLE, 100)
    delta_v_m_s, errors_m = np.transpose([(r.delta_v_m_s, r.terminal_error_norm_m) for r in runs])
    print(f"{np.median(delta_v_m_s):.4f} m/s, at most {max(delta_v_m_s):.4f}")
    print(f"{np.median(errors_m):.2f} m, at most {max(errors_m):.2f}")
    assert all(run.status == "ok" and min(slacks_deg(run)) > 0 for run in runs)
    assert max(delta_v_m_s) <= 0.455
    assert 0.42 < example.delta_v_limit_m_s <= 0.426  # 0.368 without the rules


def test_the_summary_has_the_true_angles_and_the_cost(example):
    summary = example.summary()
    array, tracker = summary["pointing"]
    assert (array["name"], tracker["name"]) == ("solar array", "star tracker")
    slacks = 35 - array["worst_angle_deg"], tracker["worst_angle_deg"] - 40
    assert slacks == pytest.approx(slacks_deg(example), abs=0.01)
    assert summary["delta_v_without_rules_m_s"] == pytest.approx(0.368, abs=0.002)
    for burn in summary["burns"]:
        along = np.divide(burn["thrust_rtn_mN"], np.linalg.norm(burn["thrust_rtn_mN"]))
        assert rotation(burn["attitude"]).apply([0, 0, -1]) == pytest.approx(along, abs=1e-9)


def test_each_slew_is_the_whole_turn_between_two_attitudes(example):
    slews = [burn.slew for burn in example.burns]
    turns = rotation([s.attitude for s in slews[:-1]]).inv() * rotation(
        [s.attitude for s in slews[1:]]
    )
    own = [slew.angle_rad * np.array(slew.axis_body) for slew in slews[1:]]
    assert own == pytest.approx(turns.as_rotvec(), abs=1e-6)
    assert np.abs(np.array(own)[:, 2]).max() > 0.2  # it rolls about the thrust
    assert all(s.angle_rad <= np.radians(2.0001) * (s.end_s - s.start_s) for s in slews)


def test_a_slew_through_a_cone_is_timed_and_warned_of(tmp_path):
    example = flown(EXAMPLE, NADIR)
    table = pl.read_csv(save(example, tmp_path) / "attitude.csv")
    assert (table["time_s"].diff().drop_nulls() > 0).all()
    longest_s = example.summary()["pointing"][1]["longest_broken_in_slew_s"]
    inside = (pl.col("phase") == "slew") & (pl.col("pointing_1_deg") < 40)
    spans = table.with_columns(span=inside.rle_id()).filter(inside).group_by("span")
    lengths_s = spans.agg(pl.col("time_s").max() - pl.col("time_s").min())["time_s"]
    assert longest_s == pytest.approx(lengths_s.max(), abs=3) and longest_s > 5
    assert f'"star tracker" comes within 40° of the Sun: for up to {longest_s:.0f} s in a slew' in (
        example.verdict.message
    )
    report = (tmp_path / "report.html").read_text()
    assert "Pointing rules" in report and "the same flight without them takes 0.36" in report


@pytest.mark.slow
def test_random_missions_keep_their_rules_near_the_least_delta_v():
    ratios, to_bound, flyable, slacks = [], [], 0, []
    for seed in range(samples(12, 200)):
        mission = Mission.of(pointed_scenario(seed))
        run, least = run_of(mission, seed), least_m_s(mission)
        slacks += [*slacks_deg(run)]
        assert run.status in ("ok", "infeasible"), seed
        flyable += least is not None
        if least and run.status == "ok":
            assert run.delta_v_limit_m_s <= 1.001 * least, seed
            ratios.append(run.delta_v_m_s / least)
            to_bound.append(run.delta_v_m_s / run.delta_v_limit_m_s)
    print(f"{len(ratios)} of {flyable} flown, with at least {min(slacks):.3f}° to spare")
    print(*(np.percentile(x, [50, 90, 100]).round(3) for x in (ratios, to_bound)))
    assert min(slacks) > 0 and len(ratios) >= 0.97 * flyable and np.median(ratios) <= 1.08


def test_the_plume_stays_off_the_chief_on_a_passively_safe_approach():
    runs = many("plume", samples(1, 100))
    slacks = [slacks_deg(run)[0] for run in runs]
    print(f"{min(slacks):.1f}° to spare; {min(r.after_failure_m for r in runs):.1f} m after a loss")
    print(f"{np.median([r.delta_v_m_s for r in runs]):.4f} m/s")
    print(f"{np.median([r.attitudes.availability for r in runs]):.3f} available")
    assert all(run.status == "ok" and run.after_failure_m > 25 for run in runs)
    assert 0 < min(slacks) < 180


def test_a_plume_rule_changes_an_approach_that_would_break_it():
    wide = "pointing.0.min_angle_deg=80"
    mission = load_mission("plume", [wide])
    free = run_of(mission.without_rules())
    judged = replace(free, record=replace(free.record, mission=mission))
    assert judged.status == "pointing_broken"
    assert 'It breaks the pointing rule "plume" in a firing' in judged.verdict.message
    ruled = run_of(mission)
    assert ruled.status == "ok" and slacks_deg(ruled)[0] > 0


@pytest.mark.parametrize(
    ("name", "sets"),
    [
        ("reboot", [RULES, EPOCH, "guidance.planner=fuel"]),
        ("real-hardware", [RULES, EPOCH]),
        ("approach", [RULES, EPOCH]),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (EXAMPLE, ["schedule.burn_orbits=0.05"]),
                (EXAMPLE, ["deputy.min_thrust_mN=3", "deputy.min_firing_s=30"]),
                (EXAMPLE, ["schedule.no_thrust_in_eclipse=true"]),
                (EXAMPLE, ["processor.clock_mhz=20"]),
                (EXAMPLE, ["pointing.1.min_angle_deg=88"]),  # the two cones barely overlap
                (EXAMPLE, ["operations={step_s=10, approval_s=3000}", SUNWARD]),
                (EXAMPLE, ["errors.pointing_arcsec=1800"]),
                ("absolute-keeping", [RULES, "legs.0.duration_days=4"]),
                ("whole-mission", [RULES, NADIR, "legs.2.duration_days=3"]),
            ]
        ),
    ],
)
def test_rules_hold_beside_the_other_constraints(name, sets):
    run = flown(name, *sets)
    assert run.status == "ok", run.verdict
    assert 0 < min(slacks_deg(run)) < 20


@pytest.mark.parametrize("sets", [[NADIR, *WHEELS], [SUNWARD]])
def test_the_body_returns_to_its_idle_attitude_at_no_cost(sets, tmp_path):
    sets = EPOCH, "schedule.duration_orbits=14", *sets
    run, busy = (
        flown("out-of-plane-chosen", *sets),
        flown("out-of-plane-chosen", *sets[:2], *sets[3:]),
    )
    assert run.status == "ok" and run.delta_v_m_s == pytest.approx(busy.delta_v_m_s, rel=0.003)
    firing_share = sum(b.end_s - b.start_s for b in run.burns) / run.schedule.end_s
    turning_share = 2 * len(run.burns) * run.mission.config.schedule.coast_s / run.schedule.end_s
    assert 1 - firing_share - 1.5 * turning_share < run.attitudes.availability < 1 - firing_share
    assert busy.summary()["availability"] is None
    if NADIR in sets:
        table = pl.read_csv(save(run, tmp_path) / "attitude.csv").filter(pl.col("phase") == "coast")
        axes = rotation(table.select("^attitude_.*$").to_numpy()).as_matrix()
        assert np.median(axes, axis=0)[:, 1:] == pytest.approx(np.array([[0, -1], [0, 0], [1, 0]]))


@pytest.mark.slow
def test_the_arbiter_withholds_each_firing_of_a_plan_that_breaks_a_rule(example):
    class Careless(Recorder):
        def guide(self, call):
            settings = call.settings.copy()
            settings["pointing"]["rules"]["of"] = 0
            return super().guide(call._replace(settings=settings))

    run = run_of(example.mission, planner=Careless(example.mission.kernel))
    causes = [event.detail for event in run.events if event.kind is EventKind.FIRING_LIMITED]
    assert causes.count("pointing rules") > 5
    assert run.burns and min(slacks_deg(run)) > 0


@pytest.mark.parametrize(
    ("sets", "cause"),
    [
        (["pointing.1.min_angle_deg=130"], '"solar array" and "star tracker" allow no attitude'),
        pytest.param(
            ["pointing.0.axis=[0,0,1]", "pointing.0.max_angle_deg=10"],
            '"solar array" stands in the way',
            marks=pytest.mark.slow,
        ),
        pytest.param(["schedule.burn_orbits=0.3"], "shorter burns", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_impossible_rules_are_refused_with_values_that_work(sets, cause):
    run = flown(EXAMPLE, *sets)
    assert run.status == "infeasible" and not run.burns and cause in run.verdict.message
    advised = re.findall(r"\((\S+) = (\S+)\)", run.verdict.message)
    assert any("angle_deg" in key for key, _ in advised)
    assert ("epoch" in dict(advised)) == ("no attitude" not in cause)
    for key, value in advised:
        assert flown(EXAMPLE, *sets, f"{key}={value}").status == "ok"


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        (["guidance.planner=qp"], '"qp" cannot obey'),
        (["pointing.0.axis=[0,0,0]"], "pointing\\[0\\].axis"),
        (["deputy.thrust_axis=[1,0]"], "deputy.thrust_axis"),
        (["pointing.0.of=mars"], "neighbours"),
        (["pointing.0.within_m=5"], "within_m"),
        (["pointing.0.max_angle_deg=181"], "max_angle_deg"),
        (["pointing.1.name=solar array"], "solar array"),
        (['pointing=[{axis=[0,0,1], of="earth"}]'], "min_angle_deg"),
        (['idle_attitude={axis=[0,0,1], of="sun", normal_axis=[0,0,-2]}'], "normal_axis"),
        (["pointing=[" + '{axis=[0,0,1], of="earth", min_angle_deg=1},' * 9 + "]"], "8"),
    ],
)
def test_bad_rules_are_refused_by_name(sets, words):
    with pytest.raises(InputError, match=words):
        load_scenario(EXAMPLE, sets)


@pytest.mark.slow
def test_a_later_leg_that_the_rules_forbid_names_them_and_has_no_cost():
    legs = "legs=[{duration_orbits=3, roe_m=[0,-6000,0,100,0,100], tolerance_m=5}]"
    stay = "target.roe_m=[0,-6000,0,0,0,0]", "schedule.duration_orbits=1"
    run = flown(EXAMPLE, *stay, legs, "pointing.0.axis=[0,0,1]", "pointing.0.max_angle_deg=15")
    assert run.status == "missed_target" and run.delta_v_without_rules_m_s is None
    assert '"solar array" stands in the way. It succeeds with' in run.verdict.message


def test_a_rule_that_forbids_nothing_is_warned_of():
    (warning,) = load_mission(EXAMPLE, ["pointing.1.min_angle_deg=0"]).warnings
    assert '"star tracker" forbids nothing' in warning


def test_a_rule_of_the_sun_needs_a_date():
    with pytest.raises(InputError, match="epoch"):
        load_scenario("out-of-plane-chosen", [RULES])


@pytest.mark.slow
def test_a_plan_a_campaign_and_a_stored_summary_keep_the_rules(tmp_path):
    scenario = load_scenario("plume")
    planned = plan(scenario)
    assert planned.status == "ok" and planned.summary()["pointing"][0]["worst_angle_deg"] > 30
    assert load_scenario(save(planned, tmp_path) / "summary.json").pointing == scenario.pointing
    summary = json.loads(json.dumps(run_campaign(scenario, 3, workers=1).summary()))
    first = simulate(scenario).attitudes
    assert 0 < summary["least_slack_deg"]["min"] <= first.least_slack_deg
    assert 0.5 < summary["availability"]["min"] <= first.availability


@pytest.mark.slow
def test_a_served_app_gives_the_same_attitudes():
    scenario = load_scenario(EXAMPLE, [SUNWARD])
    there = simulate(scenario, app="host")
    assert there.status == "ok" and there.burns == simulate(scenario).burns


@pytest.mark.slow
@pytest.mark.parametrize("name", samples(["plume"], ["plume", EXAMPLE]))
def test_the_m7_flies_the_same_bits_within_its_bound(name):
    need_board("cortex-m7")
    timing = assert_same_bits("cortex-m7", name).timing
    print(f"{name}: {timing.worst:,.0f} instructions at most, of {timing.bound:,.0f}")
    assert timing.measured and timing.worst <= timing.bound
