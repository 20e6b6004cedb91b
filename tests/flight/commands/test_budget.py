import math

import pytest

from flight import EventKind, Measurement
from flight.checkpoint import unseal
from flight.messages import Hold
from ground_sim import load_scenario, plan, simulate
from tests.flight.faults import CASE, app_after, fault, of_kind, with_faults
from tests.helpers import flown


@pytest.mark.parametrize(
    "sets",
    [(), ("truth.thrust_scale=1.08",), ("deputy.min_thrust_mN=7",), ("guidance.planner=qp",)],
)
def test_the_budget_is_never_exceeded(sets):
    budget_m_s = 1.05 * plan(load_scenario(CASE, sets)).delta_v_m_s
    setback = fault("navigation_bias", 1.15, offset_m=[0, 0, 0, 0, -100, 0])  # past the node
    run = with_faults(setback, sets=[f"guidance.delta_v_budget_m_s={budget_m_s}", *sets])
    assert 0.9 * budget_m_s < run.delta_v_m_s <= budget_m_s
    assert run.status == "over_budget"
    (jump,) = of_kind(run, EventKind.NAVIGATION_JUMP_ACCEPTED)
    assert of_kind(run, EventKind.OUT_OF_REACH)[0].time_s == jump.time_s


def test_what_the_budget_cannot_pay_for_is_not_begun():
    scenario = load_scenario("fly-by", ["guidance.delta_v_budget_m_s=0.04"])
    run = simulate(scenario)
    assert (run.status, run.burns, plan(scenario).status) == ("over_budget", (), "over_budget")
    far = fault("new_target", 1, roe_m=[0, 0, 273, 0, 480, 120])
    assert not of_kind(with_faults(far), EventKind.TELECOMMAND_REFUSED)
    limited = with_faults(far, sets=["guidance.delta_v_budget_m_s=0.52"])
    assert "NewTarget at 5604 s was refused: the best plan" in limited.verdict.message


def test_a_budget_that_suffices_is_not_felt(nominal):
    assert flown(CASE, "guidance.delta_v_budget_m_s=0.5").burns == nominal.burns


def test_a_burn_that_is_cut_without_a_clock_is_still_charged(nominal):
    app, burn = app_after(1, nominal), nominal.burns[0]
    app.step(Measurement(math.nan, None, (Hold(),)))
    _, state = unseal(app.checkpoint())
    assert state.spent_m_s >= 7e-3 / 200 * (burn.end_s - burn.start_s)
