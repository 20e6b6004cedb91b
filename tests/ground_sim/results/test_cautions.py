"""What the verdict's own sentences must say, whatever the status."""

import re

import numpy as np
import pytest

from ground_sim import InputError, load_scenario, plan, run_campaign, simulate
from ground_sim.output.reports.leg_charts import budgets
from tests.flight.faults import fault, with_faults
from tests.helpers import flown
from tests.integrator import coasted

CLOSING = {
    **{"deputy.roe_m": [0, 900, 0, 0, 0, 0], "target.roe_m": [0, 300, 0, 0, 0, 0]},
    **{"schedule.duration_orbits": 3, "errors": {}},
}


def test_each_refused_telecommand_is_given_with_its_reason():
    run = with_faults(fault("resume", 1), fault("new_end_time", 2, end_orbits=3))
    assert run.status == "ok"
    assert "Resume at 5604 s was refused: not holding." in run.verdict.message
    assert "NewEndTime at 11207 s was refused: it is not a later time." in run.verdict.message


@pytest.mark.parametrize("command", [plan, simulate])
def test_a_near_miss_is_told_without_a_sphere(command):
    result = command(load_scenario("minimal", CLOSING))
    told = re.search(r"stopped at (\d+) s, it would pass the chief at (\S+) m", result.verdict[1])
    assert result.status == "ok"
    assert result.min_separation_m > 200
    assert float(told[2]) == pytest.approx(result.after_failure_m, abs=0.05)

    path, stop_s = result.trajectory, float(told[1])
    times_s, closest_m = np.arange(0, 5 * result.mission.period_s, 10.0), []
    for row in np.argsort(np.abs(path.times_s - stop_s))[:2]:
        apart = coasted(path.deputy[row], times_s) - coasted(path.chief[row], times_s)
        closest_m.append(np.linalg.norm(apart[:, :3], axis=1).min())
    assert min(closest_m) < 50


def test_the_radial_and_normal_distance_covers_a_failure_between_burn_starts():
    keys = {"deputy.roe_m": [0, -2500, 0, 60, 0, 60], "target.roe_m": [0, 1500, 0, 0, 0, 0]}
    keys |= {"deputy.mass_kg": 60, "deputy.max_thrust_mN": 2.5, "schedule.duration_orbits": 12}
    keys["faults"] = [{"kind": "missed_burn", "at_orbits": 0, "duration_orbits": 10}]
    run = simulate(load_scenario("minimal", keys))
    figures = run.summary()["passive_safety"]
    assert figures["min_cross_track_m"] <= figures["min_separation_m"]
    assert figures["min_cross_track_m"] < min(f["min_cross_track_m"] for f in figures["failures"])


def test_a_hold_or_a_loss_of_navigation_that_lasts_is_told():
    held = with_faults(fault("hold", 1)).verdict.message
    assert "Holds that were never resumed: 1." in held
    assert "Holds" not in with_faults(fault("hold", 1), fault("resume", 2)).verdict.message
    biased = with_faults(fault("navigation_bias", 1, offset_m=[300, 0, 0, 0, 0, 0]))
    assert re.search("lasted to the end: 1. Measurements rejected as outliers", biased.verdict[1])


def test_a_new_target_in_the_sphere_is_refused_for_that():
    keys = {"faults": [{"kind": "new_target", "at_orbits": 1, "roe_m": [0, 100, 0, 0, 0, 0]}]}
    message = simulate(load_scenario("fly-by", keys)).verdict.message
    assert re.search("NewTarget at .* refused: [^.]*keep-out sphere", message)


def test_a_campaign_tells_it_too_but_a_virtual_chief_cannot_be_hit():
    campaign = run_campaign(load_scenario("minimal", CLOSING), 2, workers=1)
    assert re.search("A loss of thrust would pass within 50 m .* in 2 runs", campaign.verdict[1])
    virtual = simulate(load_scenario("minimal", CLOSING | {"chief.virtual": True}))
    assert "chief" not in virtual.verdict.message + flown("out-of-plane-chosen").verdict.message


def test_a_target_deep_in_the_margin_is_refused_with_the_margins_origin():
    cause = r"target.roe_m .* margin of 2001.\d m .* 2000.0 m for five times .*errors.roe_sigma_m"
    with pytest.raises(InputError, match=cause):
        load_scenario("approach", {"errors.roe_sigma_m": [1, 400, 1, 1, 1, 1]})


@pytest.mark.parametrize("command", [plan, simulate])
def test_a_target_just_within_the_margin_is_in_the_verdict(command):
    keys = {"target.roe_m": [0, 230, 0, 0, 0, 0], "guidance.keep_out_margin_m": 40}
    message = command(load_scenario("fly-by", keys)).verdict.message
    assert "of the chief, inside the margin of 40.0 m beyond the sphere of 200 m" in message


def test_a_cost_far_above_the_lower_bound_is_told():
    keys = {"deputy.max_thrust_mN": 300, "schedule.burn_orbits": 0.9, "target.tolerance_m": 1e3}
    assert "though the lower bound is 0.4" in plan(load_scenario("out-of-plane", keys)).verdict[1]


@pytest.mark.parametrize("spelling", ["legs.1", "legs[1]"])
def test_a_leg_has_the_number_that_set_takes(spelling):
    legs = [{"roe_m": [0, 0, 0, 300, 0, y_m], "duration_orbits": 4} for y_m in (400, 450)]
    keys = {"legs": legs, f"{spelling}.tolerance_m": 1e-4}
    run = simulate(load_scenario("out-of-plane-chosen", keys))
    assert "At most 0.0001 m is allowed in legs[1]." in run.verdict.message
    assert [leg["name"] for leg in run.summary()["legs"]] == ["target", "legs[0]", "legs[1]"]
    assert [row[0] for row in budgets(run).table.rows[:-1]] == [
        "target",
        "legs[0]",
        "legs[1]",
    ]
