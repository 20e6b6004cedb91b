"""From leg to leg, with telecommands, faults and the budget."""

import json

import pytest

from flight import EventKind, InputError
from ground_sim import load_scenario, plan, run_campaign, save
from ground_sim.mission.mission import load_mission
from ground_sim.output.key_figures import facts
from ground_sim.output.reports.campaign import facts as campaign_facts
from tests.helpers import assert_same_bits, cli, need_board, run_of, samples

LEGS = [
    {"box_m": [20, 100, 15, 15, 15, 15], "duration_days": 1.5},
    {"roe_m": [0, -500, 0, 150, 0, 250], "duration_orbits": 6, "tolerance_m": 3},
]


def mission_with(*faults, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return load_mission("minimal", {"legs": LEGS, "faults": list(faults), **keys})


@pytest.mark.parametrize("keys", [{}, {"schedule__burn_orbits": 0.1}])
def test_the_legs_add_up_to_the_mission(keys):
    run = run_of(mission_with(**keys))
    summary = run.summary()
    first, on_station, last = summary["legs"]
    assert (run.status, run.counters[EventKind.LEG_BEGUN]) == ("ok", 2)
    assert (first["end_s"], on_station["end_s"]) == (on_station["start_s"], last["start_s"])
    assert (on_station["end_s"] - on_station["start_s"], last["end_s"]) == (
        pytest.approx(129600),
        summary["end_s"],
    )
    for key in "delta_v_m_s", "firings":
        assert sum(leg[key] for leg in summary["legs"]) == pytest.approx(summary[key])
    assert max(map(abs, first["terminal_error_m"] + last["terminal_error_m"])) < 1
    assert all(
        rms <= most
        for rms, most in zip(
            on_station["rms_excursion_m"], on_station["max_excursion_m"], strict=True
        )
    )
    assert 0.9 < summary["delta_v_limit_m_s"] / (first["delta_v_m_s"] + last["delta_v_m_s"]) < 1.01


def test_a_leg_that_misses_fails_the_mission_though_the_last_arrives():
    pause = {"kind": "hold", "at_orbits": 7}, {"kind": "resume", "at_orbits": 10.5}
    run = run_of(mission_with(*pause, legs=LEGS[1:], target__tolerance_m=5))
    assert run.terminal_error_norm_m < 3
    assert run.status == "missed_target"
    assert "allowed in the leg of [target]" in run.verdict.message


def test_telecommands_reach_across_legs():
    nudge = {"kind": "new_target", "at_orbits": 11, "roe_m": [0, -780, 0, 200, 0, 200]}
    leap = {"kind": "new_target", "at_orbits": 12, "roe_m": [0, 900, 0, 200, 0, 200]}
    window = {"kind": "new_window", "at_orbits": 1, "window_orbits": [33, 35]}
    run = run_of(
        mission_with(
            nudge, leap, window, {"kind": "new_end_time", "at_orbits": 2, "end_orbits": 42}
        )
    )
    period_s = run.mission.period_s
    assert (run.status, run.counters[EventKind.TELECOMMAND_REFUSED]) == ("ok", 1)
    assert run.legs[1].target_m[1] == -780
    assert run.legs[2].end_s == pytest.approx(42 * period_s)
    assert not [b for b in run.burns if b.end_s > 33 * period_s and b.start_s < 35 * period_s]


def test_the_budget_and_an_abort_hold_to_the_end():
    budget_m_s = 1.2 * run_of(mission_with()).legs[0].delta_v_m_s
    run = run_of(mission_with(guidance__delta_v_budget_m_s=budget_m_s))
    assert run.status == "over_budget"
    assert run.delta_v_m_s <= budget_m_s
    aborted = run_of(mission_with({"kind": "abort", "at_orbits": 11}))
    assert (aborted.status, aborted.legs[2].burns) == ("aborted", ())


def test_a_mission_is_planned_saved_flown_again_and_campaigned(tmp_path):
    scenario = load_scenario("minimal", {"legs": LEGS, "epoch": "2026-03-18"})
    planned = plan(scenario)
    folder = save(planned, tmp_path)
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["kind"], summary["status"], len(summary["legs"])) == ("plan", "ok", 3)
    assert (folder / "plan.opm").read_text().count("MAN_DURATION") == summary["firings"]
    assert all(
        words in (folder / "report.html").read_text() for words in ("The box of legs[0]", "a year")
    )
    campaign = run_campaign(load_scenario(folder / "summary.json"), 2, workers=1)
    assert campaign.delta_v_m_s["p50"] == pytest.approx(planned.delta_v_m_s, rel=0.02)
    assert "stay in the box" in campaign.verdict.message


def test_a_campaigns_error_is_that_of_the_transfer_and_not_where_station_keeping_ends():
    keys = {"legs": [LEGS[0] | {"duration_days": 0.5}], "errors.roe_sigma_m": 1}
    campaign = run_campaign(load_scenario("minimal", keys), 1, workers=1)
    run = run_of(load_mission("minimal", keys))
    transfer, on_station = run.legs
    assert on_station.miss_m > 2 * transfer.miss_m
    assert campaign.worst["error"].to_list() == [transfer.miss_m]
    rows = dict(campaign_facts(campaign))
    assert rows["Error: median / 95 % / most"].startswith(f"{transfer.miss_m:.2f} / ")
    assert rows["Box: median / 95 % / most"].startswith(f"{100 * on_station.box_share:.0f} / ")
    assert dict(facts(run))["Station keeping"].endswith("in 0.5 days: too few to rely on")


def test_a_box_that_was_never_entered_is_told_by_its_worst_element():
    pause = {"kind": "hold", "at_orbits": 5}, {"kind": "resume", "at_orbits": 12}
    run = run_of(mission_with(*pause, legs=LEGS[:1]))
    on_station = run.summary()["legs"][1]
    shares = [
        m / half for m, half in zip(on_station["max_excursion_m"], LEGS[0]["box_m"], strict=True)
    ]
    assert (on_station["left_box"]["element"], shares.index(max(shares))) == ("a", 1)
    assert "In legs[0] it began outside its box in δa" in run.verdict.message
    assert f"δλ reached {on_station['max_excursion_m'][1]:.1f} m of the 100" in run.verdict.message


def test_a_leg_past_the_last_cannot_be_set():
    with pytest.raises(InputError, match=r"legs.2.duration_days: its list has 2, counted from 0"):
        mission_with(legs__2__duration_days=3)


@pytest.mark.slow
def test_legs_have_the_hosts_bits_on_a_target():
    need_board("cortex-m7")
    legs = "legs=[{box_m=[20,100,5,5,5,5], duration_days=0.5}]"
    assert_same_bits("cortex-m7", "real-hardware", "schedule.duration_orbits=8", legs)


@pytest.mark.slow
def test_the_example_does_it_all(tmp_path):
    days = f"legs.2.duration_days={samples(2, 30)}"
    said = cli("run", "whole-mission", "--set", days, "--out", tmp_path).stdout
    assert "OK  Flew 3 legs" in said
    assert (tmp_path / "report.html").stat().st_size < 10e6


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"legs": [{"roe_m": [0] * 6}]}, r"legs\[0\]: give one of duration_orbits"),
        ({"legs": [LEGS[0] | {"tolerance_m": 3}]}, "exclude each other"),
        ({"legs": [{"duration_days": 300}]}, r"legs\[0\].duration_days = 300: .* 200 days"),
        ({"legs": [{"duration_s": 5}]}, r"legs\[0\].duration_s = 5: no burn fits"),
        ({"schedule__burns_s": [[0, 100]]}, "describe one manoeuvre"),
        ({"target__free": ["z"]}, "target.free"),
        ({"faults": [{"kind": "storm", "at_days": 1, "scale": 3}]}, "needs truth.model"),
    ],
)
def test_bad_legs_are_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        mission_with(**keys)
