import re

import pytest

from ground_sim import load_scenario, plan, simulate
from tests.helpers import WEAK


@pytest.mark.parametrize("planner", ["qp", "fuel"])
@pytest.mark.parametrize("name", ["out-of-plane", "windows-1"])
def test_the_advice_for_an_infeasible_manoeuvre_works_and_is_near_the_least(name, planner):
    sets = [WEAK, f"guidance.planner={planner}"]
    result = plan(load_scenario(name, sets))
    assert result.status == "infeasible"
    remedies = re.findall(r"\((\S+) = (\S+)\)", result.verdict.message)
    assert len(remedies) == 2
    for key, value in remedies:
        assert plan(load_scenario(name, [*sets, f"{key}={value}"])).status == "ok"
        assert (
            plan(load_scenario(name, [*sets, f"{key}={0.95 * float(value)}"])).status
            == "infeasible"
        )


@pytest.mark.slow
def test_the_advice_for_a_blocked_path_works():
    result = plan(load_scenario("fly-by", ["deputy.max_thrust_mN=1.2"]))
    assert (result.status, result.burns) == ("no_clear_path", ())
    key, value = re.findall(r"\((\S+) = (\S+)\)", result.verdict.message)[-1]
    assert plan(load_scenario("fly-by", [f"{key}={value}"])).min_separation_m >= 200


def test_the_advice_for_overlong_burns_is_to_shorten_them():
    result = plan(load_scenario("out-of-plane", ["schedule.burn_orbits=1"]))
    assert "shorter burns (schedule.burn_orbits = 0.2)" in result.verdict.message


def remedies_work(command, name, keys, status):
    result = command(load_scenario(name, keys))
    assert result.status == status
    remedies = dict(re.findall(r"\((\S+) = ([\d.]+)\)", result.verdict.message))
    for key, value in remedies.items():
        assert command(load_scenario(name, keys | {key: float(value)})).status == "ok"
    return set(remedies)


@pytest.mark.parametrize("command", [plan, simulate])
@pytest.mark.parametrize("count", [1, 2])
def test_a_first_leg_gets_advice_under_its_own_keys(command, count):
    first = {"roe_m": [0, -4000, 0, 300, 0, 300], "duration_orbits": 2}
    legs = [first, {"box_m": [50, 500, 50, 50, 50, 50], "duration_orbits": 2}][:count]
    keys = {"legs": legs, "deputy.max_thrust_mN": 5.0, "truth.model": "j2"}
    found = remedies_work(command, "absolute-keeping", keys, "infeasible")
    assert found == {"legs.0.duration_orbits", "deputy.max_thrust_mN"}


@pytest.mark.parametrize("command", [plan, simulate])
def test_a_budget_is_advised_as_the_flight_needs_it(command):
    keys = {"guidance.delta_v_budget_m_s": 0.2}
    found = remedies_work(command, "out-of-plane-chosen", keys, "over_budget")
    assert found == {"guidance.delta_v_budget_m_s"}  # no time makes this one cheaper


@pytest.mark.slow
def test_a_smaller_margin_is_advised_where_it_works():
    keys = {"guidance.keep_out_margin_m": 500.0, "deputy.max_thrust_mN": 2.0}
    assert "guidance.keep_out_margin_m" in remedies_work(plan, "fly-by", keys, "no_clear_path")


@pytest.mark.parametrize(("thrust_mn", "kept"), [(7.0, True), (3.0, False)])
def test_a_margin_that_is_not_kept_is_in_the_verdict(thrust_mn, kept):
    keys = {"guidance.keep_out_margin_m": 500.0, "deputy.max_thrust_mN": thrust_mn}
    result = plan(load_scenario("fly-by", keys))
    assert (result.status, result.min_separation_m > 450) == ("ok", kept)
    assert ("keep_out_margin_m is 500" in result.verdict.message) != kept


def test_nothing_is_advised_that_does_not_work():
    keys = {"deputy.max_thrust_mN": 2.0, "target.tolerance_m": 1e-4}
    message = simulate(load_scenario("out-of-plane", keys)).verdict.message
    assert message.endswith("None of the changes that were tried makes it succeed.")
