import pytest

from flight import EventKind
from tests.flight.faults import CASE, fault, of_kind, with_faults
from tests.helpers import flown


@pytest.mark.parametrize("name", ["out-of-plane", CASE])
def test_a_missed_burn_is_noticed_and_replanned(name):
    run = with_faults(fault("missed_burn", 1.0), name=name)
    (anomaly,) = of_kind(run, EventKind.BURN_ANOMALY)
    assert anomaly.value == pytest.approx(0, abs=0.3)
    assert anomaly.time_s in [event.time_s for event in of_kind(run, EventKind.REPLANNED)]
    assert run.terminal_error_norm_m < 8


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_a_weak_thruster_is_learnt(planner):
    weak = fault("degraded_thruster", 1, scale=0.7)
    run = with_faults(weak, sets=[f"guidance.planner={planner}", "guidance.replan_threshold_m=0"])
    within = {"qp": 0.05, "fuel": 0.02}[planner]  # qp's burns are weaker, and say less
    assert 200 / run.cycles[40].solves[0].request.mass_kg == pytest.approx(0.7, abs=within)
    assert run.terminal_error_norm_m < {"qp": 10, "fuel": 3}[planner]


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_the_filter_learns_the_thrusters_scale(planner):
    sets = f"guidance.planner={planner}", "truth.thrust_scale=0.95", "errors.roe_sigma_m=0.1"
    filtered, raw = (
        flown("rendezvous", *sets, f"guidance.filter={on}") for on in ("true", "false")
    )
    last = [solve for cycle in filtered.cycles for solve in cycle.solves][-1]
    assert 200 / last.request.mass_kg == pytest.approx(0.95, abs=0.005)
    assert filtered.terminal_error_norm_m < raw.terminal_error_norm_m
