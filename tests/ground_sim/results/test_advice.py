import re

import pytest

from ground_sim import load_scenario, plan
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


def test_the_advice_for_a_blocked_path_works():
    result = plan(load_scenario("fly-by", ["deputy.max_thrust_mN=1.2"]))
    assert (result.status, result.burns) == ("no_clear_path", ())
    key, value = re.findall(r"\((\S+) = (\S+)\)", result.verdict.message)[-1]
    assert plan(load_scenario("fly-by", [f"{key}={value}"])).min_separation_m >= 200


def test_the_advice_for_overlong_burns_is_to_shorten_them():
    result = plan(load_scenario("out-of-plane", ["schedule.burn_orbits=1"]))
    assert "shorter burns (schedule.burn_orbits = 0.2)" in result.verdict.message
